package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/vector"
)

// The limits of a file.
const (
	maxLineBytes     = 16 << 20
	maxColumns       = 100_000
	maxLines         = 100_000_000
	maxNumbers       = 500_000_000 // in the selected columns
	maxUnpackedBytes = 4 << 30     // of a packed file
	maxDocumentBytes = 1 << 30     // of each unpacked part of a workbook
)

// NoHeader, as Options.Header, names the columns "1", "2" and so on.
const NoHeader = -1

// Options settle what a file leaves ambiguous. What is left zero is worked out.
type Options struct {
	Delimiter string   // one character, "tab" or "space"
	Decimal   string   // "." or ","
	Encoding  string   // of text that is not Unicode
	Sheet     string   // or layer
	Header    int      // a line, or NoHeader
	Missing   []string // texts that stand for no value, beside the usual ones

	// Companion marks a file that takes its Decimal from another: it holds only where the file shows none.
	Companion bool
	// Known reports whether a cell is the name of a column that the caller expects. It helps to find the header.
	Known func(cell string) bool
	// Suits reports whether a header is that of the table that the caller wants. It picks among a workbook's sheets.
	Suits func(columns []string) bool
	// HasPlaces reports whether a header names coordinates, so that a column of WKT is not needed for them.
	HasPlaces func(columns []string) bool
	// Values are the columns that are to be mapped. They pick among the shapes of NetCDF variables.
	Values []string
	// Tables are found under their names, before any file.
	Tables []*Memory
}

// Notes are what the user is to be told. Each is a line that starts with a place.
type Notes struct {
	Notices  []string // guesses
	Warnings []string // what may be wrong
}

// Noticef adds a notice.
func (n *Notes) Noticef(format string, args ...any) {
	n.Notices = append(n.Notices, fmt.Sprintf(format, args...))
}

// Warnf adds a warning.
func (n *Notes) Warnf(format string, args ...any) {
	n.Warnings = append(n.Warnings, fmt.Sprintf(format, args...))
}

// Description is what the start of a file tells of its table.
type Description struct {
	Columns    []string   // as written; a column without a name has the empty string
	Unnamed    bool       // there is no header
	Positional bool       // a column may go by its number, as in GSLIB
	Sample     [][]string // the first rows, each with a cell for every column

	Axes       []int  // the columns x and y, if the format says which they are
	Geometry   bool   // they are columns 0 and 1, and have no names of their own
	CRS        string // of the axes, in a form that package crs reads; empty if the file names none
	InDegrees  bool   // it names none, but its format has the axes in degrees
	Auxiliary  []int  // columns that the format marks as no measurements
	TypesDates bool   // the format has a type for dates, so a column of numbers holds no spreadsheet's days
	IDs        []int  // columns that it marks as the ids of stations
}

// Table is an open file whose header has been read.
type Table struct {
	Name  string   // for messages
	Files []string // all that are read, such as the parts of a Shapefile
	Description

	notes      *Notes
	options    Options
	closers    []func()
	cancelled  func() error
	text       io.Reader // what follows head
	head       []byte
	headIsAll  bool
	size       int64 // of the text, or 0 if unknown
	dialect    dialect
	comments   bool       // a row that starts with # is one
	numbered   bool       // but not if it starts with an id such as #1
	headerEnds int        // the last line before the rows
	rowNoun    string     // what messages call a row of a format without lines
	typed      *typedRows // nil for text and workbooks
	points     pointColumn
	first      *Table // of several files
	parts      []part
	legacy     bool // the user has been told of a guessed code page
}

// Open reads the start of a file, or of standard input for "-". It and Read add to notes.
func Open(ctx context.Context, path string, options Options, notes *Notes) (*Table, error) {
	path, layer := vector.SplitPath(path)
	options.Sheet = cmp.Or(layer, options.Sheet)
	t := &Table{Name: path, options: options, notes: notes, cancelled: ctx.Err}
	if t.options.Known == nil {
		t.options.Known = func(string) bool { return false }
	}
	err := t.startNamed(ctx, path)
	if err == nil && len(t.Sample) == 0 && t.headIsAll {
		err = t.noRows()
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	t.findPoints()
	t.tellOfUnusedOptions(options)
	return t, nil
}

// tellOfUnusedOptions is no error, since one job may read text and other formats together.
func (t *Table) tellOfUnusedOptions(given Options) {
	if given.Delimiter != "" && t.dialect.converted {
		t.notes.Noticef("%s: its format has no use for data.delimiter", t.Name)
	}
	if given.Header != 0 && t.rowNoun != "" {
		t.notes.Noticef("%s: its format has no use for data.header", t.Name)
	}
}

// startNamed starts on what a path stands for: a table in memory, standard input or a file.
func (t *Table) startNamed(ctx context.Context, path string) error {
	for _, given := range t.options.Tables {
		if given.Name == path {
			return t.startMemory(given)
		}
	}
	if path == "-" {
		t.Name = "standard input"
		return t.start(ctx, "", os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return t.unreadable(err)
	}
	t.closers, t.Files = append(t.closers, func() { _ = file.Close() }), []string{path}
	return t.start(ctx, path, file)
}

// Close releases the file. Place still works.
func (t *Table) Close() {
	for _, release := range slices.Backward(t.closers) {
		release()
	}
	t.closers, t.text, t.head, t.typed = nil, nil, nil, nil
}

// Place names a line for a message.
func (t *Table) Place(line int) string {
	if t.parts != nil {
		return t.placeInParts(line)
	}
	if t.rowNoun != "" {
		return fmt.Sprintf("%s: %s %d", t.Name, t.rowNoun, line)
	}
	return fmt.Sprintf("%s:%d", t.Name, line)
}

func (t *Table) unreadable(err error) error {
	if cancelled := t.cancelled(); cancelled != nil {
		return cancelled
	}
	if errors.Is(err, fault.ErrInput) {
		return err
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.Inputf("%s: %w; check the path, which in a job is relative to the job file", t.Name, failure.Err)
	}
	return fault.Inputf("%s: damaged or cut short (%w); export or copy it again", t.Name, err)
}

func (t *Table) noRows() error {
	return fault.Inputf("%s: no rows under the header %s; give a row for each measurement", t.Name, spelling.List(t.Columns))
}
