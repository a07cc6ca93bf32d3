package raster

import (
	"context"
	"math"
)

// Header places a raster on the earth.
type Header struct {
	Grid       Grid
	EPSG       int  // 0 unless a GeoTIFF itself names a code
	Geographic bool // the file says that its coordinates are degrees
}

// Raster is a whole band in memory. Checkpoints of the first release hold a digest of it.
type Raster struct {
	Header
	values []float64
}

// At is the value of the cell that holds a point, and NaN outside. A geographic raster takes either convention of longitude.
func (r *Raster) At(x, y float64) float64 {
	if r.Geographic {
		x = r.Grid.WrapLongitude(x)
	}
	column, row, inside := r.Grid.Locate(x, y)
	if !inside {
		return math.NaN()
	}
	return r.values[row*r.Grid.Columns+column]
}

// Read loads all of a raster.
func Read(path string) (*Raster, error) {
	f, err := Open(context.Background(), path, nil)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	window, err := f.Window(context.Background(), f.Grid.Bounds())
	if err != nil {
		return nil, err
	}
	return &Raster{f.header(), window.values}, nil
}

func (f *File) header() Header { return Header{f.Grid, f.source.where().ownCode, f.CRS.IsGeographic()} }
