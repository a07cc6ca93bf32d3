package raster

import (
	"encoding/binary"
	"errors"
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

// sampleFormat says how the bytes of a row hold the numbers of one band.
type sampleFormat struct {
	kind, bits, predictor int
	band, bands           int // of those that take turns in a row
	order                 binary.ByteOrder
}

func (d *directory) sampleFormat(band, bands int) (sampleFormat, error) {
	f := sampleFormat{d.integer(tagSampleFormat, unsignedSamples), d.integer(tagBitsPerSample, 1), noPredictor, band, bands, d.order}
	// Only these codecs apply a predictor.
	if codec := d.integer(tagCompression, uncompressed); codec != uncompressed && codec != packBitsCodec {
		f.predictor = d.integer(tagPredictor, noPredictor)
	}
	isBitmap := f.bits == 1 && f.predictor == noPredictor
	switch {
	case band >= bands || bands > math.MaxUint16:
		return f, damagedf("it has %d bands", bands)
	case f.kind < unsignedSamples || f.kind > floatSamples:
		return f, errors.New("its samples are complex or untyped; convert it with gdal_translate -ot Float32")
	case !isBitmap && !slices.Contains([]int{8, 16, 32, 64}, f.bits) || f.kind == floatSamples && f.bits < 32:
		return f, unsupportedf("samples of %d bits", f.bits)
	case len(slices.Compact(d.integers(tagBitsPerSample))) > 1:
		return f, unsupportedf("bands of several sizes")
	case d.integer(tagFillOrder, 1) != 1:
		return f, unsupportedf("bits in reverse order")
	case f.predictor < noPredictor || f.predictor > floatPredictor:
		return f, unsupportedf("predictor %d", f.predictor)
	}
	return f, nil
}

func (f sampleFormat) rowBytes(width int) int { return (width*f.bands*f.bits + 7) / 8 }

// decode fills samples from the start of one row of a block. It overwrites the row.
func (f sampleFormat) decode(samples []float64, row []byte) {
	switch {
	case f.bits == 1:
		for i := range samples {
			at := i*f.bands + f.band
			samples[i] = float64(row[at/8] >> (7 - at%8) & 1)
		}
	case f.predictor == floatPredictor:
		f.decodePlanes(samples, row)
	default:
		size := f.bits / 8
		var previous uint64
		for i := range samples {
			bits := previous + unsigned(f.order, row[(i*f.bands+f.band)*size:][:size])
			if f.predictor == differencePredictor {
				previous = bits
			}
			samples[i] = f.number(bits)
		}
	}
}

// decodePlanes undoes Adobe's technical note 3: byte differences over the top bytes of all samples, then the next.
func (f sampleFormat) decodePlanes(samples []float64, row []byte) {
	for i := f.bands; i < len(row); i++ {
		row[i] += row[i-f.bands]
	}
	plane := len(row) / (f.bits / 8)
	for i := range samples {
		var bits uint64
		for at := i*f.bands + f.band; at < len(row); at += plane {
			bits = bits<<8 | uint64(row[at])
		}
		samples[i] = f.number(bits)
	}
}

// number reads the low bytes of bits.
func (f sampleFormat) number(bits uint64) float64 {
	unused := 64 - f.bits
	switch {
	case f.kind == unsignedSamples:
		return float64(bits << unused >> unused)
	case f.kind == signedSamples:
		return float64(int64(bits<<unused) >> unused)
	case f.bits == 32:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
