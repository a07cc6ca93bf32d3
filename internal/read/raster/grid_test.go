package raster

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/internal/dev/proptest"
)

func TestEveryCentreLiesInItsCell(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		corner, size, count := rapid.Float64Range(-1e7, 1e7), rapid.Float64Range(1, 1e6), rapid.IntRange(1, 10000)
		g := Grid{XMin: corner.Draw(t, "x"), YMin: corner.Draw(t, "y"), Columns: count.Draw(t, "columns"), Rows: count.Draw(t, "rows")}
		g.XMax, g.YMax = g.XMin+size.Draw(t, "width"), g.YMin+size.Draw(t, "height")
		column, row := rapid.IntRange(0, g.Columns-1).Draw(t, "column"), rapid.IntRange(0, g.Rows-1).Draw(t, "row")
		if c, r, inside := g.Locate(g.X(column), g.Y(row)); c != column || r != row || !inside || g.Validate() != nil {
			t.Fatalf("found %d, %d, %v", c, r, inside)
		}
	})
}

func TestAtEdges(t *testing.T) {
	r := Raster{Header{Grid: Grid{-20, 0, 0, 10, 2, 2}}, []float64{1, 2, 3, 4}}
	nan := math.NaN()
	for _, c := range [][3]float64{{-20, 10, 1}, {-10, 5, 4}, {0, 0, 4}, {-15, 2, 3}, {0.1, 5, nan}, {-5, -1, nan}, {nan, 5, nan}, {345, 9, nan}} {
		if got := r.At(c[0], c[1]); !same(got, c[2]) {
			t.Errorf("%v: got %v", c, got)
		}
	}
	if r.Geographic = true; r.At(345, 9) != 1 {
		t.Errorf("at 345 degrees east: %v", r.At(345, 9))
	}
}

func TestValidateRefuses(t *testing.T) {
	for _, g := range []Grid{
		{0, 0, 1, 1, 0, 1}, {0, 0, 1, 1, 50000, 50000}, {0, 0, 1, 1, math.MaxInt, math.MaxInt},
		{1, 0, 0, 1, 1, 1}, {0, math.NaN(), 1, 1, 1, 1}, {0, 0, math.Inf(1), 1, 1, 1},
	} {
		if g.Validate() == nil {
			t.Errorf("%v passed", g)
		}
	}
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
