package output

import (
	"encoding/binary"
	"math"
)

// The types and list tags of the classic NetCDF format with 64-bit offsets.
const (
	cdfChar   = 2
	cdfInt    = 4
	cdfFloat  = 5
	cdfDouble = 6

	cdfDimensions = 10
	cdfVariables  = 11
	cdfAttributes = 12
)

type cdfDimension struct {
	name   string
	length int // 0 for the dimension of the records
}

type cdfAttribute struct {
	name        string
	kind, count int
	data        []byte
}

func textAttribute(name, text string) cdfAttribute {
	return cdfAttribute{name, cdfChar, len(text), []byte(text)}
}

func doubleAttribute(name string, values ...float64) cdfAttribute {
	attribute := cdfAttribute{name: name, kind: cdfDouble, count: len(values)}
	for _, value := range values {
		attribute.data = appendDouble(attribute.data, value)
	}
	return attribute
}

func floatAttribute(name string, values ...float32) cdfAttribute {
	attribute := cdfAttribute{name: name, kind: cdfFloat, count: len(values)}
	for _, value := range values {
		attribute.data = binary.BigEndian.AppendUint32(attribute.data, math.Float32bits(value))
	}
	return attribute
}

type cdfVariable struct {
	name       string
	dimensions []int
	attributes []cdfAttribute
	kind       int
	size       int64 // in bytes; of one record, for a variable that has them
}

// cdfHeader describes a file whose variables follow it in their order. Those with records come last.
type cdfHeader struct {
	records    int
	dimensions []cdfDimension
	attributes []cdfAttribute
	variables  []cdfVariable
}

func (h *cdfHeader) encode() []byte { return h.encodeFor(int64(len(h.encodeFor(0)))) }

func (h *cdfHeader) encodeFor(dataAt int64) []byte {
	data := appendWords([]byte("CDF\x02"), h.records, cdfDimensions, len(h.dimensions))
	for _, dimension := range h.dimensions {
		data = appendWords(appendName(data, dimension.name), dimension.length)
	}
	data = appendWords(appendAttributes(data, h.attributes), cdfVariables, len(h.variables))
	for _, v := range h.variables {
		data = appendWords(appendWords(appendName(data, v.name), len(v.dimensions)), v.dimensions...)
		data = appendWords(appendAttributes(data, v.attributes), v.kind, int(v.size))
		data = binary.BigEndian.AppendUint64(data, uint64(dataAt))
		dataAt += v.size
	}
	return data
}

func appendAttributes(data []byte, attributes []cdfAttribute) []byte {
	data = appendWords(data, cdfAttributes, len(attributes))
	for _, a := range attributes {
		data = padded(append(appendWords(appendName(data, a.name), a.kind, a.count), a.data...), 4)
	}
	return data
}

func appendName(data []byte, name string) []byte {
	return padded(append(appendWords(data, len(name)), name...), 4)
}

func appendWords(data []byte, words ...int) []byte {
	for _, word := range words {
		data = binary.BigEndian.AppendUint32(data, uint32(word))
	}
	return data
}

func appendDouble(data []byte, value float64) []byte {
	return binary.BigEndian.AppendUint64(data, math.Float64bits(value))
}
