package raster

import (
	"errors"
	"fmt"
	"math"

	"github.com/krigo/krigo/internal/read/crs"
)

// placement says where the cells of a file lie.
type placement struct {
	columns, rows int
	// As in GDAL: the x of the first corner and its steps to the next column and row, then the same for y.
	affine        [6]float64
	exact         *Grid // where the file gives the southern edge, which the steps would round
	isPlaced      bool
	crs           crs.CRS
	ownCode       int  // the EPSG code among a GeoTIFF's own keys
	hasPartialCRS bool // the CRS is known only to differ from all others
}

func (p *placement) where() placement { return *p }

func (p *placement) place(affine [6]float64) {
	p.affine, p.exact, p.isPlaced = affine, nil, true
}

func (p placement) grid() (Grid, error) {
	x, stepX, shearX, y, shearY, stepY := p.affine[0], p.affine[1], p.affine[2], p.affine[3], p.affine[4], p.affine[5]
	if math.Abs(shearX)*float64(p.rows) > 1e-6*math.Abs(stepX) || math.Abs(shearY)*float64(p.columns) > 1e-6*math.Abs(stepY) {
		return Grid{}, errors.New("the raster is rotated; make it north-up with gdalwarp")
	}
	if stepX < 0 {
		return Grid{}, errMirrored
	}
	lastY := y + float64(p.rows)*stepY
	g := Grid{x, min(y, lastY), x + float64(p.columns)*stepX, max(y, lastY), p.columns, p.rows}
	if p.exact != nil {
		g = *p.exact
	}
	if err := g.Validate(); err != nil {
		return Grid{}, fmt.Errorf("%w; crop or coarsen it with gdalwarp", err)
	}
	return g, nil
}

var errMirrored = errors.New("the raster is mirrored; make it north-up with gdalwarp")

// asStored turns a selection to the file's order of rows.
func (p placement) asStored(wanted selection) selection {
	if p.affine[5] > 0 {
		return flipped{wanted, p.rows}
	}
	return wanted
}
