package raster

import (
	"encoding/binary"
	"math"
	"slices"
)

// The values of the tags SampleFormat and Predictor.
const (
	unsignedSamples = 1
	signedSamples   = 2
	floatSamples    = 3

	noPredictor         = 1
	differencePredictor = 2
	floatPredictor      = 3
)

// sampleFormat says how the bytes of a row hold numbers.
type sampleFormat struct {
	kind, bytes, predictor int
	order                  binary.ByteOrder
}

func (d *directory) sampleFormat() (sampleFormat, error) {
	bits := d.integer(tagBitsPerSample, 1)
	f := sampleFormat{d.integer(tagSampleFormat, unsignedSamples), bits / 8, noPredictor, d.order}
	// Only the codecs of compressed files apply a predictor.
	if d.integer(tagCompression, uncompressed) != uncompressed {
		f.predictor = d.integer(tagPredictor, noPredictor)
	}
	switch {
	case f.kind < unsignedSamples || f.kind > floatSamples:
		return f, unsupportedf("complex or untyped samples")
	case !slices.Contains([]int{8, 16, 32, 64}, bits) || f.kind == floatSamples && bits < 32:
		return f, unsupportedf("samples of %d bits", bits)
	case f.predictor < noPredictor || f.predictor > floatPredictor:
		return f, unsupportedf("predictor %d", f.predictor)
	}
	return f, nil
}

// decode fills samples from the start of one row of a block. It overwrites the row.
func (f sampleFormat) decode(samples []float64, row []byte) {
	if f.predictor == floatPredictor {
		f.decodePlanes(samples, row)
		return
	}
	var previous uint64
	for i := range samples {
		bits := previous + unsigned(f.order, row[i*f.bytes:][:f.bytes])
		if f.predictor == differencePredictor {
			previous = bits
		}
		samples[i] = f.number(bits)
	}
}

// decodePlanes undoes Adobe's technical note 3: byte differences over the top bytes of all samples, then the next.
func (f sampleFormat) decodePlanes(samples []float64, row []byte) {
	for i := 1; i < len(row); i++ {
		row[i] += row[i-1]
	}
	plane := len(row) / f.bytes
	for i := range samples {
		var bits uint64
		for at := i; at < len(row); at += plane {
			bits = bits<<8 | uint64(row[at])
		}
		samples[i] = f.number(bits)
	}
}

// number reads the low bytes of bits.
func (f sampleFormat) number(bits uint64) float64 {
	unused := 64 - 8*f.bytes
	switch {
	case f.kind == unsignedSamples:
		return float64(bits << unused >> unused)
	case f.kind == signedSamples:
		return float64(int64(bits<<unused) >> unused)
	case f.bytes == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
