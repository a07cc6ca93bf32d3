package krigo

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/raster"
)

// The grid for a job that has none has about this many cells along its longer side, and fewer with many times.
const (
	defaultSide, leastDefaultSide = 400, 100
	defaultCells                  = 16e6
)

// chooseGrid completes the job's grid, for so many times.
func (s *study) chooseGrid(t *targets, times int) (raster.Grid, error) {
	keys := s.job.Target
	if keys.Like != "" {
		header, err := raster.ReadHeader(keys.Like)
		if err == nil {
			err = s.checkRasterCRS("target.like", keys.Like, header)
		}
		return header.Grid, err
	}
	var g raster.Grid
	switch {
	case len(keys.Extent) > 0:
		g = raster.Grid{XMin: keys.Extent[0], YMin: keys.Extent[1], XMax: keys.Extent[2], YMax: keys.Extent[3]}
		if s.data.Geographic && (max(-g.XMin, g.XMax) > 360 || max(-g.YMin, g.YMax) > 90) {
			return g, s.job.Errorf("target.extent", "%v is not in degrees, as the data is; give longitudes and latitudes", keys.Extent)
		}
	case len(t.rasters) > 0 && keys.Cell == 0 && len(keys.Size) == 0:
		s.noticef("the grid is that of the drift raster; target.extent and target.cell change it")
		return t.rasters[0].Grid, nil
	case t.mask != nil:
		g.XMin, g.YMin, g.XMax, g.YMax = t.mask.Bounds()
	default:
		g = s.dataExtent()
	}
	if len(keys.Size) > 0 {
		g.Columns, g.Rows = keys.Size[0], keys.Size[1]
		return g, s.checkGrid("target.size", g)
	}
	cell := keys.Cell
	if s.data.Geographic && cell > 90 {
		return g, s.job.Errorf("target.cell", "%s is in degrees, as the coordinates are, and too large; 0.01 is about a kilometre", numberText(cell))
	}
	if cell == 0 {
		side := max(leastDefaultSide, min(defaultSide, math.Sqrt(defaultCells/float64(times))))
		cell = roundNumberAbove(max(g.XMax-g.XMin, g.YMax-g.YMin) / side)
	}
	if len(keys.Extent) == 0 {
		g.XMin, g.YMax = math.Floor(g.XMin/cell)*cell, math.Ceil(g.YMax/cell)*cell
	}
	if s.data.Geographic {
		g.YMax = min(g.YMax, 90)
	}
	whole := wholeCells(g, cell)
	if s.data.Geographic && whole.Rows > 1 && whole.Y(whole.Rows-1) < -90 {
		whole.Rows, whole.YMin = whole.Rows-1, whole.YMin+cell // that row would lie beyond the pole
	}
	if err := s.checkGrid("target.cell", whole); err != nil {
		return g, err
	}
	if len(keys.Extent) == 0 || keys.Cell == 0 {
		s.noticef("chose a grid of %d by %d cells of %s; target.extent and target.cell change it", whole.Columns, whole.Rows, numberText(cell))
	} else if whole.XMax != g.XMax || whole.YMin != g.YMin {
		s.noticef("target.extent is no whole number of cells, so it now ends at x = %s and y = %s", numberText(whole.XMax), numberText(whole.YMin))
	}
	return whole, nil
}

// wholeCells keeps the north-west corner, and moves the other edges out to whole cells.
func wholeCells(g raster.Grid, cell float64) raster.Grid {
	fit := func(length float64) (cells int, excess float64) {
		const rounding = 1e-6
		count := max(1, math.Ceil(length/cell-rounding))
		if excess = count*cell - length; excess < rounding*cell {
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
func (s *study) dataExtent() raster.Grid {
	x, y := s.data.X, s.data.Y
	g := raster.Grid{XMin: slices.Min(x), XMax: slices.Max(x), YMin: slices.Min(y), YMax: slices.Max(y)}
	if s.data.Geographic {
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

func (s *study) checkGrid(key string, g raster.Grid) error {
	if err := g.Validate(); err != nil {
		return s.job.Errorf(key, "%w; cells are in the unit of the coordinates, which span %.6g by %.6g", err, g.XMax-g.XMin, g.YMax-g.YMin)
	}
	return nil
}

func (s *study) checkRasterCRS(key, path string, header raster.Header) error {
	switch {
	case header.EPSG != 0 && s.data.EPSG != 0 && header.EPSG != s.data.EPSG:
		return s.job.Errorf(key, "%s is in EPSG:%d and the data in EPSG:%d; reproject it, as with gdalwarp", path, header.EPSG, s.data.EPSG)
	case header.Geographic && !s.data.Geographic:
		return s.job.Errorf(key, "%s is in degrees and the data is not; reproject it, or give data.crs", path)
	case s.data.Geographic && max(-header.Grid.YMin, header.Grid.YMax) > 91:
		return s.job.Errorf(key, "%s is not in degrees, as the data is; reproject it, as with gdalwarp", path)
	}
	return nil
}
