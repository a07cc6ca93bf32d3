package vector

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The limits of a NetCDF file.
const (
	mostEntries    = 1 << 13 // variables, or dimensions
	mostDimensions = 32      // of a variable
)

// dataset is a NetCDF file, with its numbers big-endian as the classic formats store them.
type dataset struct {
	dimensions []dimension
	variables  []*variable
}

type dimension struct {
	name      string
	length    int
	unlimited bool
}

type variable struct {
	name       string
	dimensions []int
	attributes map[string]array
	kind       valueType
	begin      uint64
	data       []byte // the file from begin on
	strides    []int  // in bytes, for each dimension
}

// array is the value of an attribute.
type array struct {
	kind valueType
	raw  []byte
}

type valueType uint32

const (
	byteType valueType = iota + 1
	charType
	shortType
	intType
	floatType
	doubleType
	unsignedByteType
	unsignedShortType
	unsignedIntType
	longType
	unsignedLongType
)

// size is 0 for an unknown type.
func (t valueType) size() int {
	sizes := [...]int{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8}
	if t >= valueType(len(sizes)) {
		return 0
	}
	return sizes[t]
}

func (t valueType) number(raw []byte) float64 {
	switch big := binary.BigEndian; t {
	case byteType:
		return float64(int8(raw[0]))
	case shortType:
		return float64(int16(big.Uint16(raw)))
	case intType:
		return float64(int32(big.Uint32(raw)))
	case floatType:
		return float64(math.Float32frombits(big.Uint32(raw)))
	case doubleType:
		return math.Float64frombits(big.Uint64(raw))
	case unsignedShortType:
		return float64(big.Uint16(raw))
	case unsignedIntType:
		return float64(big.Uint32(raw))
	case longType:
		return float64(int64(big.Uint64(raw)))
	case unsignedLongType:
		return float64(big.Uint64(raw))
	}
	return float64(raw[0])
}

func trimText(raw []byte) string {
	text, _, _ := bytes.Cut(raw, []byte{0})
	return strings.TrimSpace(string(text))
}

// text is an attribute of characters, or empty.
func (v *variable) text(name string) string {
	if a := v.attributes[name]; a.kind == charType {
		return trimText(a.raw)
	}
	return ""
}

// numbers is an attribute of numbers, or of one that is written as text.
func (v *variable) numbers(name string) (numbers []float64) {
	a, found := v.attributes[name]
	if number, err := strconv.ParseFloat(v.text(name), 64); err == nil {
		return []float64{number}
	}
	if !found || a.kind == charType {
		return nil
	}
	for raw := range slices.Chunk(a.raw, a.kind.size()) {
		numbers = append(numbers, a.kind.number(raw))
	}
	return numbers
}

// headerReader reads the parts of the header, whose counts and offsets grew wider with each version.
type headerReader struct {
	cursor
	version byte
}

func (h *headerReader) size() uint64 {
	if h.version == 5 {
		return h.order.Uint64(h.bytes(8))
	}
	return uint64(h.uint32())
}

// padded reads so many items, and the padding to a multiple of 4 bytes.
func (h *headerReader) padded(itemBytes int) []byte {
	length := h.checked(h.size(), itemBytes) * itemBytes
	content := h.bytes(length)
	h.bytes(-length & 3)
	return content
}

// listLength passes over the list's tag.
func (h *headerReader) listLength() int {
	h.uint32()
	return h.checked(h.size(), 8)
}

func (h *headerReader) valueType() valueType {
	kind := valueType(h.uint32())
	if kind.size() == 0 {
		h.rest, h.err = nil, fmt.Errorf("no value has the type %d", kind)
		return byteType
	}
	return kind
}

func (h *headerReader) attributes() map[string]array {
	attributes := map[string]array{}
	for range h.listLength() {
		name := string(h.padded(1))
		kind := h.valueType()
		attributes[name] = array{kind, h.padded(kind.size())}
	}
	return attributes
}

func (h *headerReader) variable(dimensions int) *variable {
	v := &variable{name: string(h.padded(1))}
	for range h.checked(h.size(), 4) {
		id := h.size()
		if id >= uint64(dimensions) || len(v.dimensions) == mostDimensions {
			h.rest, h.err = nil, errors.New("a variable has an unknown dimension")
			return v
		}
		v.dimensions = append(v.dimensions, int(id))
	}
	v.attributes = h.attributes()
	v.kind = h.valueType()
	h.size() // of the data, which follows from the dimensions
	if h.version == 1 {
		v.begin = uint64(h.uint32())
	} else {
		v.begin = h.order.Uint64(h.bytes(8))
	}
	return v
}

// parseNetCDF reads CDF-1, CDF-2 or CDF-5, as Unidata's file format specification gives them.
func parseNetCDF(whole []byte) (*dataset, error) {
	h := headerReader{cursor: cursor{rest: whole, order: binary.BigEndian}}
	h.version = h.bytes(4)[3]
	records := h.size()
	d := &dataset{}
	for range h.listLength() {
		dim := dimension{name: string(h.padded(1))}
		length := h.size()
		if length == 0 {
			length, dim.unlimited = records, true
		}
		if length > maxLoadedBytes {
			return nil, fmt.Errorf("the dimension %q is longer than the file", dim.name)
		}
		dim.length = int(length)
		d.dimensions = append(d.dimensions, dim)
	}
	h.attributes()
	count := h.listLength()
	if max(count, len(d.dimensions)) > mostEntries {
		return nil, fmt.Errorf("over %d variables or dimensions", mostEntries)
	}
	for range count {
		d.variables = append(d.variables, h.variable(len(d.dimensions)))
	}
	if h.err != nil {
		return nil, h.err
	}
	return d, d.locate(whole)
}

func (d *dataset) inRecords(v *variable) bool {
	return len(v.dimensions) > 0 && d.dimensions[v.dimensions[0]].unlimited
}

// locate gives each variable its data and strides. Those of the unlimited dimension lie interleaved, record by record.
func (d *dataset) locate(whole []byte) error {
	slabs := make([]int, len(d.variables)) // the bytes of a variable, or of one record of it
	var inRecords []*variable
	recordBytes := 0
	for i, v := range d.variables {
		v.strides = make([]int, len(v.dimensions))
		slabs[i] = v.kind.size()
		for axis, id := range slices.Backward(v.dimensions) {
			v.strides[axis] = slabs[i]
			if axis > 0 || !d.inRecords(v) {
				slabs[i] *= d.dimensions[id].length
			}
			if slabs[i] > maxLoadedBytes {
				return fmt.Errorf("the variable %q is larger than the file", v.name)
			}
		}
		if d.inRecords(v) {
			inRecords = append(inRecords, v)
			recordBytes += slabs[i] + -slabs[i]&3
		}
	}
	for i, v := range d.variables {
		extent := float64(slabs[i])
		if d.inRecords(v) {
			if len(inRecords) > 1 { // one alone has no padding
				v.strides[0] = recordBytes
			}
			records := d.dimensions[v.dimensions[0]].length
			if records == 0 {
				continue
			}
			extent += float64(records-1) * float64(v.strides[0])
		}
		if float64(v.begin)+extent > float64(len(whole)) {
			return fmt.Errorf("the file ends within the variable %q", v.name)
		}
		v.data = whole[v.begin:]
	}
	return nil
}
