package scatter

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// A layout places observation i of n in a square of 100.
type layout func(r *rand.Rand, i, n int) (x, y float64)

func uniform(r *rand.Rand, _, _ int) (x, y float64) { return 100 * r.Float64(), 100 * r.Float64() }

func clustered(r *rand.Rand, i, _ int) (x, y float64) {
	centre := rand.New(rand.NewPCG(uint64(i%9), 7))
	spread := 8 * math.Pow(0.55, float64(i%9))
	return 10 + 80*centre.Float64() + spread*r.NormFloat64(), 10 + 80*centre.Float64() + spread*r.NormFloat64()
}

// clouded is a grid with a round gap.
func clouded(_ *rand.Rand, i, n int) (x, y float64) {
	side := int(math.Sqrt(float64(n))) + 1
	x, y = 100*float64(i%side)/float64(side), 100*float64(i/side)/float64(side)
	if math.Hypot(x-60, y-45) < 25 {
		return x / 1.9, y/3 - 30
	}
	return x, y
}

func lines(_ *rand.Rand, i, n int) (x, y float64) {
	return 20*float64(i%6) + 0.1*float64(i/6)*600/float64(n), float64(i/6) * 600 / float64(n)
}

func collinear(r *rand.Rand, _, _ int) (x, y float64) {
	x = 100 * r.Float64()
	return x, 20 + x/2
}

// scenario is a seeded set, a model, and targets among and around the observations.
type scenario struct {
	name    string
	layout  layout
	model   model.Model
	options iterative.Options
	noise   float64 // the standard deviation of what is added to the values

	layers, drifts         int
	errors, depth, degrees bool
}

func spatial(structures ...model.Structure) model.Model {
	return model.Model{Type: model.Spatial, Space: structures}
}

func structure(shape model.Shape, nugget, distance float64) model.Structure {
	return model.Structure{Shape: shape, Nugget: nugget, PSill: 4, Range: distance}
}

func matern(smoothness, nugget, distance float64) model.Structure {
	return model.Structure{Shape: model.Matern, Nugget: nugget, PSill: 4, Range: distance, Smoothness: smoothness}
}

func turned(s model.Structure, angle, ratio float64) model.Structure {
	s.Angle, s.Ratio = angle, ratio
	return s
}

var (
	knownMean   = 1.5
	exponential = spatial(structure(model.Exponential, 0.1, 30))
	scenarios   = []scenario{
		{name: "clustered", layout: clustered, model: exponential, noise: 0.3},
		{name: "gridded", layout: clouded, model: spatial(structure(model.Exponential, 0, 30))},
		{name: "collinear", layout: collinear, model: spatial(matern(1.5, 0.01, 20)), noise: 0.1},
		{name: "nearly noiseless", layout: uniform, model: spatial(matern(2.5, 1e-6, 15)), noise: 1e-3},
		{name: "survey lines", layout: lines, model: spatial(matern(3.5, 2e-4, 20)), noise: 0.015},
		{name: "smooth and noisy", layout: uniform, model: spatial(structure(model.Gaussian, 0.1, 30)), noise: 0.3},
		{name: "smooth with errors", layout: clouded, model: spatial(structure(model.Gaussian, 0, 20)), noise: 0.3, errors: true},
		{name: "rough with errors", layout: uniform, model: spatial(structure(model.Exponential, 0, 300)), noise: 0.5, errors: true},
		{name: "short range", layout: uniform, model: spatial(structure(model.Spherical, 0.5, 6)), noise: 1},
		{name: "spherical", layout: clouded, model: spatial(structure(model.Spherical, 0.05, 40)), noise: 0.2},
		{name: "power", layout: clustered, model: spatial(model.Structure{Shape: model.Power, Nugget: 0.05, PSill: 1, Range: 20, Exponent: 1.6}), noise: 0.2},
		{name: "nested", layout: clouded, model: spatial(turned(matern(1.5, 0.01, 3), 60, 0.4), turned(structure(model.Linear, 0, 80), 150, 0.5)), noise: 0.5},
		{name: "drift and layers", layout: clustered, model: exponential, noise: 0.3, layers: 3, drifts: 2, errors: true, options: iterative.Options{Lognormal: true}},
		{name: "known mean", layout: clouded, model: exponential, noise: 0.3, options: iterative.Options{Mean: &knownMean, Lognormal: true}},
		{name: "blocks", layout: uniform, model: exponential, noise: 0.3, drifts: 1, options: iterative.Options{Block: true, Lognormal: true}},
		{name: "degrees", layout: clouded, model: spatial(structure(model.Exponential, 0.1, 3e6)), noise: 0.3, degrees: true},
		{name: "volume", layout: uniform, model: spatial(model.Structure{Shape: model.Exponential, Nugget: 0.1, PSill: 4, Range: 40, Dip: 20, VerticalRatio: 0.3}), noise: 0.3, depth: true},
		{name: "moving sensors", layout: uniform, model: model.Model{Type: model.Metric, TimeScale: 3, Joint: exponential.Space}, noise: 0.3},
		{name: "product-sum", layout: uniform, noise: 0.3, model: model.Model{
			Type: model.ProductSum, K1: 0.2, K2: 0.3, K3: 0.1, Space: exponential.Space, Time: model.Nested{structure(model.Exponential, 0.05, 8)},
		}},
	}
)

func driftAt(k int, x, y float64) float64 {
	if k == 0 {
		return 4e5 + x
	}
	return math.Sin(x*y) + x/30
}

// coordinates moves the square to where real data lie.
func (s *scenario) coordinates(x, y float64) (float64, float64) {
	if s.degrees {
		return 130 + x, y/2 - 10
	}
	return 4e5 + x, 5e6 + y
}

// build returns n observations and a grid of side by side targets, with a few more at observations.
func (s *scenario) build(t testing.TB, n, side int) (*stdom.Set, *stdom.Targets) {
	t.Helper()
	r := rand.New(rand.NewPCG(uint64(n), 12))
	o := stdom.Observations{Geographic: s.degrees, Layers: make([][]float64, max(1, s.layers)), Drift: make([][]float64, s.drifts)}
	asked := stdom.Observations{Drift: make([][]float64, s.drifts)}
	place := func(o *stdom.Observations, x, y, third float64) {
		east, north := s.coordinates(x, y)
		o.X, o.Y = append(o.X, east), append(o.Y, north)
		if s.depth {
			o.Z = append(o.Z, third)
		}
		if s.model.Type != model.Spatial {
			o.Time = append(o.Time, 1e6+third)
		}
		for k := range o.Drift {
			o.Drift[k] = append(o.Drift[k], driftAt(k, x, y))
		}
	}
	for i := range n {
		x, y := s.layout(r, i, n)
		var third float64
		if s.depth || s.model.Type != model.Spatial {
			third = 20 * r.Float64()
		}
		place(&o, x, y, third)
		if i < 5 {
			place(&asked, x, y, third)
		}
		for layer := range o.Layers {
			field := 3*math.Sin(x/17+float64(layer)+third/9)*math.Cos(y/23) + y/50
			o.Layers[layer] = append(o.Layers[layer], field+s.noise*r.NormFloat64())
		}
		if s.errors {
			o.Error = append(o.Error, s.noise*(0.5+r.Float64()))
		}
	}
	for i := range side * side {
		place(&asked, 140*(float64(i%side)+0.5)/float64(side)-20, 140*(float64(i/side)+0.5)/float64(side)-20, float64(2+10*(i%3)))
	}
	sets, _, err := stdom.Build(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	targets := &stdom.Targets{Points: sets[0].Frame.PlaceAt(asked.X, asked.Y, asked.Z), Times: asked.Time, Drift: asked.Drift}
	if s.options.Block {
		targets.East, targets.North = stdom.Points{X: []float64{6}, Y: []float64{0}}, stdom.Points{X: []float64{0}, Y: []float64{4}}
	}
	return sets[0], targets
}

// dense kriges with the whole matrix.
func dense(t testing.TB, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options, targets *stdom.Targets) *krige.Result {
	t.Helper()
	k, err := krige.New(session, set, m, krige.Options{Variance: o.Variance, Lognormal: o.Lognormal, Block: o.Block, Mean: o.Mean})
	if err != nil {
		t.Fatal(err)
	}
	defer k.Close()
	byTime := map[float64][]int32{}
	for i := range targets.Len() {
		byTime[targets.TimeOf(i)] = append(byTime[targets.TimeOf(i)], int32(i))
	}
	groups := &astpsm.Groups{}
	for _, members := range byTime {
		groups.Add(indices.Below(set.Len()), members)
	}
	result, err := k.Predict(t.Context(), targets, groups)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func open(t testing.TB, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options) *Predictor {
	t.Helper()
	solution, err := Solve(t.Context(), session, set, m, o)
	if err != nil {
		t.Fatal(err)
	}
	p, err := solution.Open(session)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	return p
}

func predict(t testing.TB, p *Predictor, targets *stdom.Targets) *krige.Result {
	t.Helper()
	result, err := p.Predict(t.Context(), targets)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// worstError is the largest difference of predictions, as a share of the layer's range. NaN is the worst.
func worstError(set *stdom.Set, got, want *krige.Result) (worst float64) {
	for layer, values := range set.Values {
		width := cmp.Or(floats.Max(values)-floats.Min(values), 1)
		for i, v := range want.Predictions[layer] {
			worst = max(worst, math.Abs(got.Predictions[layer][i]-v)/width)
		}
	}
	return worst
}

// deviationErrors are the relative errors of the standard deviations.
func deviationErrors(got, want *krige.Result) (errors []float64) {
	const rounding = 1e-10
	for i, v := range want.Variance {
		errors = append(errors, math.Abs(math.Sqrt((got.Variance[i]+rounding)/(v+rounding))-1))
	}
	return errors
}
