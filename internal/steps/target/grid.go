package target

import (
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/write/output"
)

// The grid for a job that has none has about this many cells along its longer side, and fewer with many sheets.
const (
	defaultSide, leastDefaultSide = 400, 100
	defaultCells                  = 16e6
)

// DefaultPlaces is about the size of that grid.
const DefaultPlaces = defaultSide * defaultSide

// chooseGrid completes the job's grid.
func (r reader) chooseGrid(t *Targets) (g raster.Grid, err error) {
	keys := r.job.Target
	switch {
	case len(keys.Extent) > 0:
		g = raster.Grid{XMin: keys.Extent[0], YMin: keys.Extent[1], XMax: keys.Extent[2], YMax: keys.Extent[3]}
		if t.isGeographic() && (max(-g.XMin, g.XMax) > 540 || max(-g.YMin, g.YMax) > 90) {
			return g, r.job.Errorf("target.extent", "%v is not in degrees, as the map is; give longitudes and latitudes, or its CRS in target.crs", keys.Extent)
		}
	case t.Mask != nil:
		g, err = r.maskExtent(t)
	default:
		g, err = r.dataExtent(t)
	}
	if err != nil {
		return g, err
	}
	if len(keys.Size) > 0 {
		g.Columns, g.Rows = keys.Size[0], keys.Size[1]
		return g, r.checkGrid("target.size", g)
	}
	cell := keys.Cell
	if t.isGeographic() && cell > 90 {
		return g, r.job.Errorf("target.cell", "%s is in degrees, as the coordinates are, and too large; 0.01 is about a kilometre", output.Number(cell))
	}
	if cell == 0 {
		side := max(leastDefaultSide, min(defaultSide, math.Sqrt(defaultCells/float64(t.Sheets()))))
		cell = roundNumberAbove(max(g.XMax-g.XMin, g.YMax-g.YMin) / side)
	}
	if len(keys.Extent) == 0 {
		g.XMin, g.YMax = math.Floor(g.XMin/cell)*cell, math.Ceil(g.YMax/cell)*cell
	}
	if t.isGeographic() {
		g.YMax = min(g.YMax, 90)
	}
	whole := wholeCells(g, cell)
	if t.isGeographic() && whole.Rows > 1 && whole.Y(whole.Rows-1) < -90 {
		whole.Rows, whole.YMin = whole.Rows-1, whole.YMin+cell // that row would lie beyond the pole
	}
	if err := r.checkGrid("target.cell", whole); err != nil {
		return g, err
	}
	if len(keys.Extent) == 0 || keys.Cell == 0 {
		size := strings.TrimSpace(output.Number(cell) + " " + t.systems.maps.UnitName())
		r.log.Noticef("chose a grid of %d by %d cells of %s; target.extent and target.cell change it", whole.Columns, whole.Rows, size)
	} else if whole.XMax != g.XMax || whole.YMin != g.YMin {
		r.log.Noticef("target.extent is no whole number of cells, so it now ends at x = %s and y = %s", output.Number(whole.XMax), output.Number(whole.YMin))
	}
	return whole, nil
}

// wholeCells keeps the north-west corner, and moves the other edges out to whole cells.
func wholeCells(g raster.Grid, cell float64) raster.Grid {
	fit := func(length float64) (cells int, excess float64) {
		const rounding = 1e-6
		count := max(1, math.Ceil(length/cell-rounding))
		excess = count*cell - length
		if excess < rounding*cell {
			excess = 0
		}
		return int(min(count, 1e15)), excess
	}
	var east, south float64
	g.Columns, east = fit(g.XMax - g.XMin)
	g.Rows, south = fit(g.YMax - g.YMin)
	g.XMax, g.YMin = g.XMax+east, g.YMin-south
	return g
}

func roundNumberAbove(v float64) float64 {
	exponent := int(math.Floor(math.Log10(v)))
	for _, digits := range []float64{10, 20, 25, 50} {
		round := digits * math.Pow10(exponent-1)
		if exponent < 1 {
			round = digits / math.Pow10(1-exponent) // a negative power of ten is inexact
		}
		if round >= v {
			return round
		}
	}
	return math.Pow10(exponent + 1)
}

func (r reader) dataExtent(t *Targets) (raster.Grid, error) {
	x, y := withoutNaN(transformed(t.systems.fromData, r.data.X, r.data.Y))
	if len(x) == 0 {
		return raster.Grid{}, r.job.Errorf("target.crs", "the data lies beyond the reach of %s; choose a CRS for its part of the earth", t.systems.maps)
	}
	return boxAround(x, y, t.isGeographic()), nil
}

// longitudeSpan is the narrower of those in the two conventions, which differ across the date line. It is turned
// so that most of the places keep their longitude, where a GIS will look for them.
func longitudeSpan(longitudes []float64) (west, east float64) {
	west, east = slices.Min(longitudes), slices.Max(longitudes)
	for _, middle := range []float64{0, 180} {
		low, high := math.Inf(1), math.Inf(-1)
		for _, longitude := range longitudes {
			longitude = middle + math.Remainder(longitude-middle, 360)
			low, high = min(low, longitude), max(high, longitude)
		}
		if high-low < east-west-1e-6 {
			west, east = low, high
		}
	}
	best, most := 0.0, 0
	for _, turn := range []float64{0, -360, 360} {
		kept := 0
		for _, longitude := range longitudes {
			if longitude >= west+turn-1e-9 && longitude <= east+turn+1e-9 {
				kept++
			}
		}
		if kept > most {
			best, most = turn, kept
		}
	}
	return west + best, east + best
}

// boxAround has some area even for one point or a straight line.
func boxAround(x, y []float64, geographic bool) raster.Grid {
	g := raster.Grid{XMin: slices.Min(x), XMax: slices.Max(x), YMin: slices.Min(y), YMax: slices.Max(y)}
	if geographic {
		g.XMin, g.XMax = longitudeSpan(x)
	}
	margin := max(g.XMax-g.XMin, g.YMax-g.YMin) / 20
	if margin == 0 {
		margin = 0.5
	}
	if g.XMin == g.XMax {
		g.XMin, g.XMax = g.XMin-margin, g.XMax+margin
	}
	if g.YMin == g.YMax {
		g.YMin, g.YMax = g.YMin-margin, g.YMax+margin
	}
	return g
}

func (r reader) checkGrid(key string, g raster.Grid) error {
	if err := g.Validate(); err != nil {
		return r.job.Errorf(key, "%w; cells are in the unit of the coordinates, which span %.6g by %.6g", err, g.XMax-g.XMin, g.YMax-g.YMin)
	}
	return nil
}
