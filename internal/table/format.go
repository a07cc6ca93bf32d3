package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/krigo/krigo/internal/charset"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
)

const sniffBytes = 4096

// start tells the format by the content, never by the extension.
func (t *Table) start(ctx context.Context, file *os.File) error {
	var source io.Reader = file
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		t.size = info.Size()
	} else {
		source = t.interruptible(ctx, file)
	}
	stream, first, err := peek(source)
	if err == nil && bytes.HasPrefix(first, []byte("\x1f\x8b")) {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(stream); err == nil {
			t.size = 0
			stream, first, err = peek(t.limited(unpacked, maxUnpackedBytes))
		}
	}
	if err != nil {
		return t.unreadable(err)
	}
	if bytes.HasPrefix(first, []byte("PK\x03\x04")) {
		return t.startWorkbook(file, stream)
	}
	if t.options.Sheet != "" {
		return fault.Inputf("%s: not a workbook, so it has no sheets; remove data.sheet", t.Name)
	}
	if stream, first, err = t.decode(stream, first); err != nil {
		return err
	}
	if cure := cureForForeign(first); cure != "" {
		return fault.Inputf("%s: %s", t.Name, cure)
	}
	if bytes.HasPrefix(bytes.TrimSpace(first), []byte("{")) {
		return t.startGeoJSON(stream)
	}
	t.text = &plainLines{source: stream}
	return t.readHeader()
}

func peek(source io.Reader) (stream *bufio.Reader, first []byte, err error) {
	stream = bufio.NewReaderSize(source, sniffBytes)
	if first, err = stream.Peek(sniffBytes); errors.Is(err, io.EOF) {
		err = nil
	}
	return stream, first, err
}

// decode yields UTF-8 without a byte-order mark. Text in a code page that nobody named passes unchanged.
func (t *Table) decode(stream *bufio.Reader, first []byte) (*bufio.Reader, []byte, error) {
	encoding := charset.Wide(first)
	if name := t.options.Encoding; name != "" {
		named, err := htmlindex.Get(name)
		if err != nil {
			named, err = htmlindex.Get(codePageAlias(name))
		}
		if err != nil {
			return nil, nil, fault.Inputf(`%s: data.encoding %s is unknown; give a name such as "windows-1250", "gbk" or "shift_jis"`,
				t.Name, spelling.Quote(name))
		}
		if encoding == nil && !showsUTF8(first) {
			encoding = named
		}
	}
	var err error
	if encoding != nil {
		if stream, first, err = peek(encoding.NewDecoder().Reader(stream)); err != nil {
			return nil, nil, t.unreadable(err)
		}
	}
	for err == nil && bytes.HasPrefix(first, []byte(charset.BOM)) {
		first = first[len(charset.BOM):]
		_, err = stream.Discard(len(charset.BOM))
	}
	return stream, first, err
}

func codePageAlias(name string) string {
	return map[string]string{
		"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874", "latin-1": "latin1",
	}[name]
}

// showsUTF8 reports whether whole lines of the text hold characters that a code page is unlikely to imitate.
func showsUTF8(first []byte) bool {
	lines := first[:bytes.LastIndexAny(first, "\r\n")+1]
	return bytes.HasPrefix(first, []byte(charset.BOM)) || utf8.Valid(lines) && utf8.RuneCount(lines) < len(lines)
}

// cureForForeign describes a format that is not read, and returns the empty string for text.
func cureForForeign(first []byte) string {
	const export = "; export the table as CSV, xlsx or GeoJSON"
	starts := func(magic string) bool { return bytes.HasPrefix(bytes.TrimSpace(first), []byte(magic)) }
	controls := 0
	for _, c := range bytes.TrimRight(first, "\x00\x1a") {
		if c < '\t' {
			controls++
		}
	}
	switch {
	case starts("\xd0\xcf\x11\xe0"):
		return "an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"
	case starts("<?xml"), starts("<!"), starts("<html"):
		return "HTML or XML, not a table" + export
	case !starts("{") && bytes.Contains(first, []byte(`"FeatureCollection"`)):
		return "GeoJSON with other text before it; remove what precedes the first {"
	case starts("[{"):
		return "JSON, but not GeoJSON" + export
	case starts("\x1f\x8b"), starts("BZh9"), starts("\xfd7zXZ"), starts("\x28\xb5\x2f\xfd"), starts("7z\xbc\xaf"):
		return "packed twice, or with something other than gzip; unpack it first"
	case starts("%PDF"), controls > 2 && 16*controls > len(first):
		return "not text" + export
	}
	return ""
}
