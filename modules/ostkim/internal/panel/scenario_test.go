package panel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// scenario describes a panel in a square with a side of 1000, at times about 1 apart.
type scenario struct {
	model           model.Model
	stations, steps int
	missing         float64 // the share that is missing at random
	outages         bool    // stations, and a whole region, fall silent for long
	clustered       bool
	uneven          bool // in time
	drift           bool // one that is fixed, and one that varies in time
	layers          int  // beyond the first
	degrees, solid  bool
	errors          [2]float64 // the least and the greatest measurement error
	manyDraws       bool       // its variance takes too many launches to repeat on every device
	staysOnDevice   bool       // the host must redo nothing, or a wrong kernel would pass
	options         iterative.Options
}

func structure(shape model.Shape, nugget, reach float64) model.Nested {
	return model.Nested{{Shape: shape, Nugget: nugget, PSill: 1 - nugget, Range: reach, Smoothness: 1.5}}
}

func separable(space, time model.Nested) model.Model {
	return model.Model{Type: model.Separable, K1: 4, Space: space, Time: time}
}

func productSum(space, time model.Nested) model.Model {
	return model.Model{Type: model.ProductSum, K1: 2, K2: 3, K3: 1, Space: space, Time: time}
}

var (
	rough  = productSum(structure(model.Exponential, 0.1, 300), structure(model.Exponential, 0.1, 4))
	smooth = productSum(structure(model.Gaussian, 1e-4, 250), structure(model.Gaussian, 1e-3, 3))
	// bare is singular without measurement errors.
	bare = productSum(structure(model.Gaussian, 0, 400), structure(model.Gaussian, 0, 5))
)

// metresPerDegree makes the square about as large in degrees as in the plane.
const metresPerDegree = 111e3

func (s *scenario) coordinates(x, y float64) (float64, float64) {
	if s.degrees {
		return 10 + x/metresPerDegree, 40 + y/metresPerDegree
	}
	return 5e5 + x, 5e6 + y
}

func driftAt(x, y, time float64) []float64 {
	return []float64{100 + math.Sin(x/170) + y/500, math.Cos(time/3 + x/400)}
}

// build draws a set whose values are waves, with noise as large as the model's nugget and the errors.
func (s *scenario) build(t testing.TB, seed uint64) *stdom.Set {
	random := rand.New(rand.NewPCG(seed, 1))
	times := make([]float64, s.steps)
	for step := range times {
		times[step] = float64(step)
		if s.uneven {
			times[step] += 0.8 * random.Float64()
		}
	}
	o := stdom.Observations{Geographic: s.degrees, Layers: make([][]float64, 1+s.layers)}
	if s.drift {
		o.Drift = make([][]float64, 2)
	}
	nugget := math.Sqrt(s.model.Space.Nugget())
	for station := range s.stations {
		x, y, z := 1000*random.Float64(), 1000*random.Float64(), 100*random.Float64()
		if s.clustered && station%4 > 0 {
			x, y = 250*float64(station%4)+25*random.NormFloat64(), 200*float64(1+station%4*2%3)+25*random.NormFloat64()
		}
		silentFrom, bias := random.IntN(s.steps), nugget*random.NormFloat64()
		for step, time := range times {
			silent := station%3 == 0 && step >= silentFrom && step < silentFrom+s.steps/2 || x < 400 && step > s.steps/3 && step < s.steps/2
			if random.Float64() < s.missing || s.outages && silent {
				continue
			}
			east, north := s.coordinates(x, y)
			o.X, o.Y, o.Time = append(o.X, east), append(o.Y, north), append(o.Time, time)
			deviation := s.errors[0] + (s.errors[1]-s.errors[0])*random.Float64()
			if s.errors[1] > 0 {
				o.Error = append(o.Error, deviation)
			}
			if s.solid {
				o.Z = append(o.Z, z)
			}
			for d := range o.Drift {
				o.Drift[d] = append(o.Drift[d], driftAt(x, y, time)[d])
			}
			for layer := range o.Layers {
				wave := 3*math.Sin(x/200+time/3+float64(layer))*math.Cos(y/300) + math.Sin(time/7) + x/500
				o.Layers[layer] = append(o.Layers[layer], 20+wave+bias+math.Hypot(nugget/2, deviation)*random.NormFloat64())
			}
		}
	}
	sets, _, err := stdom.Build(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return sets[0]
}

// targets are random places in and around the square. Their times are at steps, between them, and beyond both ends.
func (s *scenario) targets(set *stdom.Set, places, times int) *stdom.Targets {
	random := rand.New(rand.NewPCG(7, 7))
	moments := make([]float64, times)
	for i := range moments {
		moments[i] = set.Times[(2*i+1)*len(set.Times)/(2*times)]
		switch i % 8 {
		case 1:
			moments[i] += random.Float64()
		case 3:
			moments[i] = set.Times[len(set.Times)-1] + float64(i)/3
		case 6:
			moments[i] = set.Times[0] - float64(i)/8
		}
	}
	targets := &stdom.Targets{}
	if s.drift {
		targets.Drift = make([][]float64, 2)
	}
	var east, north, up []float64
	for range places {
		x, y, z := 1100*random.Float64()-50, 1100*random.Float64()-50, 100*random.Float64()
		for _, time := range moments {
			lon, lat := s.coordinates(x, y)
			east, north, targets.Times = append(east, lon), append(north, lat), append(targets.Times, time)
			if s.solid {
				up = append(up, z)
			}
			for d := range targets.Drift {
				targets.Drift[d] = append(targets.Drift[d], driftAt(x, y, time)[d])
			}
		}
	}
	targets.Points = set.Frame.PlaceAt(east, north, up)
	if s.options.Block {
		side := func(x, y, z float64) stdom.Points {
			return stdom.Points{X: []float64{x}, Y: []float64{y}, Z: []float64{z}}
		}
		targets.East, targets.North = side(80, 0, 0), side(0, 50, 0)
		if s.solid {
			targets.Up = side(0, 0, 20)
		}
	}
	return targets
}

func (s *scenario) open(t testing.TB, session *host.Session, set *stdom.Set) (*Solution, *Predictor) {
	t.Helper()
	solution, err := Solve(t.Context(), session, set, s.model, s.options)
	if err != nil {
		t.Fatal(err)
	}
	predictor, err := solution.Open(session)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(predictor.Close)
	return solution, predictor
}

// blockOffsets are the points of the blocks of scenario.targets, or the one of a point.
func (s *scenario) blockOffsets() []model.Lag {
	if !s.options.Block {
		return []model.Lag{{}}
	}
	steps, levels := []float64{-0.375, -0.125, 0.125, 0.375}, []float64{0}
	if s.solid {
		levels = steps
	}
	var offsets []model.Lag
	for _, east := range steps {
		for _, north := range steps {
			for _, up := range levels {
				offsets = append(offsets, model.Lag{East: 80 * east, North: 50 * north, Up: 20 * up})
			}
		}
	}
	return offsets
}

// dense is the oracle: textbook kriging from the covariance of all observations, with no use of their table.
func (s *scenario) dense(t testing.TB, set *stdom.Set, targets *stdom.Targets) *krige.Result {
	t.Helper()
	n, m := set.Len(), &s.model
	sill := m.Variogram(model.Lag{East: 1e9, Time: 1e9})
	toObservation := func(x, y, z, time float64, o int) float64 {
		east, north, up := set.Sites.At(int(set.Station[o]))
		return sill - m.Variogram(model.Lag{East: x - east, North: y - north, Up: z - up, Time: time - set.Times[set.Step[o]]})
	}
	covariance := mat.NewSymDense(n, nil)
	for i := range n {
		x, y, z := set.Sites.At(int(set.Station[i]))
		for j := i; j < n; j++ {
			covariance.SetSym(i, j, toObservation(x, y, z, set.Times[set.Step[i]], j))
		}
		if set.Noise != nil {
			covariance.SetSym(i, i, sill+set.Noise[i])
		}
	}
	offsets, sides := s.blockOffsets(), mat.NewDense(n, targets.Len(), nil)
	sides.Apply(func(o, target int, _ float64) (mean float64) {
		x, y, z := targets.At(target)
		for _, d := range offsets {
			mean += toObservation(x+d.East, y+d.North, z+d.Up, targets.TimeOf(target), o) / float64(len(offsets))
		}
		return mean
	}, sides)
	prior := sill
	if s.options.Block {
		for _, a := range offsets {
			for _, b := range offsets { // the tiny lag keeps the nugget
				prior -= m.Variogram(model.Lag{East: a.East - b.East + 1e-12, North: a.North - b.North, Up: a.Up - b.Up}) / float64(len(offsets)*len(offsets))
			}
		}
	}
	weights, fitted := s.denseWeights(t, covariance, sides, set, targets)
	result := &krige.Result{Predictions: make([][]float64, len(set.Values))}
	for target := range targets.Len() {
		own := mat.Col(nil, target, weights)
		for layer, values := range set.Values {
			prediction := floats.Dot(own, values)
			if s.options.Mean != nil {
				prediction += (1 - floats.Sum(own)) * *s.options.Mean
			}
			result.Predictions[layer] = append(result.Predictions[layer], prediction)
		}
		ofPrediction := floats.Dot(own, mat.Col(nil, target, fitted))
		result.Variance = append(result.Variance, prior-2*floats.Dot(own, mat.Col(nil, target, sides))+ofPrediction)
		result.Correction = append(result.Correction, (sill-ofPrediction)/2)
	}
	return result
}

// denseWeights returns the kriging weights, and the covariance times them.
func (s *scenario) denseWeights(t testing.TB, covariance *mat.SymDense, sides *mat.Dense, set *stdom.Set, targets *stdom.Targets) (weights, fitted *mat.Dense) {
	t.Helper()
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		t.Fatal("the dense system is singular")
	}
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	weights, fitted = &mat.Dense{}, mat.DenseCopyOf(sides)
	if s.options.Mean == nil {
		terms := func(count int, drift [][]float64) *mat.Dense {
			return mat.NewDense(1+len(drift), count, slices.Concat(slices.Repeat([]float64{1}, count), slices.Concat(drift...)))
		}
		trend, shortfall := terms(set.Len(), set.Drift), terms(targets.Len(), targets.Drift)
		var solved, multipliers mat.Dense
		must(factor.SolveTo(&solved, trend.T()))
		shortfall.Sub(shortfall, product(solved.T(), sides))
		must(multipliers.Solve(product(trend, &solved), shortfall))
		fitted.Add(fitted, product(trend.T(), &multipliers))
	}
	must(factor.SolveTo(weights, fitted))
	return weights, fitted
}

// worstShare is the largest difference, as a share of the values' range. It is NaN if any is.
func worstShare(got, want, values []float64) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i]-want[i]))
	}
	return worst / (slices.Max(values) - slices.Min(values))
}

// deviationError is the given quantile of the relative errors of the standard deviation.
func deviationError(got, want []float64, quantile float64) float64 {
	errors := make([]float64, len(want))
	for i := range want {
		errors[i] = math.Abs(math.Sqrt(got[i]/want[i]) - 1)
	}
	if floats.HasNaN(errors) {
		return math.NaN()
	}
	slices.Sort(errors)
	return errors[int(math.Ceil(quantile*float64(len(errors))))-1]
}
