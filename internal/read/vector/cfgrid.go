package vector

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// Grid is the one variable of a NetCDF file that lies on two axes.
type Grid struct {
	X, Y []float64 // of the cells' centres, in the file's order
	At   func(column, row int) float64
	CRS  string // in a form that package crs reads; empty if the file names none
}

// ReadGrid reads a NetCDF file as a raster. Its error reads on from the file's name.
func ReadGrid(ctx context.Context, path string) (grid *Grid, err error) {
	l := &Layer{name: "it", ctx: ctx}
	err = guarded(func() error {
		file, err := l.loadNetCDF(path)
		if err == nil {
			grid, err = (&cfTable{dataset: file}).grid()
		}
		return err
	})
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(l.failure(l.name, err).Error(), l.name+": "))
	}
	return grid, nil
}

func (s *cfTable) grid() (*Grid, error) {
	if err := s.sortVariables(); err != nil {
		return nil, err
	}
	var names []string
	var v *variable
	for _, each := range s.candidates {
		if each.kind != charType && len(each.dimensions) >= 2 && !slices.Contains(s.references("coordinates"), each.name) {
			v, names = each, append(names, each.name)
		}
	}
	if len(names) != 1 {
		return nil, fault.Inputf("it holds %s %s, and a raster must hold one; save that one alone", spelling.Count(len(names), "grid"), spelling.List(names))
	}
	yAxis, xAxis := len(v.dimensions)-2, len(v.dimensions)-1
	if bands := s.rows(v.dimensions[:yAxis]); bands != 1 {
		return nil, fault.Inputf("%g bands, and it must be one; save one time and level alone", bands)
	}
	x, y := s.coordinatesAlong(v.dimensions[xAxis]), s.coordinatesAlong(v.dimensions[yAxis])
	if x == nil || y == nil {
		return nil, fault.Inputf("it holds no coordinates along the axes of %s; make it a GeoTIFF with gdalwarp", spelling.Quote(v.name))
	}
	if x.runsNorth() {
		x, y, xAxis, yAxis = y, x, yAxis, xAxis
	}
	stored := packingOf(v)
	g := &Grid{X: s.centres(x), Y: s.centres(y), At: func(column, row int) float64 {
		return stored.value(v.data[column*v.strides[xAxis]+row*v.strides[yAxis]:])
	}}
	projected, geographic := s.gridMappings()
	if projected != "" && strings.HasPrefix(x.text("units"), "k") {
		return nil, fault.Inputf("its coordinates are kilometres, which its CRS does not count in; make it a GeoTIFF with gdalwarp")
	}
	g.CRS = cmp.Or(projected, geographic)
	return g, nil
}

// coordinatesAlong finds the variable that has a dimension's name, or nil.
func (d *dataset) coordinatesAlong(id int) *variable {
	for _, v := range d.variables {
		if v.name == d.dimensions[id].name && slices.Equal(v.dimensions, []int{id}) && v.kind != charType {
			return v
		}
	}
	return nil
}

func (v *variable) runsNorth() bool {
	return v.text("axis") == "Y" || strings.HasSuffix(v.text("units"), "north") ||
		slices.Contains([]string{"y", "lat", "latitude", "northing"}, strings.ToLower(v.name))
}

func (d *dataset) centres(v *variable) []float64 {
	stored, centres := packingOf(v), make([]float64, d.dimensions[v.dimensions[0]].length)
	for i := range centres {
		centres[i] = math.NaN()
		if cell := stored.cell(v.data[i*v.strides[0]:]); cell.Type == Number {
			centres[i] = cell.Value
		}
	}
	return centres
}
