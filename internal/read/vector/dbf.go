package vector

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/charset"
)

// dbf reads the attributes of a Shapefile, which are a table of dBASE III.
type dbf struct {
	source  io.Reader
	rows    uint32 // that are left
	record  []byte
	fields  []dbfField
	decoder *encoding.Decoder // nil for UTF-8, and where the file names no code page
}

type dbfField struct {
	kind     byte
	from, to int
}

// dbfCodePages are the language drivers of dBASE. Those of Western Europe are left out: many programs write them
// whatever the text is, and text that is not UTF-8 is read so anyway.
var dbfCodePages = map[byte]string{
	0x01: "437", 0x02: "850", 0x13: "932", 0x26: "866", 0x4d: "936", 0x4e: "949", 0x4f: "950", 0x50: "874", 0x64: "852", 0x65: "866",
	0x78: "950", 0x79: "949", 0x7a: "936", 0x7b: "932", 0x7c: "874", 0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253", 0xcc: "1257",
}

// newDBF reads the header, and names the layer's columns. The job's encoding counts before that of the .cpg file.
func (l *Layer) newDBF(source io.Reader, codePage, jobEncoding string) (*dbf, error) {
	const entryBytes, headerEnd = 32, '\r'
	start := make([]byte, entryBytes)
	if _, err := io.ReadFull(source, start); err != nil {
		return nil, errors.New("the .dbf file lacks its header")
	}
	d := &dbf{source: source, rows: binary.LittleEndian.Uint32(start[4:]), record: make([]byte, binary.LittleEndian.Uint16(start[10:]))}
	entries := make([]byte, max(0, int(binary.LittleEndian.Uint16(start[8:]))-entryBytes))
	if _, err := io.ReadFull(source, entries); err != nil {
		return nil, errors.New("the .dbf file ends within its header")
	}
	for _, name := range []string{dbfCodePages[start[29]], strings.TrimSpace(codePage), jobEncoding} {
		if named, known := charset.Named(name); known {
			d.decoder = named.NewDecoder()
		} else if name != "" && name == jobEncoding {
			return nil, fault.Inputf(`%s: data.encoding %s is unknown; give a name such as "windows-1250"`, l.name, spelling.Quote(name))
		}
	}
	var unread []string
	at := 1 // after the mark of a deleted row
	for ; len(entries) >= entryBytes && entries[0] != headerEnd; entries = entries[entryBytes:] {
		name, _, _ := bytes.Cut(entries[:11], []byte{0})
		field := dbfField{kind: entries[11], from: at, to: at + int(entries[16])}
		at = field.to
		if strings.IndexByte("CNFDL", field.kind) < 0 {
			unread = append(unread, d.text(name))
			continue
		}
		d.fields, l.Columns = append(d.fields, field), append(l.Columns, d.text(name))
	}
	if at > len(d.record) {
		return nil, errors.New("the columns of the .dbf file are wider than its rows")
	}
	l.noteLeftOut(unread, "whose type Shapefiles do not have")
	return d, nil
}

func (d *dbf) text(raw []byte) string {
	if d.decoder != nil && bytes.ContainsFunc(raw, func(c rune) bool { return c > '~' }) {
		if decoded, err := d.decoder.Bytes(raw); err == nil {
			return string(decoded)
		}
	}
	return string(raw)
}

func (d *dbf) next(f *Feature) (deleted bool, err error) {
	if d.rows == 0 {
		return false, io.EOF
	}
	if _, err := io.ReadFull(d.source, d.record); err != nil {
		return false, fmt.Errorf("the .dbf file lacks its last %d rows", d.rows)
	}
	d.rows--
	if d.rows == 0 {
		if _, err := io.Copy(io.Discard, io.LimitReader(d.source, 1<<20)); err != nil { // an archive checks its sum at the end
			return false, err
		}
	}
	for _, field := range d.fields {
		f.Cells = append(f.Cells, d.cell(field.kind, bytes.Trim(d.record[field.from:field.to], " \x00")))
	}
	return d.record[0] == '*', nil
}

func (d *dbf) cell(kind byte, raw []byte) Cell {
	text := d.text(raw)
	switch {
	case kind == 'C':
		return wordsCell(text)
	case strings.Trim(text, "*?") == "", kind == 'D' && strings.Trim(text, "0") == "":
		return Cell{}
	case kind == 'D' && len(text) == len("20050208"):
		return dateCell(text[:4] + "-" + text[4:6] + "-" + text[6:])
	case kind == 'L':
		return wordsCell(strconv.FormatBool(strings.ContainsAny(text, "TtYy")))
	}
	// Decimals are padded to the field's width. Whole numbers stay as they are, since long ids do not fit a float.
	if number, err := strconv.ParseFloat(text, 64); err == nil && strings.Contains(text, ".") {
		return NumberCell(number)
	}
	return numeralCell(text)
}
