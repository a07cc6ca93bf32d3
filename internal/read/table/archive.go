package table

import (
	"archive/zip"
	"bytes"
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/vector"
)

// startArchive reads a zip file: a workbook, a single table, or what package vector knows.
func (t *Table) startArchive(ctx context.Context, source origin, stream io.Reader) error {
	var packed io.ReaderAt = source.file
	size := t.size
	if source.path == "" {
		whole, err := io.ReadAll(t.limited(stream, maxDocumentBytes))
		if err != nil {
			return t.unreadable(err)
		}
		packed, size = bytes.NewReader(whole), int64(len(whole))
	}
	archive, err := zip.NewReader(packed, size)
	if err != nil {
		return t.unreadable(err)
	}
	book := &workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		book.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	main, err := book.mainPart()
	if err != nil {
		return t.unreadable(err)
	}
	if book.parts[main] != nil {
		return t.startWorkbook(book, main)
	}
	members := vector.Members(archive)
	if len(members) == 1 && !source.unpacked && !slices.Contains([]string{".shp", ".kml"}, strings.ToLower(path.Ext(members[0].Name))) {
		only, err := members[0].Open()
		if err != nil {
			return t.unreadable(err)
		}
		t.size = 0
		return t.startStream(ctx, origin{unpacked: true}, t.limited(only, maxUnpackedBytes))
	}
	return t.startLayer(ctx, source.path, io.NewSectionReader(packed, 0, size), []byte(zipMagic))
}
