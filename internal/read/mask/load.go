package mask

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
)

// The limits of a mask.
const (
	maxFileBytes = 256 << 20 // of GeoJSON
	maxVertices  = 16 << 20
)

const cureForKind = "a mask takes polygons and multipolygons"

// Load reads the polygons of GeoJSON, or of a format of package vector.
func Load(ctx context.Context, given string) (*Mask, error) {
	path, layer := vector.SplitPath(given)
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Inputf("target.mask: %w; check the path, which is relative to the job file", err)
	}
	defer file.Close()
	const sniffBytes = 4096
	first, err := io.ReadAll(io.LimitReader(file, sniffBytes))
	if len(first) == 0 {
		first = nil // as for a folder
	}
	if vector.Recognises(path, first) {
		return loadLayer(ctx, path, first, vector.Options{Name: path, Layer: layer, Polygons: true})
	}
	rest, restErr := io.ReadAll(io.LimitReader(file, maxFileBytes))
	switch {
	case err != nil || restErr != nil:
		return nil, fault.Inputf("target.mask: %w; give a file of polygons, such as GeoJSON", cmp.Or(err, restErr))
	case len(first)+len(rest) > maxFileBytes:
		return nil, fault.Inputf("%s: over the limit of %d MB for a mask; simplify its polygons", path, maxFileBytes>>20)
	case layer != "":
		return nil, fault.Inputf("%s: GeoJSON has no layers; remove %s from the path", path, spelling.Quote(layer))
	}
	return parse(path, append(first, rest...))
}

func loadLayer(ctx context.Context, path string, first []byte, options vector.Options) (*Mask, error) {
	layer, err := vector.Open(ctx, path, first, options)
	if err != nil {
		return nil, err
	}
	defer layer.Close()
	var polygons orb.MultiPolygon
	var feature vector.Feature
	for number, vertices := 1, 0; ; number++ {
		if err := layer.Next(&feature); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if g := feature.Geometry; g.Other != "" || len(g.Points) > 0 {
			return nil, fault.Inputf("%s: feature %d: the type is %q; %s", path, number, g.Type(), cureForKind)
		}
		count, finite := countVertices(feature.Geometry.Polygons)
		vertices += count
		switch {
		case !finite:
			return nil, fault.Inputf("%s: feature %d: a corner is no number; export the polygons again", path, number)
		case vertices > maxVertices:
			return nil, fault.Inputf("%s: over the limit of %d corners for a mask; simplify its polygons", path, maxVertices)
		}
		polygons = append(polygons, feature.Geometry.Polygons...)
	}
	m, err := fromPolygons(path, polygons, layer.CRS)
	if err != nil {
		return nil, err
	}
	m.Files, m.Notices = layer.Files, layer.Notices
	return m, nil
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

// fromPolygons takes the CRS as the file writes it.
func fromPolygons(path string, polygons orb.MultiPolygon, system string) (m *Mask, err error) {
	m = newMask(polygons)
	if m == nil {
		return nil, fault.Inputf("%s: no polygon with an area; %s", path, cureForKind)
	}
	if m.CRS, err = crs.Read(system); err != nil {
		return nil, fault.Inputf("%s: %w, in the file", path, err)
	}
	return m, nil
}
