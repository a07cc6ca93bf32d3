package serve

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
)

// magic starts every message. Its last byte is the version of the protocol.
const magic = "KRG1"

const (
	maxHeadBytes = 1 << 30
	chunkBytes   = 64 << 10
)

// The types of a column.
const (
	numberType = "number"
	textType   = "text"
	dateType   = "date"
)

// wireTable is described in a message's head. The values of its columns follow the head.
type wireTable struct {
	Name    string       `json:"name"`
	Rows    int          `json:"rows"`
	Columns []wireColumn `json:"columns"`

	Axes      []string `json:"axes,omitempty"`
	Auxiliary []string `json:"auxiliary,omitempty"`
	CRS       string   `json:"crs,omitempty"`
}

type wireColumn struct {
	Name  string   `json:"name"`
	Type  string   `json:"type"`
	Texts []string `json:"texts,omitempty"`

	// What a field of a run holds.
	Layer    string `json:"layer,omitempty"`
	Quantity string `json:"quantity,omitempty"`

	values []float64
}

func numbers(name string, values []float64) wireColumn {
	return wireColumn{Name: name, Type: numberType, values: values}
}

func newTable(name string, columns ...wireColumn) wireTable {
	return wireTable{Name: name, Rows: len(columns[0].values), Columns: columns}
}

// readMessage decodes a head, and then fills the tables that it describes. It returns io.EOF between messages.
func readMessage(in io.Reader, head any, tables *[]wireTable) error {
	var prefix [8]byte
	if _, err := io.ReadFull(in, prefix[:]); err != nil {
		return err
	}
	if start := string(prefix[:4]); start != magic {
		return fmt.Errorf("a message starts with %q, not %q; use the package and the program of one release", start, magic)
	}
	size := int64(binary.LittleEndian.Uint32(prefix[4:]))
	if size > maxHeadBytes {
		return fmt.Errorf("a message's head is over %d MiB", maxHeadBytes>>20)
	}
	var text bytes.Buffer
	if _, err := io.CopyN(&text, in, size); err != nil {
		return cutShort(err)
	}
	decoder := json.NewDecoder(&text)
	decoder.UseNumber()
	if err := decoder.Decode(head); err != nil {
		return fmt.Errorf("a message's head: %w", cutShort(err))
	}
	for _, t := range *tables {
		for i := range t.Columns {
			values, err := readValues(in, t.Rows)
			if err != nil {
				return cutShort(err)
			}
			t.Columns[i].values = values
		}
	}
	return nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// readValues takes memory as the values arrive, so a wrong count cannot exhaust it.
func readValues(in io.Reader, count int) ([]float64, error) {
	if count < 0 {
		return nil, fmt.Errorf("a table has %d rows", count)
	}
	values := make([]float64, 0, min(count, 1<<20))
	buffer := make([]byte, 8*min(count, chunkBytes/8))
	for len(values) < count {
		chunk := buffer[:8*min(count-len(values), len(buffer)/8)]
		if _, err := io.ReadFull(in, chunk); err != nil {
			return nil, err
		}
		for ; len(chunk) > 0; chunk = chunk[8:] {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(chunk)))
		}
	}
	return values, nil
}

// writeMessage sends a head in JSON, and the values of the tables that it describes.
func writeMessage(out *bufio.Writer, head []byte, tables []wireTable) error {
	// A bufio.Writer keeps its first error, which Flush returns.
	_, _ = out.Write(binary.LittleEndian.AppendUint32([]byte(magic), uint32(len(head))))
	_, _ = out.Write(head)
	for _, t := range tables {
		for _, column := range t.Columns {
			if err := writeValues(out, column.values); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func writeValues(out *bufio.Writer, values []float64) error {
	for len(values) > 0 {
		if out.Available() < 8 {
			if err := out.Flush(); err != nil {
				return err
			}
		}
		chunk := out.AvailableBuffer()
		count := min(len(values), cap(chunk)/8)
		for _, value := range values[:count] {
			chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(value))
		}
		if _, err := out.Write(chunk); err != nil {
			return err
		}
		values = values[count:]
	}
	return nil
}
