package target

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/raster"
)

// The grid for a job that has none has about this many cells along its longer side, and fewer with many sheets.
const (
	defaultSide, leastDefaultSide = 400, 100
	defaultCells                  = 16e6
)

// DefaultPlaces is about the size of that grid.
const DefaultPlaces = defaultSide * defaultSide

// chooseGrid completes the job's grid, for so many sheets.
func (r reader) chooseGrid(t *Targets, sheets int) (raster.Grid, error) {
	keys := r.job.Target
	if keys.Like != "" {
		header, err := raster.ReadHeader(keys.Like)
		if err == nil {
			err = r.checkRasterCRS("target.like", keys.Like, header)
		}
		return header.Grid, err
	}
	var g raster.Grid
	switch {
	case len(keys.Extent) > 0:
		g = raster.Grid{XMin: keys.Extent[0], YMin: keys.Extent[1], XMax: keys.Extent[2], YMax: keys.Extent[3]}
		if r.data.Geographic && (max(-g.XMin, g.XMax) > 360 || max(-g.YMin, g.YMax) > 90) {
			return g, r.job.Errorf("target.extent", "%v is not in degrees, as the data is; give longitudes and latitudes", keys.Extent)
		}
	case len(t.rasters) > 0 && keys.Cell == 0 && len(keys.Size) == 0:
		r.log.Noticef("the grid is that of the drift raster; target.extent and target.cell change it")
		return t.rasters[0].Grid, nil
	case t.Mask != nil:
		g.XMin, g.YMin, g.XMax, g.YMax = t.Mask.Bounds()
	default:
		g = r.dataExtent()
	}
	if len(keys.Size) > 0 {
		g.Columns, g.Rows = keys.Size[0], keys.Size[1]
		return g, r.checkGrid("target.size", g)
	}
	cell := keys.Cell
	if r.data.Geographic && cell > 90 {
		return g, r.job.Errorf("target.cell", "%s is in degrees, as the coordinates are, and too large; 0.01 is about a kilometre", output.Number(cell))
	}
	if cell == 0 {
		side := max(leastDefaultSide, min(defaultSide, math.Sqrt(defaultCells/float64(sheets))))
		cell = roundNumberAbove(max(g.XMax-g.XMin, g.YMax-g.YMin) / side)
	}
	if len(keys.Extent) == 0 {
		g.XMin, g.YMax = math.Floor(g.XMin/cell)*cell, math.Ceil(g.YMax/cell)*cell
	}
	if r.data.Geographic {
		g.YMax = min(g.YMax, 90)
	}
	whole := wholeCells(g, cell)
	if r.data.Geographic && whole.Rows > 1 && whole.Y(whole.Rows-1) < -90 {
		whole.Rows, whole.YMin = whole.Rows-1, whole.YMin+cell // that row would lie beyond the pole
	}
	if err := r.checkGrid("target.cell", whole); err != nil {
		return g, err
	}
	if len(keys.Extent) == 0 || keys.Cell == 0 {
		r.log.Noticef("chose a grid of %d by %d cells of %s; target.extent and target.cell change it", whole.Columns, whole.Rows, output.Number(cell))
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

// dataExtent is the box around the data, with some area even for one point or a straight line.
func (r reader) dataExtent() raster.Grid {
	x, y := r.data.X, r.data.Y
	g := raster.Grid{XMin: slices.Min(x), XMax: slices.Max(x), YMin: slices.Min(y), YMax: slices.Max(y)}
	if r.data.Geographic {
		for _, middle := range []float64{0, 180} { // data across the date line is narrower in the other convention
			low, high := math.Inf(1), math.Inf(-1)
			for _, longitude := range x {
				longitude = middle + math.Remainder(longitude-middle, 360)
				low, high = min(low, longitude), max(high, longitude)
			}
			if high-low < g.XMax-g.XMin-1e-6 {
				g.XMin, g.XMax = low, high
			}
		}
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

func (r reader) checkRasterCRS(key, path string, header raster.Header) error {
	switch {
	case header.EPSG != 0 && r.data.EPSG != 0 && header.EPSG != r.data.EPSG:
		return r.job.Errorf(key, "%s is in EPSG:%d and the data in EPSG:%d; reproject it, as with gdalwarp", path, header.EPSG, r.data.EPSG)
	case header.Geographic && !r.data.Geographic:
		return r.job.Errorf(key, "%s is in degrees and the data is not; reproject it, or give data.crs", path)
	case r.data.Geographic && max(-header.Grid.YMin, header.Grid.YMax) > 91:
		return r.job.Errorf(key, "%s is not in degrees, as the data is; reproject it, as with gdalwarp", path)
	}
	return nil
}
