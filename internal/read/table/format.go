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

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/charset"
	"github.com/krigo/krigo/internal/read/vector"
)

const (
	sniffBytes = 4096
	zipMagic   = "PK\x03\x04"
)

// origin is where a stream comes from.
type origin struct {
	path     string // of an ordinary file that holds just the stream; else empty
	file     *os.File
	unpacked bool // from a zip archive
}

func (t *Table) start(ctx context.Context, path string, file *os.File) error {
	info, err := file.Stat()
	switch {
	case err == nil && info.IsDir() && vector.Recognises(path, nil):
		return t.startLayer(ctx, path, nil, nil)
	case err == nil && info.Mode().IsRegular():
		t.size = info.Size()
		return t.startStream(ctx, origin{path: path, file: file}, file)
	}
	return t.startStream(ctx, origin{}, t.interruptible(ctx, file))
}

// startStream tells the format by the content.
func (t *Table) startStream(ctx context.Context, source origin, content io.Reader) error {
	stream, first, err := peek(content)
	if err == nil && bytes.HasPrefix(first, []byte("\x1f\x8b")) {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(stream); err == nil {
			t.size, source.path = 0, ""
			stream, first, err = peek(t.limited(unpacked, maxUnpackedBytes))
		}
	}
	switch {
	case err != nil:
		return t.unreadable(err)
	case bytes.HasPrefix(first, []byte(zipMagic)):
		return t.startArchive(ctx, source, stream)
	case len(first) > 0 && vector.Recognises(source.path, first):
		return t.startLayer(ctx, source.path, stream, first)
	}
	if stream, first, err = t.decode(stream, first); err != nil {
		return err
	}
	if vector.StartsJSON(first) {
		return t.startJSON(ctx, stream)
	}
	if cure := cureForForeign(first); cure != "" {
		return fault.Inputf("%s: %s", t.Name, cure)
	}
	if err := t.refuseSheet(); err != nil {
		return err
	}
	t.text = &plainLines{source: stream}
	return t.readHeader()
}

// refuseSheet is for a file with one table.
func (t *Table) refuseSheet() error {
	if t.options.Sheet != "" {
		return fault.Inputf("%s: not a workbook, so it has no sheets; remove data.sheet", t.Name)
	}
	return nil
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
		named, known := charset.Named(name)
		if !known {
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

// showsUTF8 reports whether whole lines of the text hold characters that a code page is unlikely to imitate.
func showsUTF8(first []byte) bool {
	lines := first[:bytes.LastIndexAny(first, "\r\n")+1]
	return bytes.HasPrefix(first, []byte(charset.BOM)) || utf8.Valid(lines) && utf8.RuneCount(lines) < len(lines)
}

// startsJSONLater reports whether the second line starts an object with a key, or a list of those.
func startsJSONLater(first []byte) bool {
	_, rest, _ := bytes.Cut(bytes.TrimSpace(first), []byte{'\n'})
	return vector.StartsJSON(rest) && bytes.HasPrefix(bytes.TrimLeft(rest, "[{ \t\r\n"), []byte(`"`))
}

// cureForForeign describes a format that is not read, and returns the empty string for text.
func cureForForeign(first []byte) string {
	const export = "; export the table as CSV, xlsx, GeoPackage or Parquet"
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
	case bytes.Contains(first, []byte(`"FeatureCollection"`)):
		return "GeoJSON with other text before it; remove what precedes the first {"
	case (starts("```") || starts("//") || starts("/*") || starts("#")) && startsJSONLater(first):
		return "JSON with other text before it; remove what precedes the first { or ["
	case starts("\x1f\x8b"), starts("BZh9"), starts("\xfd7zXZ"), starts("\x28\xb5\x2f\xfd"), starts("7z\xbc\xaf"):
		return "packed twice, or with something other than gzip; unpack it first"
	case starts("%PDF"), controls > 2 && 16*controls > len(first):
		return "not text" + export
	}
	return ""
}
