package vector

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The Parquet library allocates whatever a count asks for, so that one damaged byte could exhaust the memory.
// The checks here come before it reads.

// The types of Thrift's compact protocol, in which Parquet writes its footer and the headers of its pages.
const (
	thriftStop = iota
	thriftTrue
	thriftFalse
	thriftByte
	thriftShort
	thriftInt
	thriftLong
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // a map, which Parquet does not use
	thriftStruct
)

func (c *cursor) varint() uint64 {
	value, length := binary.Uvarint(c.rest)
	if length <= 0 {
		length = -1
	}
	c.bytes(length)
	return value
}

// skipThrift passes over a value, and so finds any count that is more than the bytes can hold.
func (c *cursor) skipThrift(kind byte, depth int) {
	const deepest, longList = 32, 15
	switch {
	case depth > deepest:
		c.err = errors.New("its metadata is nested too deeply")
	case kind == thriftTrue, kind == thriftFalse: // the type of a field is its value
	case kind == thriftByte:
		c.bytes(1)
	case kind == thriftShort, kind == thriftInt, kind == thriftLong:
		c.varint()
	case kind == thriftDouble:
		c.bytes(8)
	case kind == thriftBinary:
		c.bytes(c.checked(c.varint(), 1))
	case kind == thriftList, kind == thriftSet:
		header := c.bytes(1)[0]
		count := uint64(header >> 4)
		if count == longList {
			count = c.varint()
		}
		for left := c.checked(count, 1); left > 0 && c.err == nil; left-- {
			c.skipThrift(max(header&15, thriftByte), depth+1) // in a list, true and false take a byte
		}
	case kind == thriftStruct:
		for header := c.bytes(1)[0]; header != thriftStop && c.err == nil; header = c.bytes(1)[0] {
			if header>>4 == 0 { // the field's number follows
				c.varint()
			}
			c.skipThrift(header&15, depth+1)
		}
	default:
		c.err = fmt.Errorf("its metadata has the unknown type %d", kind)
	}
}

// structAt reads the bytes of a Thrift struct that lies within some room.
func structAt(source io.ReaderAt, at, room int64) ([]byte, error) {
	for size := int64(1 << 10); ; size *= 32 {
		content := make([]byte, min(size, room))
		if _, err := source.ReadAt(content, at); err != nil {
			return nil, errShort
		}
		c := cursor{rest: content}
		c.skipThrift(thriftStruct, 0)
		if !errors.Is(c.err, errShort) || size >= min(room, maxLoadedBytes) {
			return content[:len(content)-len(c.rest)], c.err
		}
	}
}

func checkFooter(source io.ReaderAt, size int64) error {
	var end [8]byte // the footer's length, and the mark
	if _, err := source.ReadAt(end[:], max(0, size-8)); err != nil || string(end[4:]) != "PAR1" {
		return errors.New("it lacks its footer")
	}
	length := int64(binary.LittleEndian.Uint32(end[:]))
	if length > size-8 {
		return errShort
	}
	_, err := structAt(source, size-8-length, length)
	return err
}

// checkRows makes sure that the groups have the rows that the file counts, and each column a value for every row.
func checkRows(file *parquet.File, leaves []*parquet.Column) error {
	rows := int64(0)
	for _, group := range file.Metadata().RowGroups {
		rows += group.NumRows
		for _, leaf := range leaves {
			if group.NumRows == 0 || leaf.MaxRepetitionLevel() > 0 || len(leaf.Path()) == 0 {
				continue
			}
			if err := checkPages(file, &group.Columns[leaf.Index()].MetaData, group.NumRows); err != nil {
				return fmt.Errorf("column %q: %w", leaf.Name(), err)
			}
		}
	}
	if rows != file.NumRows() {
		return fmt.Errorf("it counts %d rows, but has %d", file.NumRows(), rows)
	}
	return nil
}

func checkPages(file *parquet.File, chunk *format.ColumnMetaData, rows int64) error {
	const usualPage = 16 << 20 // and smaller ones are believed, since not every writer adds their sizes up
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset > 0 {
		at = chunk.DictionaryPageOffset
	}
	if at < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > file.Size()-at {
		return errShort
	}
	for end := at + chunk.TotalCompressedSize; rows > 0; {
		raw, err := structAt(file, at, end-at)
		if err != nil {
			return err
		}
		var page format.PageHeader
		if err := thrift.Unmarshal(&thrift.CompactProtocol{}, raw, &page); err != nil {
			return err
		}
		at += int64(len(raw)) + int64(page.CompressedPageSize)
		unpacked := int64(page.UncompressedPageSize)
		values := int64(page.DataPageHeader.V.NumValues) + int64(page.DataPageHeaderV2.V.NumValues)
		rows -= values
		if page.CompressedPageSize < 0 || at > end || unpacked > min(max(chunk.TotalUncompressedSize, usualPage), maxLoadedBytes) ||
			values < 0 || rows < 0 || int64(page.DictionaryPageHeader.V.NumValues) > 8*unpacked {
			return errors.New("a page has an impossible size")
		}
	}
	return nil
}
