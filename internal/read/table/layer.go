package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/vector"
)

// notAPoint starts the text that stands for the coordinates of another geometry. So it is an error only if they are used.
const notAPoint = "geometry "

var errNotAPoint = errors.New("is not one point; export points, such as centroids")

// closerFunc makes an io.Closer of a function.
type closerFunc func()

func (f closerFunc) Close() error {
	f()
	return nil
}

// onDisk saves a stream, for the formats that are not read from start to end.
func (t *Table) onDisk(stream io.Reader) (path string, err error) {
	file, err := os.CreateTemp("", "krigo-")
	if err != nil {
		return "", err
	}
	t.closers = append(t.closers, closerFunc(func() { _ = os.Remove(file.Name()) }))
	if _, err := io.Copy(file, t.limited(stream, maxUnpackedBytes)); err != nil {
		return "", errors.Join(t.unreadable(err), file.Close())
	}
	return file.Name(), file.Close()
}

// startLayer reads a format of package vector: the file at path or, if that is empty, the stream.
func (t *Table) startLayer(ctx context.Context, path string, stream io.Reader, first []byte) (err error) {
	first = slices.Clone(first)
	isCopy := path == ""
	if isCopy {
		if path, err = t.onDisk(stream); err != nil {
			return err
		}
	}
	options := vector.Options{Name: t.Name, Layer: t.options.Sheet, Encoding: t.options.Encoding, Values: t.options.Values, Suits: t.options.Suits}
	if !t.options.Companion {
		options.LayerKey = "data.sheet"
	}
	layer, err := vector.Open(ctx, path, first, options)
	if err != nil {
		return err
	}
	t.closers = append(t.closers, closerFunc(layer.Close))
	t.notes.Notices = append(t.notes.Notices, layer.Notices...)
	if !isCopy {
		t.Files = layer.Files
	}
	text := &layerText{layer: layer}
	if err := text.lookAhead(); err != nil {
		return err
	}
	noun, names := "row", layer.Columns
	if layer.HasGeometry {
		noun, names = "feature", t.withGeometry(names, text.hasZ)
	}
	shifted := func(columns []int) (moved []int) {
		for _, column := range columns {
			moved = append(moved, column+len(names)-len(layer.Columns))
		}
		return moved
	}
	t.Axes, t.Auxiliary, t.IDs = append(t.Axes, shifted(layer.Axes)...), append(t.Auxiliary, shifted(layer.Auxiliary)...), shifted(layer.IDs)
	t.CRS, t.InDegrees, t.size = layer.CRS, layer.InDegrees, 0
	return t.startRecords(noun, names, text)
}

// withGeometry puts the coordinates before the other columns. A column z keeps its name, since it is often the value.
func (t *Table) withGeometry(attributes []string, hasZ bool) (names []string) {
	t.Geometry, t.Axes = true, []int{0, 1}
	names = []string{"x", "y"}
	if hasZ {
		names, t.Auxiliary = append(names, FreeAxisName("z", attributes)), []int{2}
	}
	for _, name := range attributes {
		if name == "x" || name == "y" {
			name = "properties." + name
		}
		names = append(names, name)
	}
	return names
}

// FreeAxisName names a coordinate of a geometry, beside columns of which one may have that name.
func FreeAxisName(axis string, columns []string) string {
	if slices.ContainsFunc(columns, func(name string) bool { return strings.EqualFold(name, axis) }) {
		return "geometry." + axis
	}
	return axis
}

// layerText streams a layer as tab-separated text, with a line for each feature.
type layerText struct {
	layer   *vector.Layer
	ahead   []vector.Feature
	hasZ    bool
	feature vector.Feature
	pending bytes.Buffer
	err     error // that ended the layer
}

// lookAhead finds out whether the points have heights, which not every format says.
func (l *layerText) lookAhead() error {
	for l.layer.HasGeometry && len(l.ahead) < sampleRows && !l.hasZ {
		var f vector.Feature
		if l.err = l.layer.Next(&f); errors.Is(l.err, io.EOF) {
			return nil
		} else if l.err != nil {
			return l.err
		}
		l.ahead = append(l.ahead, f)
		l.hasZ = len(f.Geometry.Points) > 0 && !math.IsNaN(f.Geometry.Points[0].Z)
		if len(f.Geometry.Polygons) > 0 {
			break
		}
	}
	return nil
}

func (l *layerText) Read(into []byte) (int, error) {
	for i := range l.ahead {
		l.write(&l.ahead[i])
	}
	l.ahead = nil
	for l.pending.Len() < len(into) && l.err == nil {
		if l.err = l.layer.Next(&l.feature); l.err == nil {
			l.write(&l.feature)
		}
	}
	if l.pending.Len() == 0 {
		return 0, l.err
	}
	return l.pending.Read(into)
}

func (l *layerText) write(f *vector.Feature) {
	line := l.pending.AvailableBuffer()
	if isDeleted := len(f.Cells) < len(l.layer.Columns); l.layer.HasGeometry && !isDeleted {
		for _, cell := range coordinateCells(f.Geometry, l.hasZ) {
			line = append(append(line, cell...), '\t')
		}
	}
	for _, cell := range f.Cells {
		if cell.IsWords {
			line = append(line, typedText(cell.Text)...)
		} else {
			line = append(line, oneLine(cell.Text)...)
		}
		line = append(line, '\t')
	}
	l.pending.Write(append(bytes.TrimSuffix(line, []byte{'\t'}), '\n'))
}

// coordinateCells are x, y and maybe z.
func coordinateCells(g vector.Geometry, hasZ bool) []string {
	cells := [3]string{"NA", "NA", "NA"}
	switch {
	case g.Type() != "Point":
		cells[0], cells[1] = notAPoint+g.Type(), notAPoint+g.Type()
	case len(g.Points) == 1:
		for axis, coordinate := range [...]float64{g.Points[0].X, g.Points[0].Y, g.Points[0].Z} {
			cells[axis] = strconv.FormatFloat(coordinate, 'f', -1, 64)
		}
	}
	if hasZ {
		return cells[:]
	}
	return cells[:2]
}
