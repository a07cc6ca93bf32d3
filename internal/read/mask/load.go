package mask

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
)

const maxVertices = 16 << 20

const cureForKind = "a mask takes polygons, or lines that close"

// Load reads the polygons of a format of package vector.
func Load(ctx context.Context, path string) (*Mask, error) {
	layer, err := vector.OpenShapes(ctx, path, vector.Options{Polygons: true})
	if missing, ok := err.(*fs.PathError); ok { //nolint:errorlint // one inside another error has its cure
		return nil, fault.Inputf("target.mask: %w; check the path, which is relative to the job file", missing)
	} else if err != nil {
		return nil, err
	}
	defer layer.Close()
	polygons, err := readPolygons(layer, path)
	if err != nil {
		return nil, err
	}
	m := newMask(polygons)
	if m == nil {
		return nil, fault.Inputf("%s: no polygon with an area; %s", path, cureForKind)
	}
	if m.CRS, err = crs.Read(layer.CRS); err != nil {
		return nil, fault.Inputf("%s: %w, in the file", path, err)
	}
	m.InDegrees = layer.InDegrees && max(-m.bound.Left(), m.bound.Right()) <= 360 && max(-m.bound.Bottom(), m.bound.Top()) <= 90
	m.Files, m.Notices = layer.Files, layer.Notices
	return m, nil
}

func readPolygons(layer *vector.Layer, path string) (polygons orb.MultiPolygon, err error) {
	var feature vector.Feature
	var lines [][]vector.Point
	for number, vertices := 1, 0; ; number++ {
		if err := layer.Next(&feature); errors.Is(err, io.EOF) {
			return withEnclosed(polygons, lines, path)
		} else if err != nil {
			return nil, err
		}
		g := feature.Geometry
		count, finite := countVertices(g)
		vertices += count
		switch {
		case g.Other != "" || len(g.Points)+len(feature.Position) > 0:
			return nil, fault.Inputf("%s: feature %d: the type is %q; %s", path, number, g.Type(), cureForKind)
		case !finite:
			return nil, fault.Inputf("%s: feature %d: a corner is no number; export the polygons again", path, number)
		case vertices > maxVertices:
			return nil, fault.Inputf("%s: over the limit of %d corners for a mask; simplify its polygons", path, maxVertices)
		}
		polygons = append(polygons, g.Polygons...)
		lines = append(lines, g.Lines...)
	}
}

// withEnclosed adds what lines enclose. They make one polygon, so that a ring within another is a hole, as an island in a lake is.
func withEnclosed(polygons orb.MultiPolygon, lines [][]vector.Point, path string) (orb.MultiPolygon, error) {
	rings, looseEnd := vector.JoinRings(lines)
	if looseEnd != nil {
		return nil, fault.Inputf("%s: a line ends at (%.10g, %.10g), and no other carries it on; %s", path, looseEnd.X(), looseEnd.Y(), cureForKind)
	}
	if len(rings) > 0 {
		polygons = append(polygons, rings)
	}
	return polygons, nil
}

func countVertices(g vector.Geometry) (count int, finite bool) {
	sum := 0.0
	for _, p := range g.Vertices() {
		count, sum = count+1, sum+p.X+p.Y
	}
	for _, ring := range slices.Concat(g.Polygons...) {
		for _, p := range ring {
			count, sum = count+1, sum+p.X()+p.Y()
		}
	}
	return count, !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
