package output

import (
	"errors"
	"fmt"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// Writer writes all the outputs of a run. It is for one goroutine.
type Writer struct {
	layout     Layout
	files      []*atomicfile.File
	sinks      []sink
	notices    []string
	step, next int   // the tile that is due
	err        error // once set, nothing more is written
}

// Create does what Check does, refuses what a format or the disk cannot hold, and starts the files.
func Create(paths, inputs []string, layout Layout) (*Writer, error) {
	if (layout.Grid == nil) == (layout.Points == nil) || len(layout.written()) == 0 {
		return nil, errors.New("output: a layout needs fields, and either a grid or points")
	}
	if layout.Grid != nil {
		if err := layout.Grid.Validate(); err != nil {
			return nil, fault.Inputf("target: %w; check target.extent and target.cell, which are in the unit of the coordinates", err)
		}
	}
	w := &Writer{layout: layout}
	var plans []plan
	var names []string
	for _, path := range paths {
		planOutput, err := plannerFor(path)
		if err != nil {
			return nil, err
		}
		p, err := planOutput(path, &w.layout)
		if err != nil {
			return nil, err
		}
		plans, names, w.notices = append(plans, p), append(names, p.paths...), append(w.notices, p.notices...)
	}
	var err error
	if w.files, err = createAll(names, inputs); err != nil {
		return nil, err
	}
	if err := w.open(plans); err != nil {
		w.Abort()
		return nil, err
	}
	return w, nil
}

func (w *Writer) open(plans []plan) error {
	budget, first := spaceBudget{}, 0
	for _, p := range plans {
		if err := budget.claim(w.files[first], p.bytes); err != nil {
			return err
		}
		first += len(p.paths)
	}
	files := w.files
	for _, p := range plans {
		for i, path := range p.paths {
			if text, isSidecar := p.sidecars[path]; isSidecar {
				if err := writeAll(files[i], []byte(text)); err != nil {
					return err
				}
			}
		}
		s, err := p.open(files[:len(p.paths)])
		if err != nil {
			return err
		}
		w.sinks, files = append(w.sinks, s), files[len(p.paths):]
	}
	return nil
}

// Paths lists every file that Commit writes. An ASCII grid can be several.
func (w *Writer) Paths() []string {
	var paths []string
	for _, file := range w.files {
		paths = append(paths, file.Name())
	}
	return paths
}

// Notices tells the user where a format holds less than the run gives, or holds it in other files.
func (w *Writer) Notices() []string { return w.notices }

// Write takes the next tile: time by time, within a time level by level, and within a level the targets in order.
// It keeps none of the slices.
func (w *Writer) Write(tile Tile) error {
	if w.err == nil {
		w.err = w.write(tile)
	}
	return w.err
}

func (w *Writer) write(tile Tile) error {
	l := &w.layout
	if len(tile.Values) != len(l.Fields) {
		return fmt.Errorf("output: a tile has %d fields, not %d", len(tile.Values), len(l.Fields))
	}
	count := tile.targets()
	if l.step(tile) != w.step || tile.Level < 0 || tile.Level >= l.levelCount() ||
		tile.First != w.next || w.step == l.steps() || tile.First+count > l.targets() ||
		l.Grid != nil && count%l.Grid.Columns != 0 ||
		slices.ContainsFunc(tile.Values, func(values []float64) bool { return len(values) != count }) {
		return fmt.Errorf("output: the tile of %d targets from %d at time %d and level %d does not fit at target %d of pass %d",
			count, tile.First, tile.Time, tile.Level, w.next, w.step)
	}
	for _, s := range w.sinks {
		if err := s.write(tile); err != nil {
			return err
		}
	}
	w.next += count
	if w.next == l.targets() {
		w.step, w.next = w.step+1, 0
	}
	return nil
}

// Commit puts all the outputs in place, or none.
func (w *Writer) Commit() error {
	defer w.Abort()
	if w.err != nil {
		return w.err
	}
	if w.step < w.layout.steps() && w.layout.targets() > 0 {
		return fmt.Errorf("output: the tiles stop at target %d of pass %d", w.next, w.step)
	}
	for _, s := range w.sinks {
		if err := s.finish(); err != nil {
			return err
		}
	}
	return atomicfile.Commit(w.files...)
}

// Abort drops whatever has not been committed.
func (w *Writer) Abort() {
	for _, s := range w.sinks {
		if points, ok := s.(*vectorSink); ok {
			points.Discard()
		}
	}
	discardAll(w.files)
	w.err = errors.New("output: the writer is closed")
}
