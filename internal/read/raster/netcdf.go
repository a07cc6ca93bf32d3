package raster

import (
	"context"
	"errors"
	"math"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
)

// openNetCDF loads all of a file, where GDAL would read only the cells that are needed. So it serves where GDAL does not.
func (f *File) openNetCDF(ctx context.Context) error {
	grid, err := vector.ReadGrid(ctx, f.Path)
	if err != nil {
		return err
	}
	stepX, xIsEven := stepOf(grid.X)
	stepY, yIsEven := stepOf(grid.Y)
	if !xIsEven || !yIsEven {
		return errors.New("its coordinates are not evenly spaced; make it a GeoTIFF with gdalwarp")
	}
	n := &native{bands: 1, sampleScale: sampleScale{scale: 1}, placement: placement{columns: len(grid.X), rows: len(grid.Y)}}
	n.place([6]float64{grid.X[0] - stepX/2, stepX, 0, grid.Y[0] - stepY/2, 0, stepY})
	n.scanBand = func(int) scanner {
		return func(ctx context.Context, wanted selection, update func(value *float64, sample float64)) error {
			samples := make([]float64, n.columns)
			for row := wanted.bounds().Min.Y; row < wanted.bounds().Max.Y && ctx.Err() == nil; row++ {
				for column := range samples {
					samples[column] = grid.At(column, row)
				}
				wanted.visit(0, row, samples, update)
			}
			return ctx.Err()
		}
	}
	f.source, f.missing = n, withSingles(f.missing)
	n.crs, err = crs.Read(grid.CRS)
	return err
}

// stepOf allows for coordinates in single precision.
func stepOf(centres []float64) (step float64, isEven bool) {
	if len(centres) < 2 {
		return 0, false
	}
	step = (centres[len(centres)-1] - centres[0]) / float64(len(centres)-1)
	for i, centre := range centres {
		if !(math.Abs(centre-centres[0]-float64(i)*step) <= 0.02*math.Abs(step)) {
			return 0, false
		}
	}
	return step, true
}
