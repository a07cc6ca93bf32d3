package stvmfm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func prepare(t *testing.T, on enginetest.Engine, o stdom.Observations, options Options) (*survey, engine) {
	t.Helper()
	s, err := newSurvey(build(t, o), &options)
	need.NoError(t, err)
	e, err := newEngine(t.Context(), on.Session)
	need.NoError(t, err)
	t.Cleanup(e.release)
	return s, e
}

// everyKind has each type and shape. The stretch makes probes that differ.
func everyKind(stretch float64) []model.Model {
	exponential, spherical := structure(model.Exponential, 0.1, 2, 30*stretch), structure(model.Spherical, 0.2, 1, 4*stretch)
	matern := model.Structure{Shape: model.Matern, Nugget: 0.1, PSill: 3, Range: 20, Smoothness: 0.8 * stretch, Angle: 30 * stretch, Ratio: 0.4}
	matern.Dip, matern.Roll, matern.VerticalRatio = 10*stretch, -20, 0.1
	power := model.Structure{Shape: model.Power, PSill: 1, Range: 50, Exponent: 1.2 / stretch}
	return []model.Model{
		{Type: model.ProductSum, K1: 0.5 * stretch, K2: 1, K3: 0.3, Space: model.Nested{exponential}, Time: model.Nested{spherical}},
		{Type: model.Separable, K1: 2, Space: model.Nested{matern, structure(model.Gaussian, 0, 1, 9)}, Time: model.Nested{spherical}},
		{Type: model.Metric, TimeScale: 12 * stretch, Joint: model.Nested{matern}},
		{
			Type: model.SumMetric, TimeScale: 9,
			Space: model.Nested{power}, Time: model.Nested{structure(model.Linear, 0.1, 1, 5)}, Joint: model.Nested{exponential},
		},
	}
}

// probeSets returns, for each kind, probes that fill more than one vector.
func probeSets() (sets [4][]model.Model) {
	count := widestVector + 1
	if enginetest.Emulated() {
		count = 2
	}
	for probe := range count {
		for kind, m := range everyKind(1 + float64(probe)/10) {
			sets[kind] = append(sets[kind], m)
		}
	}
	return sets
}

// tolerance allows for the coarse tables, which serve only the search for parameters.
func tolerance(engine enginetest.Engine, m *model.Model) float64 {
	if slices.ContainsFunc(slices.Concat(m.Space, m.Joint), func(s model.Structure) bool { return variogram.ShapeOf(s.Shape) == variogram.Tabulated }) {
		return max(engine.Tolerance(), 1e-5)
	}
	return engine.Tolerance()
}

func TestKernelTrialsEqualTextbookKriging(t *testing.T) {
	const stations, times, layers = 8, 5, 3
	r := seeded(4)
	o := series(r, stations, times, 0)
	for len(o.Layers) < layers {
		o.Layers = append(o.Layers, series(r, stations, times, 0).Layers[0])
	}
	enginetest.Each(t, func(t *testing.T, on enginetest.Engine) {
		s, e := prepare(t, on, o, Options{})
		var patterns []pattern
		// Sizes on both sides of the rows that go at once, and of the number of layers, where columns are compressed.
		for _, size := range []int{1, 2, 3, 5, 6, mostNeighbours} {
			patterns = append(patterns, pattern{[][]int32{shuffled(thinned(s.Len(), 1))[:size+1]}, 0.5})
		}
		trials, err := s.newTrials(t.Context(), patterns)
		need.NoError(t, err)
		for _, models := range probeSets() {
			outcomes, err := e.predictTrials(trials, s.encode(models))
			need.NoError(t, err)
			for i, trial := range trials.list {
				var rows []int
				for _, member := range patterns[i].repeats[0] {
					rows = append(rows, int(s.Row[member]))
				}
				for probe := range models {
					weights, variance := krige(t, &o, &models[probe], rows[trial.size], rows[:trial.size])
					var got, want float64
					for _, layer := range o.Layers {
						miss := layer[rows[trial.size]]
						for k, weight := range weights {
							miss -= weight * layer[rows[k]]
						}
						want += patterns[i].weight * miss * miss
					}
					for c := range trial.columns {
						got += math.Pow(outcomes.row(trial.firstRow + 1 + c)[probe], 2)
					}
					near(t, "variance", outcomes.row(trial.firstRow)[probe]*s.units.variance, variance, tolerance(on, &models[0]))
					near(t, "squared errors", got*s.units.variance, want, tolerance(on, &models[0]))
				}
			}
		}
	})
}

func TestKernelSingularTrialHasNoVariance(t *testing.T) {
	enginetest.Each(t, func(t *testing.T, on enginetest.Engine) {
		s, e := prepare(t, on, series(seeded(5), 2, 2, 0), Options{})
		trials, err := s.newTrials(t.Context(), []pattern{{[][]int32{{0, 1, 2, 3}}, 1}})
		need.NoError(t, err)
		// Under a plain sum, three corners of a rectangle in space and time fix the fourth.
		sum := everyKind(1)[3]
		sum.Joint = model.Nested{structure(model.Exponential, 0, 0, 1)}
		outcomes, err := e.predictTrials(trials, s.encode([]model.Model{sum}))
		if err != nil || !math.IsNaN(outcomes.row(0)[0]) {
			t.Errorf("variance %v, error %v", outcomes.values, err)
		}
	})
}

func TestKernelMisfitsFollowTheModel(t *testing.T) {
	u, bins := units{distance: 40, duration: 3, variance: 2}, &surface{}
	lags := []model.Lag{{East: 10}, {Time: 2}, {East: -7, North: 30, Up: 5, Time: 1}, {North: 1e-3}, {East: 1e5, Time: 1e3}}
	for _, l := range lags {
		bins.lags = append(bins.lags, lag{apart: variogram.Lag{l.East, l.North, l.Up, l.Time}})
		bins.gammas, bins.weights = append(bins.gammas, 5), append(bins.weights, 2)
	}
	enginetest.Each(t, func(t *testing.T, on enginetest.Engine) {
		_, e := prepare(t, on, scattered(seeded(6), 2), Options{})
		for _, models := range probeSets() {
			misfits, err := e.misfits(bins, newEncoder(u).encode(models))
			need.NoError(t, err)
			for probe, m := range models {
				var want float64
				for _, l := range lags {
					gamma := m.Variogram(l) / u.variance
					want += 2 * (math.Log(gamma) + 5/gamma)
				}
				near(t, string(m.Type), misfits[probe], want, tolerance(on, &m))
			}
		}
	})
}

func TestKernelSillsAreBestAndNeverNegative(t *testing.T) {
	// Under a linear shape of unit slope, the curves are 2 + 3 h, 3 h - 1 and 9 - h at h = 1, 2, 3.
	c := &curves{first: []int32{0, 3, 6, 9}}
	c.gammas = []float64{5, 8, 11, 2, 5, 8, 8, 7, 6}
	for i := range c.gammas {
		h := float64(i%3 + 1)
		c.lags, c.weights = append(c.lags, lag{apart: variogram.Lag{h}}), append(c.weights, 1.0/3)
	}
	line := newEncoder(units{distance: 1, duration: 1, variance: 1}).encode([]model.Model{spatial(structure(model.Linear, 0, 1, 1))})
	enginetest.Each(t, func(t *testing.T, on enginetest.Engine) {
		_, e := prepare(t, on, scattered(seeded(6), 2), Options{})
		for given, want := range map[[2]float64][]float64{
			{-1, -1}: {2, 3, 0, 0, 18.0 / 7, 1.0 / 7, 7, 0, 2.0 / 3},
			{2, -1}:  {2, 3, 0, 2, 12.0 / 7, 9.0 / 7, 2, 2, 7},
			{-1, 3}:  {2, 3, 0, 0, 3, 1, 1, 3, 32.0 / 3},
		} {
			fits, err := e.fitSills(c, line, given[0], given[1])
			need.NoError(t, err)
			for row, w := range want {
				near(t, "1 + the nugget, psill or misfit", 1+fits.row(row)[0], 1+w, on.Tolerance())
			}
		}
	})
}

// With known errors each observation has a nugget of its own, and with a known mean the system is that of simple kriging.
func TestKernelTrialsHonourNoiseAndMean(t *testing.T) {
	const n = 7
	r, mean, m := seeded(50), 2.5, spatial(structure(model.Spherical, 0.1, 2, 80))
	o := scattered(r, n)
	for range n {
		o.Error = append(o.Error, 0.1+r.Float64())
	}
	set := build(t, o)
	covariance, deviations := mat.NewSymDense(n, nil), mat.NewVecDense(n, scaled(set.Values[0], 1, -mean))
	for i, a := range set.Row {
		for j, b := range set.Row {
			covariance.SetSym(i, j, m.Space.Sill()-m.Variogram(rowLag(&o, int(a), int(b))))
		}
		covariance.SetSym(i, i, m.Space.Sill()+o.Error[a]*o.Error[a])
	}
	var inverse mat.Dense
	if err := inverse.Inverse(covariance); err != nil {
		t.Fatal(err)
	}
	variance := 1 / inverse.At(n-1, n-1)
	miss := variance * mat.Dot(inverse.RowView(n-1), deviations)
	enginetest.Each(t, func(t *testing.T, on enginetest.Engine) {
		s, e := prepare(t, on, o, Options{Mean: &mean})
		trials, err := s.newTrials(t.Context(), []pattern{{[][]int32{thinned(n, 1)}, 1}})
		need.NoError(t, err)
		outcomes, err := e.predictTrials(trials, s.encode([]model.Model{m}))
		need.NoError(t, err)
		near(t, "variance", outcomes.row(0)[0]*s.units.variance, variance, on.Tolerance())
		near(t, "error", outcomes.row(1)[0]*math.Sqrt(s.units.variance), miss, on.Tolerance())
	})
}
