package mask

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
)

const maxVertices = 16 << 20

const cureForKind = "a mask takes polygons and multipolygons"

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
	for number, vertices := 1, 0; ; number++ {
		if err := layer.Next(&feature); errors.Is(err, io.EOF) {
			return polygons, nil
		} else if err != nil {
			return nil, err
		}
		g := feature.Geometry
		count, finite := countVertices(g.Polygons)
		vertices += count
		switch {
		case g.Other != "" || len(g.Points)+len(g.Lines)+len(feature.Position) > 0:
			return nil, fault.Inputf("%s: feature %d: the type is %q; %s", path, number, g.Type(), cureForKind)
		case !finite:
			return nil, fault.Inputf("%s: feature %d: a corner is no number; export the polygons again", path, number)
		case vertices > maxVertices:
			return nil, fault.Inputf("%s: over the limit of %d corners for a mask; simplify its polygons", path, maxVertices)
		}
		polygons = append(polygons, g.Polygons...)
	}
}

func countVertices(polygons orb.MultiPolygon) (count int, finite bool) {
	for _, polygon := range polygons {
		for _, ring := range polygon {
			for _, p := range ring {
				if sum := p[0] + p[1]; math.IsNaN(sum) || math.IsInf(sum, 0) {
					return count, false
				}
			}
			count += len(ring)
		}
	}
	return count, true
}
