package vector

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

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
