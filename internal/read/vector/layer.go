package vector

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// The limits of a file.
const (
	maxLoadedBytes = 1 << 30 // of a part that is held in memory
	maxFeatures    = 100_000_000
	maxColumns     = 100_000
)

// Layer is an open table of features.
type Layer struct {
	Columns     []string
	HasGeometry bool
	Axes        []int  // without a geometry, the columns x and y if the format says which they are
	Auxiliary   []int  // columns that the format marks as no measurements
	IDs         []int  // columns that it marks as the ids of stations
	CRS         string // of the geometry or the axes, in a form that package crs reads; empty if the file names none
	InDegrees   bool   // the axes are longitude and latitude, on a datum that is not named
	LacksDates  bool   // the format has no type for them, so they may have been saved as numbers
	Noun        string // what messages call a row
	Files       []string
	Notices     []string

	name      string
	ctx       context.Context
	next      func(*Feature) error
	closers   []func()
	read      int
	converted bool // by GDAL
}

// Feature is a row. One without cells stands for a deleted row, and keeps the numbers of the others.
type Feature struct {
	Geometry Geometry
	Cells    []Cell
	// Position is that of a point as it is written, if some of its coordinates are no numbers.
	Position []Cell
}

// Next reads a feature into f, and reuses its memory. After the last it returns io.EOF.
func (l *Layer) Next(f *Feature) error {
	*f = Feature{Cells: f.Cells[:0]}
	l.read++
	err := guarded(func() error { return l.next(f) })
	switch {
	case err == io.EOF: //nolint:errorlint // an EOF inside another error is a cut file
		return io.EOF
	case err != nil:
		return l.failure(fmt.Sprintf("%s: %s %d", l.name, l.Noun, l.read), err)
	case l.read > maxFeatures:
		return fault.Inputf("%s: over %d features, the limit; thin the data or split the region", l.name, maxFeatures)
	}
	return l.ctx.Err()
}

// Close releases the files.
func (l *Layer) Close() {
	for _, release := range slices.Backward(l.closers) {
		release()
	}
	l.closers = nil
}

func (l *Layer) closeLater(source io.Closer) {
	l.closers = append(l.closers, func() { _ = source.Close() }) // nothing was written
}

func (l *Layer) noticef(format string, args ...any) {
	l.Notices = append(l.Notices, l.name+": "+fmt.Sprintf(format, args...))
}

func (l *Layer) noteLeftOut(names []string, why string) {
	if len(names) > 0 {
		l.noticef("left out %s, %s", spelling.List(names), why)
	}
}

// failure takes whatever has no message of its own for damage.
func (l *Layer) failure(place string, err error) error {
	switch {
	case l.ctx.Err() != nil:
		return l.ctx.Err()
	case errors.Is(err, fault.ErrInput):
		return err
	}
	return fault.Inputf("%s: damaged or cut short (%w); export or copy it again", place, err)
}

// guarded catches the panics with which libraries meet some damaged files.
func guarded(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return read()
}

// load reads a part that is needed whole.
func (l *Layer) load(source io.Reader) ([]byte, error) {
	whole, err := io.ReadAll(io.LimitReader(source, maxLoadedBytes+1))
	if len(whole) > maxLoadedBytes {
		return nil, fault.Inputf("%s: holds over %d GiB, the limit for this format; save it as Parquet or CSV", l.name, maxLoadedBytes>>30)
	}
	return whole, err
}
