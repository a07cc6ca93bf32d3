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
			if err := checkPages(file, leaf, &group.Columns[leaf.Index()].MetaData, group.NumRows); err != nil {
				return fmt.Errorf("column %q: %w", leaf.Name(), err)
			}
		}
	}
	if rows != file.NumRows() {
		return fmt.Errorf("it counts %d rows, but has %d", file.NumRows(), rows)
	}
	return nil
}

func checkPages(file *parquet.File, leaf *parquet.Column, chunk *format.ColumnMetaData, rows int64) error {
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
		start := at + int64(len(raw))
		at = start + int64(page.CompressedPageSize)
		unpacked := int64(page.UncompressedPageSize)
		values := int64(page.DataPageHeader.V.NumValues) + int64(page.DataPageHeaderV2.V.NumValues)
		rows -= values
		if page.CompressedPageSize < 0 || at > end || unpacked > min(max(chunk.TotalUncompressedSize, usualPage), maxLoadedBytes) ||
			unpacked < 0 || values < 0 || rows < 0 || int64(page.DictionaryPageHeader.V.NumValues) > 8*unpacked {
			return errors.New("a page has an impossible size")
		}
		content := make([]byte, at-start)
		if _, err := file.ReadAt(content, start); err != nil {
			return errShort
		}
		if err := checkContent(leaf, &page, content); err != nil {
			return err
		}
	}
	return nil
}
