// Package digest hashes plain values. Stored checkpoints hold its results, so the bytes that it hashes never change.
//
// Unlike gob it gives the same bytes in every process, and unlike JSON it takes NaN and millions of numbers in its
// stride. It never looks at a Go type, so the program's structs may change.
package digest

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
)

// Writer takes the values of one digest.
type Writer struct{ bytes *bufio.Writer }

// Of returns the SHA-256 of what write writes, in hexadecimal.
func Of(write func(Writer)) string {
	sum := sha256.New()
	w := Writer{bufio.NewWriterSize(sum, 256)}
	write(w)
	_ = w.bytes.Flush() // a hash takes every write
	return hex.EncodeToString(sum.Sum(nil))
}

func (w Writer) word(bits uint64) {
	_, _ = w.bytes.Write(binary.LittleEndian.AppendUint64(w.bytes.AvailableBuffer(), bits))
}

// Int writes whole numbers, without their count.
func (w Writer) Int(numbers ...int) {
	for _, n := range numbers {
		w.word(uint64(n))
	}
}

// Float writes numbers, without their count.
func (w Writer) Float(numbers ...float64) {
	for _, v := range numbers {
		w.word(math.Float64bits(v))
	}
}

// Text writes texts, each after its length.
func (w Writer) Text(texts ...string) {
	for _, text := range texts {
		w.Int(len(text))
		_, _ = w.bytes.WriteString(text)
	}
}

// Bool writes truth values, without their count.
func (w Writer) Bool(values ...bool) {
	for _, value := range values {
		w.Text(strconv.FormatBool(value))
	}
}

// Floats writes lists, each after its length.
func (w Writer) Floats(lists ...[]float64) {
	for _, list := range lists {
		w.Int(len(list))
		w.Float(list...)
	}
}

// Int32s writes lists, each after its length.
func (w Writer) Int32s(lists ...[]int32) {
	for _, list := range lists {
		w.Int(len(list))
		for _, n := range list {
			w.Int(int(n))
		}
	}
}

// Columns writes the number of lists, and then the lists.
func (w Writer) Columns(lists [][]float64) {
	w.Int(len(lists))
	w.Floats(lists...)
}

// Named writes lists under a name, unless they are all empty. A value that a later release adds in this way leaves
// the digests of the runs without it as they were.
func (w Writer) Named(name string, lists ...[]float64) {
	if slices.ContainsFunc(lists, func(list []float64) bool { return len(list) > 0 }) {
		w.Text(name)
		w.Columns(lists)
	}
}
