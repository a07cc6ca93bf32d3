// Package spool holds more numbers than memory should, to be written in one order and read in another.
package spool

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/krigo/krigo/internal/write/atomicfile"
)

// mostInMemory is 64 MB of numbers. More go to a file.
const mostInMemory = 8 << 20

// Spool is an array of numbers. It is for one goroutine.
type Spool struct {
	values []float64
	file   *os.File // nil if the values are in memory
	buffer []byte
}

// New makes room for so many numbers, if need be in a file of folder. The caller must close the Spool.
func New(folder string, length int) (*Spool, error) {
	if length <= mostInMemory {
		return &Spool{values: make([]float64, length)}, nil
	}
	if _, free, known := atomicfile.FreeSpace(folder); known && free < 8*uint64(length) {
		return nil, fmt.Errorf("%s has %.1f GB free, and the run needs %.1f GB there for a while", folder, float64(free)/1e9, 8*float64(length)/1e9)
	}
	file, err := os.CreateTemp(folder, ".krigo-*.tmp")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // so that even a killed run leaves nothing; on Windows it fails, and Close does it
	return &Spool{file: file}, nil
}

// Write sets the numbers from start on.
func (s *Spool) Write(start int, values []float64) error {
	if s.file == nil {
		copy(s.values[start:], values)
		return nil
	}
	s.buffer = s.buffer[:0]
	for _, v := range values {
		s.buffer = binary.LittleEndian.AppendUint64(s.buffer, math.Float64bits(v))
	}
	_, err := s.file.WriteAt(s.buffer, 8*int64(start))
	return err
}

// Read fills values with the numbers from start on.
func (s *Spool) Read(start int, values []float64) error {
	if s.file == nil {
		copy(values, s.values[start:])
		return nil
	}
	s.buffer = slices.Grow(s.buffer[:0], 8*len(values))[:8*len(values)]
	if _, err := s.file.ReadAt(s.buffer, 8*int64(start)); err != nil {
		return err
	}
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.buffer[8*i:]))
	}
	return nil
}

// Close removes the file.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // its content is being thrown away
		_ = os.Remove(s.file.Name())
	}
}
