package coregion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// exponentialField sums waves whose frequencies follow the spectrum of an exponential covariance of unit sill.
func exponentialField(r *rand.Rand, reach float64) func(x, y float64) float64 {
	waves := make([][3]float64, 600)
	for i := range waves {
		scale := 1 / (reach * math.Abs(r.NormFloat64()))
		waves[i] = [3]float64{scale * r.NormFloat64(), scale * r.NormFloat64(), 2 * math.Pi * r.Float64()}
	}
	return func(x, y float64) (sum float64) {
		for _, w := range waves {
			sum += math.Cos(w[0]*x + w[1]*y + w[2])
		}
		return sum * math.Sqrt(2/float64(len(waves)))
	}
}

const trueRange, trueCorrelation, trueNugget = 8, -0.8, 0.09

// simulate returns two variables in a square of side 100. With apart, no place has both.
func simulate(t *testing.T, places int, apart bool, unit float64) []*stdom.Set {
	r := rand.New(rand.NewPCG(5, 6))
	common, own := exponentialField(r, trueRange), exponentialField(r, trueRange)
	o := stdom.Observations{Layers: make([][]float64, 2)}
	for i := range places {
		x, y := 100*r.Float64(), 100*r.Float64()
		value := common(x, y) + math.Sqrt(trueNugget)*r.NormFloat64()
		secondary := trueCorrelation*common(x, y) + 0.6*own(x, y) + math.Sqrt(trueNugget)*r.NormFloat64()
		if i%3 > 0 {
			value = math.NaN()
		} else if apart {
			secondary = math.NaN()
		}
		o.X, o.Y = append(o.X, x), append(o.Y, y)
		o.Layers[0], o.Layers[1] = append(o.Layers[0], value), append(o.Layers[1], unit*(50+secondary))
	}
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	slices.SortFunc(sets, func(a, b *stdom.Set) int { return a.Layers[0] - b.Layers[0] })
	return sets
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

func TestTheFitFindsTheTrueModel(t *testing.T) {
	need.Time(t)
	for _, apart := range []bool{false, true} {
		m, stopped, err := stvmfm.FitCoregionalisation(t.Context(), nil, simulate(t, 900, apart, 1), nil, stvmfm.Options{})
		need.NoError(t, err)
		need.NoError(t, m.Validate(2))
		if stopped != stvmfm.Converged {
			t.Errorf("it stopped: %s", stopped)
		}
		for _, h := range []float64{3, 10} {
			rise := 1 - math.Exp(-h/trueRange)
			within(t, "the value's semivariance", m.Between(0, 0).Variogram(h), trueNugget+rise, 0.2*rise)
			within(t, "the secondary semivariance", m.Between(1, 1).Variogram(h), trueNugget+rise, 0.2*rise)
			within(t, "the cross semivariance", m.Between(0, 1).Variogram(h), trueCorrelation*rise, 0.2*rise)
		}
	}
}

func TestUnitsDoNotMatterAndGivenPartsStay(t *testing.T) {
	fitIn := func(unit float64) model.CrossStructure {
		nuggets := model.Matrix{{0.1, 0}, {0, 0.1 * unit * unit}}
		given := model.Coregionalisation{{Structure: model.Structure{Shape: model.Spherical, Range: 21}, Nuggets: nuggets}}
		m, _, err := stvmfm.FitCoregionalisation(t.Context(), nil, simulate(t, 150, false, unit), given, stvmfm.Options{})
		need.NoError(t, err)
		if m[0].Structure != given[0].Structure || m[0].Nuggets[1][1] != 0.1*unit*unit {
			t.Errorf("the given parts became %+v", m[0])
		}
		return m[0]
	}
	plain, scaled := fitIn(1), fitIn(1e12)
	within(t, "the value's sill", scaled.PSills[0][0], plain.PSills[0][0], 1e-6)
	within(t, "the cross sill", scaled.PSills[0][1]/1e12, plain.PSills[0][1], 1e-6)
}

func TestTheSampleCrossVariogramOfAMultiple(t *testing.T) {
	value := simulate(t, 150, false, 1)[0]
	multiple := *value
	multiple.Values = [][]float64{floats.ScaleTo(make([]float64, value.Len()), -1000, value.Values[0])}
	m := Model{Variables: []Variable{{Set: value}, {Set: &multiple}}}
	own, err := m.Sample(t.Context(), 0, 0)
	need.NoError(t, err)
	cross, err := m.Sample(t.Context(), 0, 1)
	need.NoError(t, err)
	if len(own) == 0 || len(cross) != len(own) {
		t.Fatalf("%d and %d bins", len(own), len(cross))
	}
	for b := range own {
		within(t, "the cross semivariance", cross[b].Gamma, -1000*own[b].Gamma, 1e-8)
	}
}
