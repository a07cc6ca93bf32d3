package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
)

// interruptible ends a wait for a pipe or a terminal when ctx ends.
func (t *Table) interruptible(ctx context.Context, source io.Reader) io.Reader {
	reader, writer := io.Pipe()
	t.closers = append(t.closers, func() { _ = reader.Close() })
	go func() {
		stop := context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
		defer stop()
		_, err := io.Copy(writer, source)
		writer.CloseWithError(err)
	}()
	return reader
}

type limitedReader struct {
	source  io.Reader
	left    int64
	refusal error
}

// limited fails, where io.LimitReader would end, once source has given more than limit bytes.
func (t *Table) limited(source io.Reader, limit int64) io.Reader {
	return &limitedReader{source, limit, t.tooLarge(limit)}
}

func (t *Table) tooLarge(limit int64) error {
	return fault.Inputf("%s: holds over %d GiB, the limit for this format; give the table as a plain CSV file", t.Name, limit>>30)
}

func (r *limitedReader) Read(into []byte) (int, error) {
	n, err := r.source.Read(into)
	r.left -= int64(n)
	if r.left < 0 {
		return 0, r.refusal
	}
	return n, err
}

// plainLines ends every line with a line feed, and blanks the NULs and end-of-file marks that old programs pad with.
type plainLines struct {
	source  io.Reader
	afterCR bool
}

func (r *plainLines) Read(into []byte) (int, error) {
	n, err := r.source.Read(into)
	rest, kept := into[:n], 0
	for len(rest) > 0 {
		if r.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, r.afterCR = bytes.Cut(rest, []byte{'\r'})
		kept += copy(into[kept:], line)
		if r.afterCR {
			into[kept] = '\n'
			kept++
		}
	}
	for _, pad := range [...]byte{0, 0x1a} {
		for i := bytes.IndexByte(into[:kept], pad); i >= 0 && i < kept; i++ {
			if into[i] == pad {
				into[i] = ' '
			}
		}
	}
	return kept, err
}

// readMore appends up to n bytes.
func readMore(source io.Reader, text []byte, n int) (longer []byte, ended bool, err error) {
	text = slices.Grow(text, n+1)
	for want := len(text) + n; len(text) < want; {
		got, err := source.Read(text[len(text):want])
		text = text[:len(text)+got]
		if errors.Is(err, io.EOF) {
			return text, true, nil
		} else if err != nil {
			return nil, false, err
		}
	}
	return text, false, nil
}
