package output

import (
	"context"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// Number is the shortest text that reads back as value, and empty for NaN.
func Number(value float64) string { return string(appendNumber(nil, value, 64)) }

func appendNumber(text []byte, value float64, bits int) []byte {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return text
	case size == 0 || size >= 1e-4 && size < 1e16:
		return strconv.AppendFloat(text, value, 'f', -1, bits)
	default:
		return strconv.AppendFloat(text, value, 'e', -1, bits)
	}
}

// printable makes a user's text fit for one line of metadata. Map also replaces bytes that are not UTF-8.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// identifier keeps the ASCII letters and digits of a text and the characters in also, and puts "_" for the rest.
func identifier(text, also string) string {
	return strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) || strings.ContainsRune(also, r) {
			return r
		}
		return '_'
	}, text)
}

// uniqueNames numbers the names that would clash, even on a file system that ignores case.
type uniqueNames map[string]bool

func (taken uniqueNames) claim(wanted string) string {
	name := wanted
	for i := 2; taken[strings.ToLower(name)]; i++ {
		name = wanted + "_" + strconv.Itoa(i)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// textFormatter turns items into text on all cores, and writes it in order.
type textFormatter struct{ chunks [16][]byte }

const itemsPerChunk = 4096

func (f *textFormatter) write(file *atomicfile.File, items int, format func(text []byte, from, to int) []byte) error {
	for first := 0; first < items; first += len(f.chunks) * itemsPerChunk {
		count := min(items-first, len(f.chunks)*itemsPerChunk)
		err := parallel.Chunks(context.Background(), count, itemsPerChunk, func(from, to int) {
			chunk := &f.chunks[from/itemsPerChunk]
			*chunk = format((*chunk)[:0], first+from, first+to)
		})
		for i := 0; err == nil && i*itemsPerChunk < count; i++ {
			err = writeAll(file, f.chunks[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
