package stvmfm

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// drilled returns vertical holes in a square of side 500, with a sample every 2 from a top of 0, and white noise.
func drilled(r *rand.Rand, holes, samples int) stdom.Observations {
	o := stdom.Observations{Layers: [][]float64{nil}}
	for hole := range holes {
		x, y := 500*r.Float64(), 500*r.Float64()
		for sample := range samples {
			o.X, o.Y, o.Z = append(o.X, x), append(o.Y, y), append(o.Z, -2*float64(sample))
			o.ID, o.Layers[0] = append(o.ID, int32(hole)), append(o.Layers[0], r.NormFloat64())
		}
	}
	return o
}

func TestStructureLiesInThePlaneOfItsSlope(t *testing.T) {
	slope := [2]float64{0.3, -0.5}
	for _, angle := range []float64{open, 0, 70, 200} {
		s := model.Structure{Angle: angle, Dip: open, Roll: open}
		layInPlane(&s, slope)
		third := s.Transform()[2]
		near(t, "the rise to the east", -third[0]/third[2], slope[0], 1e-12)
		near(t, "the rise to the north", -third[1]/third[2], slope[1], 1e-12)
	}
}

func TestKernelSampleAcrossAndDown(t *testing.T) {
	const holes, samples = 4, 9
	o := drilled(seeded(80), holes, samples)
	var across Bin
	down := make([]Bin, samples/2)
	add := func(bin *Bin, distance, difference float64) {
		pairs := float64(bin.Pairs)
		bin.Distance = (bin.Distance*pairs + distance) / (pairs + 1)
		bin.Gamma = (bin.Gamma*pairs + difference*difference/2) / (pairs + 1)
		bin.Pairs++
	}
	for i, value := range o.Layers[0] {
		for j, other := range o.Layers[0][:i] {
			switch l := rowLag(&o, j, i); {
			case l.Up == 0:
				add(&across, math.Hypot(l.East, l.North), value-other)
			case o.ID[i] == o.ID[j] && i-j <= len(down):
				add(&down[i-j-1], l.Up, value-other)
			}
		}
	}
	given := spatial(structure(model.Exponential, 0, 1, 100))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		sameBins(t, fit(t, engine.Session, o, given, Options{Cutoff: 800, Bins: 1}).Bins, []Bin{across}, engine.Tolerance())
		sameBins(t, fit(t, engine.Session, o, given, Options{}).Down, down, engine.Tolerance())
	})
}

func TestAutoFindsThinDippingLayers(t *testing.T) {
	need.Time(t)
	const holes, newHoles, samples = 28, 12, 24
	for name, truth := range map[string]model.Structure{
		"level":              {VerticalRatio: 0.01},
		"dipping":            {Angle: 250, Dip: 12, VerticalRatio: 0.01},
		"long down the dip":  {Angle: 40, Dip: -6, Ratio: 0.35, VerticalRatio: 0.02},
		"long on the strike": {Angle: 140, Roll: 8, Ratio: 0.35, VerticalRatio: 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			truth.Shape, truth.Nugget, truth.PSill, truth.Range = model.Exponential, 0.1, 1, 500
			r, want := seeded(81), spatial(truth)
			o := simulate(t, r, drilled(r, holes+newHoles, samples), want, 1)
			if truth.Ratio == 0 {
				o.ID = nil
			}
			got := fit(t, nil, firstRows(o, holes*samples), spatial(), Options{}).Model
			near(t, "the error at new holes", globalError(t, &o, holes*samples, &got), globalError(t, &o, holes*samples, &want), 0.05)
			sameVariogram(t, got, want, 0.2, model.Lag{Up: 2})
			gotAxis, wantAxis := got.Space[0].Transform()[2], truth.Transform()[2]
			cos := floats.Dot(gotAxis[:], wantAxis[:]) / floats.Norm(gotAxis[:], 2) / floats.Norm(wantAxis[:], 2)
			// From one hole to the next, a layer must not be missed by half its thickness.
			const spacing = 100
			if miss := spacing * math.Sqrt(max(1-cos*cos, 0)); !(miss < truth.Range*truth.VerticalRatio/2) || name == "level" && dips(&got) {
				t.Errorf("the layers are %g off: %+v", miss, got)
			}
		})
	}
}

func TestGivenDipAndRollAreKept(t *testing.T) {
	r := seeded(82)
	truth := model.Structure{Shape: model.Exponential, Nugget: 0.1, PSill: 1, Range: 300, Angle: 200, Ratio: 0.5, Dip: 3, Roll: -2, VerticalRatio: 0.03}
	o := simulate(t, r, drilled(r, 12, 12), spatial(truth), 30)
	given := truth
	given.PSill, given.Range, given.VerticalRatio = open, open, open
	got := fit(t, nil, o, spatial(given), Options{}).Model.Space[0]
	near(t, "vertical ratio", got.VerticalRatio, truth.VerticalRatio, 0.2)
	got.PSill, got.Range, got.VerticalRatio = truth.PSill, truth.Range, truth.VerticalRatio
	if got != truth {
		t.Errorf("%+v became %+v", given, got)
	}
}

func TestLeastSquaresFindTheVerticalRatio(t *testing.T) {
	r := seeded(83)
	truth := spatial(model.Structure{Shape: model.Exponential, Nugget: 0.1, PSill: 1, Range: 150, VerticalRatio: 0.04})
	got := fit(t, nil, simulate(t, r, drilled(r, 15, 14), truth, 40), spatial(), Options{Method: Joint}).Model
	sameVariogram(t, got, truth, 0.12, model.Lag{Up: 2}, model.Lag{Up: 8}, model.Lag{East: 100})
}

func TestProfilesOverTime(t *testing.T) {
	need.Time(t)
	r, o := seeded(84), stdom.Observations{}
	moorings := drilled(r, 9, 6)
	for time := range 8 {
		o.X, o.Y, o.Z = append(o.X, moorings.X...), append(o.Y, moorings.Y...), append(o.Z, moorings.Z...)
		o.Time = append(o.Time, scaled(moorings.X, 0, float64(time))...)
	}
	truth := model.Model{
		Type: model.Separable, K1: 1, Time: productSum.Time,
		Space: model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 1, Range: 300, VerticalRatio: 0.02}},
	}
	got := fit(t, nil, simulate(t, r, o, truth, 10), openModel(""), Options{}).Model
	sameVariogram(t, got, truth, 0.15, model.Lag{Up: 2}, model.Lag{East: 150}, model.Lag{Time: 1})
}
