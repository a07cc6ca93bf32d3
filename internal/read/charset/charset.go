// Package charset recognises the encodings that editors and spreadsheets save text in.
package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\ufeff"

// Wide returns the UTF-16 or UTF-32 encoding that the start of a file shows, or nil.
func Wide(start []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(start, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte("\xff\xfe")), mostlyZero(start, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(start, []byte("\xfe\xff")), mostlyZero(start, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// mostlyZero reports whether one byte of most pairs is the only zero, as in UTF-16 of digits and Latin letters.
func mostlyZero(text []byte, which int) bool {
	pairs, zeros := min(len(text), 512)/2, 0
	for i := range pairs {
		if text[2*i+which] == 0 && text[2*i+1-which] != 0 {
			zeros++
		}
	}
	return 2*zeros > pairs
}

// Named finds an encoding by its name, or by the number of its code page as Windows and ArcGIS write it.
func Named(name string) (named encoding.Encoding, known bool) {
	if named, err := htmlindex.Get(name); err == nil {
		return named, true
	}
	page := strings.TrimLeft(strings.ToLower(name), "cpansioem -")
	if dos := map[string]encoding.Encoding{"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852}[page]; dos != nil {
		return dos, true
	}
	alias := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "65001": "utf-8", "latin-1": "latin1"}[page]
	if part, isISO := strings.CutPrefix(page, "8859"); isISO {
		alias = "iso-8859-" + strings.TrimPrefix(part, "-")
	}
	for _, name := range []string{alias, "windows-" + page, "ibm" + page} {
		if named, err := htmlindex.Get(name); err == nil {
			return named, true
		}
	}
	return nil, false
}

// FromWindows decodes Windows-1252, in which every byte is a character.
func FromWindows(text []byte) []byte {
	decoded := make([]byte, 0, len(text)+len(text)/8)
	for _, b := range text {
		decoded = utf8.AppendRune(decoded, charmap.Windows1252.DecodeByte(b))
	}
	return decoded
}

// ToUTF8 decodes a whole file and drops its byte-order mark. What is not Unicode is taken for Windows-1252.
func ToUTF8(text []byte) []byte {
	if wide := Wide(text); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(text); err == nil {
			text = decoded
		}
	}
	text = bytes.TrimPrefix(text, []byte(BOM))
	if !utf8.Valid(text) {
		return FromWindows(text)
	}
	return text
}
