package table

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/vector"
)

// notAPoint starts the text that stands for the coordinates of another geometry. So it is an error only if they are used.
const notAPoint = "geometry "

var errNotAPoint = errors.New("has no points or lines; export points, such as centroids")

// onDisk saves a stream, for the formats that are not read from start to end.
func (t *Table) onDisk(stream io.Reader) (path string, err error) {
	file, err := os.CreateTemp("", "krigo-")
	if err != nil {
		return "", err
	}
	t.closers = append(t.closers, func() { _ = os.Remove(file.Name()) })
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
	layer, err := vector.Open(ctx, path, first, t.layerOptions())
	if err != nil {
		return err
	}
	if !isCopy {
		t.Files = layer.Files
	}
	return t.adoptLayer(layer)
}

func (t *Table) startJSON(ctx context.Context, stream io.Reader) error {
	layer, err := vector.OpenJSON(ctx, stream, t.layerOptions())
	if err != nil {
		return err
	}
	return t.adoptLayer(layer)
}

func (t *Table) layerOptions() vector.Options {
	options := vector.Options{Name: t.Name, Layer: t.options.Sheet, Encoding: t.options.Encoding, Values: t.options.Values, Suits: t.options.Suits}
	if !t.options.Companion {
		options.LayerKey = "data.sheet"
	}
	return options
}

func (t *Table) adoptLayer(layer *vector.Layer) error {
	t.closers = append(t.closers, layer.Close)
	t.notes.Notices = append(t.notes.Notices, layer.Notices...)
	t.CRS, t.InDegrees, t.TypesDates = layer.CRS, layer.InDegrees, !layer.LacksDates
	if err := t.startTyped(layer.Noun, layer.Columns, layer.HasGeometry, layer.Next); err != nil {
		return err
	}
	shifted := func(columns []int) (moved []int) {
		for _, column := range columns {
			moved = append(moved, column+t.typed.axes)
		}
		return moved
	}
	t.Axes, t.Auxiliary, t.IDs = append(t.Axes, shifted(layer.Axes)...), append(t.Auxiliary, shifted(layer.Auxiliary)...), shifted(layer.IDs)
	return nil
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
