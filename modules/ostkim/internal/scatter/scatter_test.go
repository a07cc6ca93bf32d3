package scatter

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
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

func named(name string) scenario {
	return scenarios[slices.IndexFunc(scenarios, func(s scenario) bool { return s.name == name })]
}

func compare(t *testing.T, set *stdom.Set, got, want *krige.Result) {
	t.Helper()
	if worst := worstError(set, got, want); !(worst <= iterative.DefaultTolerance) {
		t.Errorf("a prediction is off by %.2g of the range", worst)
	}
	errs := deviationErrors(got, want)
	if beyond := floats.Count(func(e float64) bool { return !(e <= 0.05) }, errs); beyond > len(errs)/100 || floats.HasNaN(errs) {
		t.Errorf("%d of %d standard deviations are off by over 5%%, at worst by %.3f", beyond, len(errs), floats.Max(errs))
	}
	for i, correction := range want.Correction {
		// Only the variance's part of it is approximate.
		if rest := got.Correction[i] - (got.Variance[i]-want.Variance[i])/2; !(math.Abs(rest-correction) <= 1e-3) {
			t.Fatalf("target %d: a correction of %v, want %v", i, rest, correction)
		}
	}
}

func TestAgreesWithTheDenseSolution(t *testing.T) {
	n, side := 1500, 16
	if testing.Short() {
		n, side = 260, 3
	}
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			s.options.Variance = true
			set, targets := s.build(t, n, side)
			p := open(t, nil, set, s.model, s.options)
			compare(t, set, predict(t, p, targets), dense(t, nil, set, s.model, s.options, targets))
			check := p.solution.Check()
			if check.Iterations < 1 || check.Iterations > 40 || !(check.Residual < iterative.DefaultTolerance) || check.Checked < 100 {
				t.Errorf("%+v", check)
			}
			// Only the stand-ins of a product-sum model do not settle, which the run must say.
			if doubtful := check.VarianceError > 0.05; !testing.Short() && doubtful != (s.name == "product-sum") {
				t.Errorf("%+v", check)
			}
		})
	}
}

func TestKernelAgreesWithTheDenseSolution(t *testing.T) {
	n, side, names := 1200, 12, []string{"drift and layers", "moving sensors"}
	if testing.Short() || enginetest.Emulated() {
		n, side, names = 45, 2, names[:1]
	}
	for _, name := range names {
		s := named(name)
		s.options = iterative.Options{Variance: n > 100 && name == names[0]}
		set, targets := s.build(t, n, side)
		want := dense(t, nil, set, s.model, s.options, targets)
		enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
			p := open(t, engine.Session, set, s.model, s.options)
			compare(t, set, predict(t, p, targets), want)
			if p.solution.Check().SolvedOnHost {
				t.Error("the host had to take over")
			}
		})
	}
}

func TestSinglePrecisionHandsOverWhatItCannotDo(t *testing.T) {
	need.Time(t)
	s := named("clustered")
	s.options.Tolerance = 1e-8
	set, targets := s.build(t, 600, 8)
	want := dense(t, nil, set, s.model, s.options, targets)
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		got := predict(t, open(t, engine.Session, set, s.model, s.options), targets)
		if worst := worstError(set, got, want); !(worst <= 1e-8) || (got.Redone > 0) != (engine.Name == "single") {
			t.Errorf("off by %.2g, with %d redone", worst, got.Redone)
		}
	})
}

func TestTilesRunsAndLayersChangeNothing(t *testing.T) {
	s := named("drift and layers")
	set, targets := s.build(t, 500, 12)
	whole := predict(t, open(t, nil, set, s.model, s.options), targets)
	p := open(t, nil, set, s.model, s.options)
	if again := predict(t, p, targets); !slices.Equal(again.Predictions[2], whole.Predictions[2]) || !slices.Equal(again.Variance, whole.Variance) {
		t.Error("two runs differ")
	}
	for _, which := range [][]int32{{}, {7}, {20, 21, 22, 90}} {
		tile := iterative.PickTargets(targets, which)
		for _, drift := range targets.Drift {
			tile.Drift = append(tile.Drift, indices.Pick(drift, which))
		}
		got := predict(t, p, tile)
		if !floats.EqualApprox(got.Predictions[1], indices.Pick(whole.Predictions[1], which), iterative.DefaultTolerance) ||
			!floats.EqualApprox(got.Variance, indices.Pick(whole.Variance, which), 1e-5) {
			t.Errorf("targets %v differ when alone", which)
		}
	}
	alone := predict(t, open(t, nil, set.Layer(1), s.model, s.options), targets)
	if !floats.EqualApprox(alone.Predictions[0], whole.Predictions[1], iterative.DefaultTolerance) {
		t.Error("a layer differs when alone")
	}
}

func TestFailuresAreTyped(t *testing.T) {
	solve := func(ctx context.Context, set *stdom.Set, m model.Model) error {
		return open(t, nil, set, m, iterative.Options{}).solution.iterateOnce(ctx)
	}
	s := named("smooth and noisy")
	set, _ := s.build(t, 150, 1)
	var unsettled *iterative.ConvergenceError
	if err := solve(t.Context(), set, spatial(structure(model.Gaussian, 0, 60))); !errors.As(err, &unsettled) {
		t.Errorf("noise under a smooth model without a nugget: %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := solve(cancelled, set, s.model); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	set.Drift = [][]float64{set.X, floats.ScaleTo(make([]float64, set.Len()), 2, set.X)}
	if err := solve(t.Context(), set, s.model); !errors.Is(err, iterative.ErrDrift) {
		t.Errorf("a drift given twice: %v", err)
	}
}

func TestUnsuited(t *testing.T) {
	s := named("clustered")
	set, _ := s.build(t, 100, 1)
	need.NoError(t, Unsuited(set, s.model, iterative.Options{}))
	for reason, err := range map[string]error{
		"MB":              Unsuited(set, s.model, iterative.Options{Memory: 1000}),
		"with a sill":     Unsuited(set, named("power").model, iterative.Options{Mean: &knownMean}),
		"both have times": Unsuited(set, named("moving sensors").model, iterative.Options{}),
		"too few":         Unsuited(set.Subset([]int32{0}), s.model, iterative.Options{}),
	} {
		if err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("error %v, want %q in it", err, reason)
		}
	}
}

func TestFlatCases(t *testing.T) {
	s := named("clustered")
	set, targets := s.build(t, 300, 4)
	nugget := spatial(model.Structure{Shape: model.Exponential, Nugget: 2, Range: 10})
	options := iterative.Options{Variance: true}
	compare(t, set, predict(t, open(t, nil, set, nugget, options), targets), dense(t, nil, set, nugget, options, targets))
	set.Values[0] = slices.Repeat([]float64{7}, set.Len())
	compare(t, set, predict(t, open(t, nil, set, s.model, options), targets), dense(t, nil, set, s.model, options, targets))
}

func TestProgressRisesToOne(t *testing.T) {
	s := named("clustered")
	var shares []float64
	s.options.Progress = func(share float64) { shares = append(shares, share) }
	set, targets := s.build(t, 300, 1)
	predict(t, open(t, nil, set, s.model, s.options), targets)
	if len(shares) < 4 || !slices.IsSorted(shares) || shares[0] != 0 || shares[len(shares)-1] != 1 {
		t.Error(shares)
	}
}
