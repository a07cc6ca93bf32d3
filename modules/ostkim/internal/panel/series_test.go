package panel

import (
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// inWindows returns a solution that is cut as if memory were short.
func (s *scenario) inWindows(t *testing.T, set *stdom.Set, length int) (*Solution, *Predictor) {
	t.Helper()
	solution, err := newSolution(nil, set, newCovariance(&s.model), s.options.WithDefaults())
	if err != nil {
		t.Fatal(err)
	}
	solution.layout.cut(length)
	return solution, &Predictor{solution: solution}
}

func predictTimes(t *testing.T, p *Predictor, places *stdom.Targets, times []float64) []*krige.Result {
	t.Helper()
	results, err := p.PredictTimes(t.Context(), places, times)
	if err != nil {
		t.Error(err)
	}
	return results
}

func (s *scenario) places(set *stdom.Set, count int) *stdom.Targets {
	places := s.targets(set, count, 1)
	places.Times = nil
	return places
}

func TestWindowsFollowTheWholeSeriesWithoutAJoin(t *testing.T) {
	need.Time(t)
	s := scenario{model: rough, stations: 12, steps: 500, missing: 0.2, outages: true, options: iterative.Options{Variance: true}}
	set := s.build(t, 2)
	places := s.places(set, 20)
	_, whole := s.open(t, nil, set)
	_, cut := s.inWindows(t, set, 160)
	want, got := predictTimes(t, whole, places, set.Times), predictTimes(t, cut, places, set.Times)
	var worst, worstJump float64
	var gotVariance, wantVariance []float64
	before := make([]float64, places.Len())
	for step := range set.Times {
		gotVariance, wantVariance = append(gotVariance, got[step].Variance...), append(wantVariance, want[step].Variance...)
		for i, variance := range want[step].Variance {
			off := (got[step].Predictions[0][i] - want[step].Predictions[0][i]) / math.Sqrt(variance)
			worst, worstJump = max(worst, math.Abs(off)), max(worstJump, math.Abs(off-before[i]))
			before[i] = off
		}
	}
	deviation := deviationError(gotVariance, wantVariance, 0.99)
	t.Logf("in standard deviations: off by %.3f, in steps of %.3f; deviation off by %.3f", worst, worstJump, deviation)
	if !(worst <= 0.1 && worstJump <= 0.05 && deviation <= 0.05) {
		t.Error("the windows stray from the whole series")
	}
}

func TestSharesRiseSmoothlyAndStayClearOfTheEdges(t *testing.T) {
	for _, steps := range []int{161, 200, 281, 500, 1999} {
		l := &layout{times: make([]float64, steps)}
		floats.Span(l.times, 0, float64(steps-1))
		l.cut(160)
		var before float64
		for time := -2.0; time < float64(steps+2); time += 0.25 {
			window, next := l.blend(time)
			if position := float64(window) + next; position < before || position > before+0.02 {
				t.Fatalf("%d steps: the window goes from %g to %g at %g", steps, before, position, time)
			}
			before = float64(window) + next
			if window+1 < l.windows && time > float64(l.first(window)+l.length-9) || next > 0 && time < float64(l.first(window+1)+8) {
				t.Fatalf("%d steps: time %g is served from the edge of a window", steps, time)
			}
		}
		if before != float64(l.windows-1) {
			t.Errorf("%d steps: the last window is never reached", steps)
		}
	}
}

func TestForecastsFallBackToTheMeanOfTheWholeSeries(t *testing.T) {
	for name, s := range map[string]scenario{"separable": {model: separable(rough.Space, rough.Time)}, "product-sum": {model: rough}} {
		s.stations, s.steps, s.missing = 8, 3000, 0.1
		set := s.build(t, 3)
		const rise = 10 // of the last weeks
		for observation, step := range set.Step {
			if step >= 2840 {
				set.Values[0][observation] += rise
			}
		}
		_, cut := s.inWindows(t, set, 160)
		forecast := stat.Mean(predictTimes(t, cut, s.places(set, 300), []float64{3200})[0].Predictions[0], nil)
		mean := stat.Mean(set.Values[0], nil)
		t.Logf("%s: the forecast is %.2f, and the mean %.2f", name, forecast, mean)
		if !(math.Abs(forecast-mean) < 0.03*rise) {
			t.Errorf("%s: the forecast keeps the level of the last window", name)
		}
	}
}

func TestConcurrentTilesSolveEachWindowOnce(t *testing.T) {
	s := scenario{model: rough, stations: 6, steps: 400, missing: 0.2}
	set := s.build(t, 4)
	places := s.places(set, 16)
	alone, predictor := s.inWindows(t, set, 160)
	want := predictTimes(t, predictor, places, set.Times)
	shared, predictor := s.inWindows(t, set, 160)
	var tiles sync.WaitGroup
	for tile := range slices.Chunk(indices.Below(places.Len()), 2) {
		tiles.Go(func() {
			for step, got := range predictTimes(t, predictor, iterative.PickTargets(places, tile), set.Times) {
				if !floats.EqualApprox(got.Predictions[0], indices.Pick(want[step].Predictions[0], tile), 1e-10) {
					t.Errorf("step %d depends on the tile", step)
					return
				}
			}
		})
	}
	tiles.Wait()
	if shared.Check() != alone.Check() {
		t.Errorf("the check is %+v, and that of one tile %+v", shared.Check(), alone.Check())
	}
}

func TestLongSeriesStayWithinMemory(t *testing.T) {
	need.Time(t)
	s := scenario{model: rough, stations: 20, steps: 4000, missing: 0.3, options: iterative.Options{Memory: 24 << 20}}
	set := s.build(t, 5)
	solution, predictor := s.open(t, nil, set)
	var times []float64
	for step := 0; step < s.steps; step += 100 {
		times = append(times, set.Times[step])
	}
	predictTimes(t, predictor, s.places(set, 3), times)
	kept, held := solution.windows.Held()
	if windows := solution.layout.windows; kept >= windows || held > s.options.Memory {
		t.Errorf("%d of %d windows are held, in %d bytes", kept, windows, held)
	}
}
