package stvmfm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

var open = math.NaN()

// slow marks a test that fits many models, or a large set.
func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func openModel(kind model.Type) model.Model {
	return model.Model{Type: kind, K1: open, K2: open, K3: open, TimeScale: open}
}

func spatial(structures ...model.Structure) model.Model {
	return model.Model{Type: model.Spatial, Space: structures}
}

func structure(shape model.Shape, nugget, psill, length float64) model.Structure {
	return model.Structure{Shape: shape, Nugget: nugget, PSill: psill, Range: length}
}

// scattered returns n places in a square of side 100, with one layer of white noise.
func scattered(r *rand.Rand, n int) stdom.Observations {
	o := stdom.Observations{Layers: [][]float64{nil}}
	for range n {
		o.X, o.Y, o.Layers[0] = append(o.X, 100*r.Float64()), append(o.Y, 100*r.Float64()), append(o.Layers[0], r.NormFloat64())
	}
	return o
}

// moving gives each scattered place its own time within the period.
func moving(r *rand.Rand, n int, period float64) stdom.Observations {
	o := scattered(r, n)
	for range n {
		o.Time = append(o.Time, period*r.Float64())
	}
	return o
}

// series returns scattered stations at the times 0, 1, ..., with a share of the values missing.
func series(r *rand.Rand, stations, times int, missing float64) stdom.Observations {
	sites, o := scattered(r, stations), stdom.Observations{Layers: [][]float64{nil}}
	for s := range stations {
		for time := range times {
			if r.Float64() >= missing {
				o.X, o.Y, o.Time = append(o.X, sites.X[s]), append(o.Y, sites.Y[s]), append(o.Time, float64(time))
				o.Layers[0] = append(o.Layers[0], r.NormFloat64())
			}
		}
	}
	return o
}

func rowLag(o *stdom.Observations, i, j int) model.Lag {
	l := model.Lag{East: o.X[i] - o.X[j], North: o.Y[i] - o.Y[j]}
	if o.Z != nil {
		l.Up = o.Z[i] - o.Z[j]
	}
	if o.Time != nil {
		l.Time = o.Time[i] - o.Time[j]
	}
	return l
}

// simulate replaces the layers by independent Gaussian fields with exactly the model's variogram.
func simulate(t testing.TB, r *rand.Rand, o stdom.Observations, m model.Model, layers int) stdom.Observations {
	t.Helper()
	n := len(o.X) - 1 // the increments from the last row
	toLast, covariance := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		toLast[i] = m.Variogram(rowLag(&o, i, n))
		for j := range i + 1 {
			covariance.SetSym(i, j, toLast[i]+toLast[j]-m.Variogram(rowLag(&o, i, j)))
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		t.Fatal("the model is singular")
	}
	o.Layers = nil
	for range layers {
		values := make([]float64, n+1)
		for i := range n {
			values[i] = r.NormFloat64()
		}
		field := mat.NewVecDense(n, values[:n])
		field.MulVec(factor.RawU().T(), field)
		o.Layers = append(o.Layers, values)
	}
	return o
}

// waves replaces the layers by one field of an exponential structure, as a sum of waves, for any number of rows.
// Those of an exponential covariance have Cauchy's frequencies.
func waves(r *rand.Rand, o stdom.Observations, s model.Structure, timeScale float64) stdom.Observations {
	const count = 600
	values, transform := make([]float64, len(o.X)), s.Transform()
	for range count {
		var frequency [4]float64
		scale := 1 / (s.Range * r.NormFloat64())
		for _, row := range transform {
			floats.AddScaled(frequency[:3], scale*r.NormFloat64(), row[:])
		}
		frequency[3] = scale * timeScale * r.NormFloat64()
		phase := 2 * math.Pi * r.Float64()
		for i := range values {
			l := rowLag(&o, i, 0)
			values[i] += math.Sqrt(2*s.PSill/count) * math.Cos(phase+floats.Dot(frequency[:], []float64{l.East, l.North, l.Up, l.Time}))
		}
	}
	for i := range values {
		values[i] += math.Sqrt(s.Nugget) * r.NormFloat64()
	}
	o.Layers = [][]float64{values}
	return o
}

// firstRows keeps the first n rows of one layer.
func firstRows(o stdom.Observations, n int) stdom.Observations {
	rows := indices.Below(n)
	return stdom.Observations{
		X: o.X[:n], Y: o.Y[:n], Z: indices.Pick(o.Z, rows), Time: indices.Pick(o.Time, rows), ID: indices.Pick(o.ID, rows),
		Layers: [][]float64{o.Layers[0][:n]},
	}
}

// globalError is the RMSE at the later rows of ordinary kriging from all the first n, in the dual form.
func globalError(t testing.TB, o *stdom.Observations, n int, m *model.Model) float64 {
	t.Helper()
	system := mat.NewDense(n+1, n+1, nil)
	for i := range n {
		for j := range i {
			gamma := m.Variogram(rowLag(o, i, j))
			system.Set(i, j, gamma)
			system.Set(j, i, gamma)
		}
		system.Set(i, n, 1)
		system.Set(n, i, 1)
	}
	var dual mat.VecDense
	if err := dual.SolveVec(system, mat.NewVecDense(n+1, append(slices.Clone(o.Layers[0][:n]), 0))); err != nil {
		t.Fatal(err)
	}
	var sum float64
	for target := n; target < len(o.X); target++ {
		miss := dual.AtVec(n) - o.Layers[0][target]
		for i := range n {
			miss += dual.AtVec(i) * m.Variogram(rowLag(o, i, target))
		}
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(o.X)-n))
}

func build(t testing.TB, o stdom.Observations) *stdom.Set {
	t.Helper()
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	return sets[0]
}

func fit(t testing.TB, session *host.Session, o stdom.Observations, given model.Model, options Options) *Result {
	t.Helper()
	result, err := Fit(t.Context(), session, build(t, o), given, options)
	need.NoError(t, err)
	if err := result.Model.Validate(); err != nil {
		t.Fatal(err)
	}
	return result
}

// near fails unless got is within a share of want.
func near(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s: got %g, want %g to within %g of it", what, got, want, share)
	}
}

// sameVariogram compares two models at some lags.
func sameVariogram(t testing.TB, got, want model.Model, share float64, lags ...model.Lag) {
	t.Helper()
	for _, l := range lags {
		if g, w := got.Variogram(l), want.Variogram(l); !(math.Abs(g-w) <= share*w) {
			t.Errorf("at %+v: got %g, want %g to within %g of it; the model is %+v", l, g, w, share, got)
		}
	}
}

// krige solves the textbook bordered system for one row from some others.
func krige(t testing.TB, o *stdom.Observations, m *model.Model, target int, from []int) (weights []float64, variance float64) {
	t.Helper()
	n := len(from)
	system, right := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, nil)
	for i, a := range from {
		for j, b := range from {
			system.Set(i, j, m.Variogram(rowLag(o, a, b)))
		}
		system.Set(i, n, 1)
		system.Set(n, i, 1)
		right.SetVec(i, m.Variogram(rowLag(o, a, target)))
	}
	right.SetVec(n, 1)
	var solution mat.VecDense
	if err := solution.SolveVec(system, right); err != nil {
		t.Fatal(err)
	}
	return solution.RawVector().Data[:n], mat.Dot(&solution, right)
}
