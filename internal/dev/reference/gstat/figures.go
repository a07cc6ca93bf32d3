// Package gstat holds generated inputs and the figures that R gstat gives for them, for tests to compare with.
//
// testdata/figures.R writes the files. To add a case, add it there and to [Cases], and run
// "Rscript testdata/figures.R testdata".
package gstat

import (
	"embed"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

//go:embed testdata/*.csv
var files embed.FS

// columns are those of a CSV file, by name. A row's first cell, where it is a case's name, goes before the name.
type columns map[string][]float64

func parse(t testing.TB, text []byte) columns {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	need.NoError(t, err)
	table := columns{}
	for _, row := range rows[1:] {
		prefix := ""
		for i, name := range rows[0] {
			switch {
			case name == "case":
				prefix = row[i] + " "
			case row[i] == "NA":
				table[prefix+name] = append(table[prefix+name], math.NaN())
			default:
				number, err := strconv.ParseFloat(row[i], 64)
				need.NoError(t, err)
				table[prefix+name] = append(table[prefix+name], number)
			}
		}
	}
	return table
}

func read(t testing.TB, name string) columns {
	t.Helper()
	text, err := files.ReadFile("testdata/" + name + ".csv")
	need.NoError(t, err)
	return parse(t, text)
}

func (c columns) places(drift []string) reference.Places {
	places := reference.Places{X: c["x"], Y: c["y"], Time: c["time"]}
	for _, name := range drift {
		places.Drift = append(places.Drift, c[name])
	}
	return places
}

// Variogram is a sample variogram, by lag and then distance, without its empty bins.
type Variogram struct {
	Cutoff float64
	Bins   int
	Lags   []float64

	Lag, Distance, Pairs, Gamma []float64
}

// Variogram returns the sample variogram of a case's data.
func (c *Case) Variogram(t testing.TB) Variogram {
	t.Helper()
	v, name := Variogram{Cutoff: 600, Bins: 6}, "spatial_variogram"
	if c.Data.Time != nil {
		v.Lags, name = []float64{0, 1, 2, 3}, "timed_variogram"
	}
	bins := read(t, name)
	v.Lag, v.Distance, v.Pairs, v.Gamma = bins["lag"], bins["distance"], bins["pairs"], bins["gamma"]
	return v
}

// Agree fails the test unless got has a NaN wherever want has, and elsewhere differs from it by at most tolerance,
// as a share of the largest in want.
func Agree(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: %d numbers, want %d", what, len(got), len(want))
		return
	}
	largest := math.Inf(-1)
	for _, w := range want {
		if !math.IsNaN(w) {
			largest = max(largest, math.Abs(w))
		}
	}
	if math.IsInf(largest, 0) {
		t.Errorf("%s: the wanted numbers are all missing, or one is infinite", what)
		return
	}
	for i, w := range want {
		if agrees := math.Abs(got[i]-w) <= tolerance*largest || math.IsNaN(got[i]) && math.IsNaN(w); !agrees {
			t.Errorf("%s: number %d is %.13g, want %.13g within %.2g", what, i, got[i], w, tolerance*largest)
			return
		}
	}
}
