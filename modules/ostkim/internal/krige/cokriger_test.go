package krige

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// coScenario is a scenario whose layers are the variables, each known at only some of the places.
type coScenario struct {
	scenario
	units []float64 // in which the engines get each variable
}

var threeVariables = coScenario{
	scenario{stations: 36, layers: 3, noise: 0.5, rule: astpsm.Rule{Stations: 4}, options: Options{Lognormal: true}},
	[]float64{1, 1e9, 1e-9},
}

// coregionalisation has two structures and a nugget, with correlations of both signs.
func coregionalisation(units []float64) model.Coregionalisation {
	r := rand.New(rand.NewPCG(3, 4))
	matrix := func(sill float64) model.Matrix {
		m := model.NewMatrix(len(units))
		for range len(units) + 2 {
			loadings := make([]float64, len(units))
			for i, unit := range units {
				loadings[i] = unit * r.NormFloat64()
			}
			for i, row := range m {
				for j := range row {
					row[j] += sill / float64(len(units)) * (loadings[i] * loadings[j])
				}
			}
		}
		return m
	}
	return model.Coregionalisation{
		{Structure: model.Structure{Shape: model.Exponential, Range: 15}, PSills: matrix(0.3), Nuggets: matrix(0.1)},
		{Structure: dipping.Space[0], PSills: matrix(0.6), Nuggets: matrix(0)},
	}
}

func (s coScenario) observations() stdom.Observations {
	o := s.scenario.observations()
	for variable, values := range o.Layers {
		for row := range values {
			if (row+variable)%(3+variable) == 0 {
				values[row] = math.NaN()
			}
		}
	}
	return o
}

func (s coScenario) open(t *testing.T, engine enginetest.Engine, o stdom.Observations) (*Cokriger, []*stdom.Set) {
	var sets []*stdom.Set
	for variable, unit := range s.units {
		own := o
		own.Layers = [][]float64{slices.Clone(o.Layers[variable])}
		for row := range own.X {
			own.Layers[0][row] *= unit
		}
		if variable > 0 {
			own.Error = nil
		}
		built, _, err := stdom.Build(t.Context(), own)
		need.NoError(t, err)
		sets = append(sets, built[0])
	}
	c, err := NewCokriger(engine.Session, sets, coregionalisation(s.units), s.options)
	need.NoError(t, err)
	t.Cleanup(c.Close)
	return c, sets
}

func (s coScenario) oracle() *reference.Cokriging {
	plain := s.scenario.oracle()
	m := coregionalisation(slices.Repeat([]float64{1}, len(s.units)))
	return &reference.Cokriging{Variogram: m.Between, Neighbours: plain.Neighbours, Block: plain.Block, Thickness: plain.Thickness}
}

func (s coScenario) agree(t *testing.T, engine enginetest.Engine, got *Result, at int, want reference.CoEstimates) {
	t.Helper()
	if got.Redone > 0 || got.Singular > 0 {
		t.Fatalf("%d targets redone and %d singular", got.Redone, got.Singular)
	}
	near(t, "prediction", got.Predictions[0][at], want.Prediction[0], engine.Tolerance())
	near(t, "variance", got.Variance[at], want.Variance[0], engine.Tolerance())
	if s.options.Lognormal {
		near(t, "correction", got.Correction[at], want.Correction[0], engine.Tolerance())
	}
}

func (s coScenario) check(t *testing.T, o stdom.Observations, targets *stdom.Targets, compared int) {
	want := map[int]reference.CoEstimates{}
	for i := targets.Len() - 1; i >= 0; i -= max(1, targets.Len()/compared) {
		one := reference.Places{X: targets.X[i : i+1], Y: targets.Y[i : i+1]}
		if s.solid {
			one.Z = targets.Z[i : i+1]
		}
		want[i] = s.oracle().Predict(placesOf(o), o.Layers, one)
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		c, sets := s.open(t, engine, o)
		groups := make([]*astpsm.Groups, len(sets))
		for variable, set := range sets {
			groups[variable] = &astpsm.Groups{}
			need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), targets, groups[variable]))
		}
		got, err := c.Predict(t.Context(), targets, groups)
		need.NoError(t, err)
		for i := range want {
			s.agree(t, engine, got, i, want[i])
		}
	})
}

func TestKernelsCokrigeWhateverTheUnits(t *testing.T) {
	s := threeVariables
	o := s.observations()
	t.Run("direct", func(t *testing.T) { s.side, s.patch = 5, 70; s.check(t, o, s.targets(), 25) })
	t.Run("operator", func(t *testing.T) { s.side, s.patch = 9, 1; s.check(t, o, s.targets(), 9) })
	t.Run("at the data", func(t *testing.T) {
		s.check(t, o, &stdom.Targets{Points: stdom.Points{X: o.X[:12], Y: o.Y[:12]}}, 12)
	})
	t.Run("variables out of reach", func(t *testing.T) {
		s.rule, s.side, s.patch = astpsm.Rule{MaxDistance: 12}, 7, 100
		s.check(t, o, s.targets(), 49)
	})
}

func TestKernelsLeaveTheValueOutAndKeepTheSecondaryData(t *testing.T) {
	s := threeVariables
	s.rule, s.stations = astpsm.Rule{}, 14
	o := s.observations()
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		c, sets := s.open(t, engine, o)
		got, err := c.LeaveOneOut(t.Context())
		need.NoError(t, err)
		for observation, row := range sets[0].Row {
			values := slices.Clone(o.Layers)
			values[0] = slices.Clone(values[0])
			values[0][row] = math.NaN()
			s.agree(t, engine, got, observation, s.oracle().Predict(placesOf(o), values, reference.Places{X: o.X[row : row+1], Y: o.Y[row : row+1]}))
		}
	})
}

func TestCokrigingALargeSystemThatLacksAVariable(t *testing.T) {
	s := threeVariables
	s.stations, s.rule, s.side, s.patch = 150, astpsm.Rule{MaxDistance: 500}, 3, 90
	o := s.observations()
	s.check(t, o, s.targets(), 2)
	o.Layers[1] = slices.Repeat([]float64{math.NaN()}, s.stations)
	o.X[0], o.Layers[1][0] = east+1000, 1
	s.check(t, o, s.targets(), 2)
}

func TestCokrigingEightVariablesInBlocksOfAVolume(t *testing.T) {
	need.Time(t)
	s := coScenario{
		scenario{stations: 30, layers: 8, solid: true, rule: astpsm.Rule{Stations: 3}, options: Options{Variance: true, Block: true}, side: 4, patch: 80},
		[]float64{1, 2, 1e3, 1e-3, 5, 1e6, 7, 1e-12},
	}
	s.check(t, s.observations(), s.targets(), 4)
}
