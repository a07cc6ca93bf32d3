package panel

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

func TestMapsPassThroughExactData(t *testing.T) {
	s := scenario{model: rough, stations: 30, steps: 70, missing: 0.3, options: iterative.Options{Variance: true}}
	set := s.build(t, 9)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		_, predictor := s.open(t, engine.Session, set)
		got, err := predictor.Predict(t.Context(), set.AsTargets(indices.Below(set.Len())))
		if err != nil {
			t.Fatal(err)
		}
		worst, variance := worstShare(got.Predictions[0], set.Values[0], set.Values[0]), floats.Norm(got.Variance, 2)
		if !(worst <= engine.Tolerance() && variance <= 10*engine.Tolerance()) {
			t.Errorf("off by %.2g of the range, with variances of length %.2g", worst, variance)
		}
	})
}

// The places outnumber both a strip of the kernels and what an evaluator takes at once.
func TestMapsAgreeWithPointsOfTheirOwnTimes(t *testing.T) {
	s := scenario{model: rough, stations: 9, steps: 6, missing: 0.3, drift: true, options: iterative.Options{Lognormal: true}}
	set := s.build(t, 10)
	places, times := s.places(set, 4200), []float64{4.5, 2, 9}
	places.Drift[0][5] = math.NaN()
	want := make([][][]float64, len(times))
	_, onHost := s.open(t, nil, set)
	for i, time := range times {
		points := *places
		points.Times = slices.Repeat([]float64{time}, places.Len())
		result, err := onHost.Predict(t.Context(), &points)
		if err != nil {
			t.Fatal(err)
		}
		want[i] = rowsOfResult(result)
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		_, predictor := s.open(t, engine.Session, set)
		for i, result := range predictTimes(t, predictor, places, times) {
			for row, got := range rowsOfResult(result) {
				wanted := want[i][row]
				if !floats.EqualApprox(got[:5], wanted[:5], 1e-4) || !math.IsNaN(got[5]) || !floats.EqualApprox(got[6:], wanted[6:], 1e-4) {
					t.Errorf("time %g: row %d differs", times[i], row)
				}
			}
		}
	})
}

func TestSinglePrecisionHandsOverWhatItCannotServe(t *testing.T) {
	s := scenario{model: rough, stations: 25, steps: 8, missing: 0.2}
	s.clustered = true
	set := s.build(t, 11) // rough values, under a model that takes them for smooth
	s.model = separable(structure(model.Gaussian, 1e-7, 300), rough.Time)
	targets := s.targets(set, 30, 4)
	want := s.dense(t, set, targets)
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		_, predictor := s.open(t, engine.Session, set)
		got, err := predictor.Predict(t.Context(), targets)
		if err != nil {
			t.Fatal(err)
		}
		worst := worstShare(got.Predictions[0], want.Predictions[0], set.Values[0])
		if !(worst <= 1e-4) || (got.Redone > 0) != isSingle(engine.Session) {
			t.Errorf("off by %.2g of the range, with %d redone", worst, got.Redone)
		}
	})
}

func TestFailuresHaveTypes(t *testing.T) {
	s := scenario{model: rough, stations: 40, steps: 30, missing: 0.2, drift: true}
	set := s.build(t, 12)
	if _, err := Solve(t.Context(), nil, set, bare, iterative.Options{}); !errors.Is(err, ErrSingular) {
		t.Errorf("a smooth model without a nugget: %v", err)
	}
	var convergence *iterative.ConvergenceError
	if _, err := Solve(t.Context(), nil, set, rough, iterative.Options{Tolerance: 1e-18}); !errors.As(err, &convergence) || !(convergence.Residual > 1e-18) {
		t.Errorf("a tolerance below rounding: %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(cancelled, nil, set, rough, iterative.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context: %v", err)
	}
	floats.ScaleTo(set.Drift[1], 3, set.Drift[0])
	if _, err := Solve(t.Context(), nil, set, rough, iterative.Options{}); !errors.Is(err, iterative.ErrDrift) {
		t.Errorf("a drift that repeats another: %v", err)
	}
}

func TestUnsuitedSaysWhy(t *testing.T) {
	dense, sparse := scenario{stations: 50, steps: 20, drift: true}, scenario{stations: 200, steps: 200, missing: 0.97}
	set, mean := dense.build(t, 13), 1.0
	for want, err := range map[string]error{
		"no product": Unsuited(set, model.Model{Type: model.Metric}, iterative.Options{}),
		"known mean": Unsuited(set, rough, iterative.Options{Mean: &mean}),
		"MB":         Unsuited(set, rough, iterative.Options{Memory: 1000}),
		"has values": Unsuited(sparse.build(t, 13), rough, iterative.Options{}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
	if err := Unsuited(set, rough, iterative.Options{}); err != nil {
		t.Error(err)
	}
}

func TestProgressRisesToOne(t *testing.T) {
	var shares []float64
	s := scenario{model: rough, stations: 10, steps: 10, missing: 0.3}
	s.options = iterative.Options{Variance: true, Progress: func(share float64) { shares = append(shares, share) }}
	s.open(t, nil, s.build(t, 14))
	if len(shares) < 5 || !slices.IsSorted(shares) || shares[0] > 0.5 || shares[len(shares)-1] != 1 {
		t.Errorf("got %v", shares)
	}
}
