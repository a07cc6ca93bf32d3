package output

import (
	"encoding/binary"
	"math"
)

// The field types of TIFF 6.0 and BigTIFF.
const (
	tiffASCII  = 2
	tiffShort  = 3
	tiffLong   = 4
	tiffDouble = 12
	tiffLong8  = 16
)

// tiffEntry is one tag with its little-endian values.
type tiffEntry struct {
	tag, kind uint16
	count     int
	data      []byte
}

func textEntry(tag uint16, text string) tiffEntry {
	return tiffEntry{tag, tiffASCII, len(text) + 1, append([]byte(text), 0)}
}

func integerEntry(tag, kind uint16, values ...int64) tiffEntry {
	width := map[uint16]int{tiffShort: 2, tiffLong: 4, tiffLong8: 8}[kind]
	entry := tiffEntry{tag: tag, kind: kind, count: len(values)}
	for _, value := range values {
		entry.data = appendLittle(entry.data, value, width)
	}
	return entry
}

func doubleEntry(tag uint16, values ...float64) tiffEntry {
	entry := tiffEntry{tag: tag, kind: tiffDouble, count: len(values)}
	for _, value := range values {
		entry.data = binary.LittleEndian.AppendUint64(entry.data, math.Float64bits(value))
	}
	return entry
}

func appendLittle(data []byte, value int64, width int) []byte {
	return binary.LittleEndian.AppendUint64(data, uint64(value))[:len(data)+width]
}

func padded(data []byte, multiple int) []byte {
	return append(data, make([]byte, (multiple-len(data)%multiple)%multiple)...)
}

// tiffHeader lays out the start of a file with one image. The entries are in the order of their tags.
func tiffHeader(entries []tiffEntry, big bool) []byte {
	header, word, countWidth := []byte("II*\x00\x08\x00\x00\x00"), 4, 2
	if big {
		header, word, countWidth = appendLittle([]byte("II+\x00\x08\x00\x00\x00"), 16, 8), 8, 8
	}
	header = appendLittle(header, int64(len(entries)), countWidth)
	valuesAt := len(header) + len(entries)*(4+2*word) + word
	var values []byte
	for _, entry := range entries {
		header = appendLittle(header, int64(entry.tag), 2)
		header = appendLittle(header, int64(entry.kind), 2)
		header = appendLittle(header, int64(entry.count), word)
		if len(entry.data) <= word {
			header = append(header, padded(entry.data, word)...)
			continue
		}
		header = appendLittle(header, int64(valuesAt+len(values)), word)
		values = padded(append(values, entry.data...), 2)
	}
	return append(appendLittle(header, 0, word), values...)
}
