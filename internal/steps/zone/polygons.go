package zone

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/project"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/charset"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/read/vector"
	"github.com/krigo/krigo/internal/steps/target"
)

func (z *Zones) readPolygons(ctx context.Context, job *config.Job, s sizes, log *notes.Log) error {
	path := job.Zones.File
	layer, err := vector.OpenShapes(ctx, path, vector.Options{Polygons: true})
	if errors.Is(err, fs.ErrNotExist) {
		return job.Errorf("zones.file", "%w; check the path, which is relative to the job file", err)
	} else if err != nil {
		return err
	}
	defer layer.Close()
	if err := z.readFeatures(job, layer, log); err != nil {
		return err
	}
	log.Tell(layer.Notices, nil)
	z.Files = layer.Files

	bound := z.list[0].shape.Bound()
	for _, one := range z.list {
		bound = bound.Union(one.shape.Bound())
	}
	overlay := target.Overlay{Key: "zones.file", Path: path, InDegrees: layer.InDegrees}
	overlay.Extent = raster.Grid{XMin: bound.Left(), YMin: bound.Bottom(), XMax: bound.Right(), YMax: bound.Top()}
	if overlay.CRS, err = crs.Read(layer.CRS); err != nil {
		return fault.Inputf("%s: %w, in the file", path, err)
	}
	toMaps, err := s.FromOverlay(job, overlay, log)
	if err != nil {
		return err
	}
	for i := 0; i < len(z.list) && !toMaps.IsIdentity(); i++ {
		one := &z.list[i]
		if one.shape = transformed(one.shape, toMaps); math.IsNaN(planar.Area(one.shape)) {
			return fault.Inputf("%s: the zone %s lies beyond the reach of %s; check the file's CRS", path, spelling.Quote(one.id), toMaps.To)
		}
	}
	return parallel.Chunks(ctx, len(z.list), 1, func(i, _ int) { s.overlap(&z.list[i]) })
}

func (z *Zones) readFeatures(job *config.Job, layer *vector.Layer, log *notes.Log) error {
	path, column := job.Zones.File, slices.Index(layer.Columns, job.Zones.ID)
	switch {
	case job.Zones.ID == "":
		column = -1
		log.Noticef("the zones are numbered in the order of %s; zones.id names them by a column", path)
	case len(layer.Columns) == 0:
		return job.Errorf("zones.id", "%s has no columns; remove this key", path)
	case column < 0:
		return job.Errorf("zones.id", "%s has no column %s; use %s", path, spelling.Quote(job.Zones.ID), spelling.Or(layer.Columns))
	default:
		z.idName = job.Zones.ID
	}
	var feature vector.Feature
	for number := 1; ; number++ {
		if err := layer.Next(&feature); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		g, id := feature.Geometry, strconv.Itoa(number)
		if column >= 0 && column < len(feature.Cells) {
			id = string(charset.ToUTF8(feature.Cells[column].AppendText(nil)))
		}
		switch area := planar.Area(g.Polygons); {
		case g.Other != "" || len(g.Points)+len(g.Lines) > 0:
			return fault.Inputf("%s: feature %d: the type is %q; a zone takes polygons and multipolygons", path, number, g.Type())
		case len(g.Polygons) == 0:
			log.Warn(fmt.Sprintf("%s: feature %d has no shape, and is left out of the zones", path, number))
		case !(area > 0) || math.IsInf(area, 0):
			return fault.Inputf("%s: feature %d encloses no area; repair its polygon, or remove it", path, number)
		default:
			z.list = append(z.list, zone{id: id, shape: closed(g.Polygons)})
		}
	}
	if len(z.list) == 0 {
		return fault.Inputf("%s: no polygon; a zone takes polygons and multipolygons", path)
	}
	return nil
}

// closed copies a shape without its empty rings, and ends each of the others where it starts.
func closed(shape orb.MultiPolygon) (whole orb.MultiPolygon) {
	for _, polygon := range shape.Clone() {
		polygon = slices.DeleteFunc(polygon, func(ring orb.Ring) bool { return len(ring) < 3 })
		for i, ring := range polygon {
			if ring[0] != ring[len(ring)-1] {
				polygon[i] = append(ring, ring[0])
			}
		}
		if len(polygon) > 0 {
			whole = append(whole, polygon)
		}
	}
	return whole
}

// densified copies a shape with corners along its long edges, which a projection would bend.
func densified(shape orb.MultiPolygon) orb.MultiPolygon {
	const piecesAcross = 32
	bound, dense := shape.Bound(), shape.Clone()
	longest := planar.Distance(bound.Min, bound.Max) / piecesAcross
	for _, polygon := range dense {
		for i, ring := range polygon {
			polygon[i] = nil
			for j, from := range ring {
				to := ring[min(j+1, len(ring)-1)]
				pieces := math.Floor(planar.Distance(from, to)/longest) + 1
				for k := 0.0; k < pieces; k++ {
					polygon[i] = append(polygon[i], orb.Point{from[0] + (to[0]-from[0])*k/pieces, from[1] + (to[1]-from[1])*k/pieces})
				}
			}
		}
	}
	return dense
}

func transformed(shape orb.MultiPolygon, t *crs.Transform) orb.MultiPolygon {
	return project.MultiPolygon(densified(shape), func(p orb.Point) orb.Point {
		t.Apply(p[:1], p[1:])
		return p
	})
}

// areaOf is in the unit of sizes.area.
func (s sizes) areaOf(shape orb.MultiPolygon) float64 {
	if !s.geographic || len(shape) == 0 {
		return planar.Area(shape)
	}
	return planar.Area(project.MultiPolygon(densified(shape), func(p orb.Point) orb.Point {
		return orb.Point{p[0] * metresPerDegree, math.Sin(p[1]*radian) * metresPerDegree / radian}
	}))
}

// overlap finds the parts of a zone with a shape.
func (s sizes) overlap(z *zone) {
	turns := []float64{0}
	if s.geographic {
		turns = []float64{0, -360, 360} // the zone and the targets may count longitudes differently
	}
	if s.Grid == nil {
		bound := z.shape.Bound()
		z.parts = s.partsWhere(func(place int) bool {
			return slices.ContainsFunc(turns, func(turn float64) bool {
				p := orb.Point{s.Points.X[place] + turn, s.Points.Y[place]}
				return bound.Contains(p) && planar.MultiPolygonContains(z.shape, p)
			})
		})
		return
	}
	g, whole := s.Grid, s.areaOf(z.shape)
	z.outside = whole
	for _, turn := range turns {
		within := clip.MultiPolygon(orb.Bound{Min: orb.Point{g.XMin + turn, g.YMin}, Max: orb.Point{g.XMax + turn, g.YMax}}, z.shape.Clone())
		z.outside -= s.areaOf(within)
		s.addCells(z, g.Bounds(), project.MultiPolygon(within, func(p orb.Point) orb.Point {
			return orb.Point{(p[0] - turn - g.XMin) / g.CellWidth(), (g.YMax - p[1]) / g.CellHeight()}
		}))
	}
	if z.outside < rounding*whole {
		z.outside = 0
	}
}

// rounding is the share of an area that counts as none.
const rounding = 1e-9

// addCells halves a rectangle of cells until it is wholly inside the shape, wholly outside, or one cell. The shape is
// in columns and rows, and is used up.
func (s sizes) addCells(z *zone, cells image.Rectangle, shape orb.MultiPolygon) {
	shape = clip.MultiPolygon(orb.Bound{
		Min: orb.Point{float64(cells.Min.X), float64(cells.Min.Y)}, Max: orb.Point{float64(cells.Max.X), float64(cells.Max.Y)},
	}, shape)
	area, count := planar.Area(shape), cells.Dx()*cells.Dy()
	if area <= rounding*rounding {
		return
	}
	if count == 1 || math.Abs(area-float64(count)) < rounding {
		for row := cells.Min.Y; row < cells.Max.Y; row++ {
			first := row * s.Grid.Columns
			inside := s.area(first) * min(1, area/float64(count))
			for column := cells.Min.X; column < cells.Max.X; column++ {
				z.parts = append(z.parts, part{int32(first + column), inside})
			}
		}
		return
	}
	first, second := cells, cells
	if cells.Dx() > cells.Dy() {
		first.Max.X -= cells.Dx() / 2
		second.Min.X = first.Max.X
	} else {
		first.Max.Y -= cells.Dy() / 2
		second.Min.Y = first.Max.Y
	}
	s.addCells(z, first, shape.Clone())
	s.addCells(z, second, shape)
}
