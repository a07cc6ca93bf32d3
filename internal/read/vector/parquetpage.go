package vector

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

var errCount = errors.New("a page holds more values than its header says")

// checkContent unpacks a page of a column without lists, and holds the counts inside it to those of its header.
// It leaves all other damage for the library to find.
func checkContent(leaf *parquet.Column, header *format.PageHeader, content []byte) (err error) {
	unpack := func(packed []byte) ([]byte, error) {
		if len(packed) == 0 {
			return nil, nil
		}
		return unpackers[codecOf(leaf)](packed, int(header.UncompressedPageSize))
	}
	levelBits := bits.Len(uint(leaf.MaxDefinitionLevel())) // the levels tell which rows have a value
	c := &cursor{rest: content, order: binary.LittleEndian}
	switch header.Type {
	case format.DataPage:
		page := &header.DataPageHeader.V
		if c.rest, err = unpack(content); err != nil {
			return err
		}
		if levelBits > 0 {
			levels := c.bytes(c.count(1))
			if page.DefinitionLevelEncoding == format.RLE {
				err = checkRuns(levels, levelBits, int(page.NumValues))
			}
		}
		return errors.Join(c.err, err, checkValues(c.rest, page.Encoding, int(page.NumValues)))
	case format.DataPageV2: // its levels are never packed
		page := &header.DataPageHeaderV2.V
		c.bytes(int(page.RepetitionLevelsByteLength))
		levels := c.bytes(int(page.DefinitionLevelsByteLength))
		if c.err != nil || page.NumNulls < 0 {
			return errShort
		}
		if page.IsCompressed.V || !page.IsCompressed.Valid {
			c.rest, err = unpack(c.rest)
		}
		return errors.Join(err, checkRuns(levels, levelBits, int(page.NumValues)), checkValues(c.rest, page.Encoding, int(page.NumValues)))
	case format.DictionaryPage:
		_, err = unpack(content)
	}
	return err
}

// checkValues covers the encodings in which a few bytes can stand for any number of values.
func checkValues(data []byte, encoding format.Encoding, count int) error {
	const lengthBytes = 4
	switch {
	case len(data) == 0:
		return nil
	case encoding == format.PlainDictionary, encoding == format.RLEDictionary: //nolint:staticcheck // files still have the first
		return checkRuns(data[1:], int(data[0]), count)
	case encoding == format.RLE: // of booleans
		return checkRuns(data[min(lengthBytes, len(data)):], 1, count)
	case encoding == format.DeltaBinaryPacked:
		_, err := skipDeltas(data, count)
		return err
	case encoding == format.DeltaLengthByteArray:
		_, err := skipLengths(data, count, len(data))
		return err
	case encoding == format.DeltaByteArray: // the lengths of what each text shares with the one before, then of the rest
		rest, err := skipLengths(data, count, maxLoadedBytes)
		if err == nil {
			_, err = skipLengths(rest, count, len(rest))
		}
		return err
	}
	return nil
}

// checkRuns adds up runs that each either repeat a value or pack groups of eight.
func checkRuns(data []byte, width, count int) error {
	const padding = 1 << 12 // writers fill their last run up
	c := cursor{rest: data}
	for left := uint64(count) + padding; len(c.rest) > 0; {
		header := c.varint()
		length := min(header>>1, left+1)
		values, size := length, min(length, 1)*uint64((width+7)/8)
		if header&1 == 1 {
			values, size = 8*length, length*uint64(width)
		}
		if values > left {
			return errCount
		}
		left -= values
		c.bytes(int(size))
	}
	return nil
}

// skipDeltas returns what follows some numbers that are stored as differences, in blocks of miniblocks.
func skipDeltas(data []byte, count int) (rest []byte, err error) {
	const longestBlock = 1 << 16
	c := cursor{rest: data}
	blockLength := c.varint()
	miniblocks := c.varint()
	total := c.varint()
	c.varint() // the first number
	if c.err != nil || total > uint64(count) || blockLength > longestBlock || miniblocks == 0 || miniblocks > blockLength {
		return nil, errCount
	}
	length := int(blockLength / miniblocks)
	for left := int(total) - 1; left > 0 && c.err == nil; {
		c.varint() // the least difference
		for _, width := range c.bytes(int(miniblocks)) {
			if left > 0 {
				c.bytes(min(length*int(width)/8, len(c.rest))) // not every writer pads the last
				left -= length
			}
		}
	}
	return c.rest, c.err
}

// skipLengths is skipDeltas for the lengths of texts, which may add up to so many bytes.
func skipLengths(data []byte, count, mostBytes int) (rest []byte, err error) {
	if rest, err = skipDeltas(data, count); err != nil {
		return nil, err
	}
	lengths, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data)
	for _, length := range lengths {
		mostBytes -= int(length)
		if length < 0 || mostBytes < 0 {
			return nil, errors.New("the texts of a page are longer than the page")
		}
	}
	return rest, err
}
