package output

import (
	"encoding/binary"
	"math"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const (
	sampleBytes     = 4
	samplesPerWrite = 64 << 10 // stays in the processor's cache
)

// bandSink writes each band as plain 32-bit floats at its own place in a file of known size.
type bandSink struct {
	file      *atomicfile.File
	layout    *Layout
	fields    []int
	offset    func(position, step int) int64 // of the band of fields[position]
	bigEndian bool
	buffer    []byte
}

func (s *bandSink) start(file *atomicfile.File, header []byte, size int64) error {
	s.file, s.buffer = file, make([]byte, sampleBytes*min(samplesPerWrite, s.layout.targets()))
	if err := file.Reserve(size); err != nil {
		return fault.Inputf("%s: no room for %s: %w; %s, or another disk", file.Name(), sizeText(float64(size)), err, shrinkCure)
	}
	return writeAll(file, header)
}

func (s *bandSink) write(tile Tile) error {
	for position, field := range s.fields {
		offset := s.offset(position, s.layout.step(tile)) + sampleBytes*int64(tile.First)
		for values := tile.Values[field]; len(values) > 0; {
			count := min(len(values), samplesPerWrite)
			if at := packFloats(s.buffer, values[:count], s.bigEndian); at >= 0 {
				return overflow(s.file, s.layout.bandName(field, s.layout.step(tile)), values[at])
			}
			if _, err := s.file.WriteAt(s.buffer[:sampleBytes*count], offset); err != nil {
				return failed(s.file, err)
			}
			values, offset = values[count:], offset+sampleBytes*int64(count)
		}
	}
	return nil
}

func (s *bandSink) finish() error { return nil }

// packFloats returns the index of the first value that is too large, or -1.
func packFloats(packed []byte, values []float64, bigEndian bool) int {
	const infinity = 0x7f800000
	for i, value := range values {
		bits := math.Float32bits(float32(value))
		if bits<<1 == infinity<<1 {
			return i
		}
		if sample := packed[sampleBytes*i : sampleBytes*i+sampleBytes]; bigEndian {
			binary.BigEndian.PutUint32(sample, bits)
		} else {
			binary.LittleEndian.PutUint32(sample, bits)
		}
	}
	return -1
}

func overflow(file *atomicfile.File, band string, value float64) error {
	return fault.Inputf("%s: %s reaches %g, beyond a raster's 32-bit floats; rescale the values, or write .csv",
		file.Name(), band, value)
}
