package vecchia

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

var (
	tilted   = model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 2, Range: 40, Angle: 30, Dip: 20, Ratio: 0.3, VerticalRatio: 0.5}}
	overTime = model.Model{Type: model.Metric, TimeScale: 3, Joint: tilted}
)

// randomPlaces are far from the origin, as real ones are.
func randomPlaces(n, axes int) []variogram.Lag {
	r := rand.New(rand.NewPCG(uint64(n), 1))
	places := make([]variogram.Lag, n)
	for i := range places {
		for axis := range axes {
			places[i][axis] = 5e6 + 100*r.Float64()
		}
	}
	return places
}

func TestMetricIsTheModelsDistance(t *testing.T) {
	v, places := variogram.Compile(&overTime), randomPlaces(20, 4)
	metric := variogram.NewMetric(v, places)
	for i, p := range metric.Positions(places) {
		got := tilted.Variogram(math.Sqrt(p.Squared(&boxtree.Position{})))
		a, b := places[i], places[0]
		want := overTime.Variogram(model.Lag{East: a[0] - b[0], North: a[1] - b[1], Up: a[2] - b[2], Time: a[3] - b[3]})
		back := boxtree.Position(metric.Place(p))
		if !(math.Abs(got-want) < 1e-9 && back.Squared((*boxtree.Position)(&a)) < 1e-16) {
			t.Errorf("place %v: semivariance %v for %v, and back at %v", a, got, want, back)
		}
	}
}

func TestMetricOfAProductMatchesTheRanges(t *testing.T) {
	over := func(distance float64) model.Nested {
		return model.Nested{{Shape: model.Exponential, PSill: 1, Range: distance}}
	}
	v := variogram.Compile(&model.Model{Type: model.Separable, K1: 1, Space: over(60), Time: over(5)})
	if got := 1 / variogram.NewMetric(v, randomPlaces(500, 4)).Lag(boxtree.Position{3: 1})[3]; !(math.Abs(got/12-1) < 0.02) {
		t.Errorf("time scale %v, want 12", got)
	}
}

func TestEveryBeginningOfThePathCoversThePoints(t *testing.T) {
	var positions []boxtree.Position
	for i := range 64 * 64 {
		positions = append(positions, boxtree.Position{float64(i % 64), float64(i / 64)})
	}
	positions = append(positions, positions[:20]...)
	path := CoarseToFine(positions)
	if !slices.Equal(slices.Sorted(slices.Values(path)), indices.Below(len(positions))) {
		t.Fatal("the path is no permutation")
	}
	for _, count := range []int{16, 100, 700} {
		var furthest float64
		for i := range positions {
			nearest := math.Inf(1)
			for _, taken := range path[:count] {
				nearest = min(nearest, positions[i].Squared(&positions[taken]))
			}
			furthest = max(furthest, math.Sqrt(nearest))
		}
		if spacing := 64 / math.Sqrt(float64(count)); furthest > 1.6*spacing {
			t.Errorf("after %d points one is %v from all, against an even spacing of %v", count, furthest, spacing)
		}
	}
}

func TestPredecessorsEqualBruteForce(t *testing.T) {
	places := randomPlaces(700, 4)
	path := variogram.NewMetric(variogram.Compile(&overTime), places).Positions(places)
	for _, first := range []int{0, 300, 700} {
		g, err := Predecessors(t.Context(), path, first, 9)
		if err != nil || g.Rows() != len(path)-first {
			t.Fatal(g, err)
		}
		for row := range g.Rows() {
			at, want := &path[first+row], indices.Below(first+row)
			slices.SortFunc(want, func(a, b int32) int { return cmp.Compare(at.Squared(&path[a]), at.Squared(&path[b])) })
			if want = want[:min(9, len(want))]; !slices.Equal(g.Row(row), want) {
				t.Fatalf("point %d: %v, want %v", first+row, g.Row(row), want)
			}
		}
	}
}

// Ties, and leaves whose neighbours lie at quite another scale than the last leaf's, try the shared candidates.
func TestPredecessorsOnGridsAndClustersAreAsNearAsCanBe(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var positions []boxtree.Position
	for i := range 1500 {
		spread := math.Pow(10, float64(1-i%4*2))
		positions = append(positions, boxtree.Position{float64(i % 40), float64(i / 40 % 36)},
			boxtree.Position{float64(i%4*30) + spread*r.NormFloat64(), spread * r.NormFloat64()})
	}
	path := indices.Pick(positions, CoarseToFine(positions))
	g, err := Predecessors(t.Context(), path, 0, 12)
	if err != nil {
		t.Fatal(err)
	}
	distances := func(point int, others []int32) (squared []float64) {
		for _, other := range others {
			squared = append(squared, path[point].Squared(&path[other]))
		}
		return squared
	}
	for point := range path {
		row, want := g.Row(point), distances(point, indices.Below(point))
		slices.Sort(want)
		distinct := slices.Compact(slices.Sorted(slices.Values(row)))
		if !slices.Equal(distances(point, row), want[:min(12, point)]) || len(distinct) != len(row) || point > 0 && int(slices.Max(row)) >= point {
			t.Fatalf("point %d has %v", point, row)
		}
	}
}

// krige is the textbook system, with a Lagrange multiplier for an unknown mean.
func krige(t *testing.T, f *Field, point int32, neighbours []int32) (weights []float64, variance float64) {
	t.Helper()
	covariance := func(a, b int32) float64 {
		p, q := f.Places[a], f.Places[b]
		c := f.Variogram.Sill() - f.Variogram.At(&variogram.Lag{p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3]})
		if a == b {
			c += f.Noise[a]
		}
		return c
	}
	n := len(neighbours)
	a, b := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, nil)
	for i, p := range neighbours {
		for j, q := range neighbours {
			a.Set(i, j, covariance(p, q))
		}
		b.SetVec(i, covariance(p, point))
		if !f.KnownMean {
			a.Set(i, n, 1)
			a.Set(n, i, 1)
		}
	}
	if f.KnownMean {
		a.Set(n, n, 1)
	} else {
		b.SetVec(n, 1)
	}
	var x mat.VecDense
	if err := x.SolveVec(a, b); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data[:n], covariance(point, point) - mat.Dot(&x, b)
}

func TestKernelWeightsAreThoseOfKriging(t *testing.T) {
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		field := &Field{Variogram: variogram.Compile(&overTime), Places: randomPlaces(37, 4), Axes: 3}
		for i := range field.Places {
			field.Noise = append(field.Noise, float64(i%3)/10)
		}
		path := variogram.NewMetric(field.Variogram, field.Places).Positions(field.Places)
		for _, width := range []int{1, 8, 13} {
			field.KnownMean = width != 13
			graph, _ := Predecessors(t.Context(), path, 1, width)
			f, err := Weigh(t.Context(), engine.Session, field, graph)
			if err != nil || f.Redone > 0 {
				t.Fatal(f, err)
			}
			for row := range f.Rows() {
				weights, variance := krige(t, field, int32(row+1), f.Row(row))
				want := append(weights, make([]float64, width-len(weights))...)
				got := append(slices.Clone(f.Weights[row*width:][:width]), f.Variance[row])
				for i, w := range append(want, variance) {
					if !(math.Abs(got[i]-w) < engine.Tolerance()) {
						t.Fatalf("width %d, row %d: weights and variance %v, want %v and %v", width, row, got, want, variance)
					}
				}
			}
		}
	})
}

func TestKernelLeavesSingularRowsToTheHost(t *testing.T) {
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		field := &Field{Variogram: variogram.Compile(&overTime), Places: randomPlaces(4, 4), Axes: 3}
		field.Places[2] = field.Places[1]
		graph := &Graph{Width: 3, Neighbours: []int32{-1, -1, -1, 0, -1, -1, 1, 0, -1, 0, 1, 2}}
		f, err := Weigh(t.Context(), engine.Session, field, graph)
		if err != nil {
			t.Fatal(err)
		}
		field.Noise = make([]float64, len(field.Places))
		withoutTwin, _ := krige(t, field, 3, []int32{0, 1})
		if !(math.Abs(f.Weights[9]-withoutTwin[0]) < engine.Tolerance()) || engine.Session != nil && f.Redone == 0 {
			t.Errorf("%+v, want the weights %v from the host", f, withoutTwin)
		}
		sum := f.Weights[9] + f.Weights[10]
		if !math.IsInf(f.Variance[0], 1) || f.Variance[2] != 0 || f.Weights[6] != 1 || !(math.Abs(sum-1) < 1e-12) {
			t.Errorf("%+v", f)
		}
	})
}

func BenchmarkMillion(b *testing.B) {
	places := randomPlaces(1_000_000, 2)
	v := variogram.Compile(&model.Model{Type: model.Spatial, Space: tilted})
	positions := variogram.NewMetric(v, places).Positions(places)
	for b.Loop() {
		if _, err := Predecessors(b.Context(), indices.Pick(positions, CoarseToFine(positions)), 0, 32); err != nil {
			b.Fatal(err)
		}
	}
}

func TestExactWeightsAreThoseOfKriging(t *testing.T) {
	for _, knownMean := range []bool{false, true} {
		field := &Field{Variogram: variogram.Compile(&overTime), Places: randomPlaces(70, 4), KnownMean: knownMean}
		for i := range field.Places {
			field.Noise = append(field.Noise, float64(i%3+1)/10)
		}
		f, err := Exact(t.Context(), field)
		if err != nil {
			t.Fatal(err)
		}
		for point := 1; point < f.Rows(); point++ {
			weights, variance := krige(t, field, int32(point), indices.Below(point))
			got := append(slices.Clone(f.Weights[point*f.Width:][:len(f.Row(point))]), f.Variance[point])
			if !floats.EqualApprox(got, append(weights, variance), 1e-10) {
				t.Fatalf("known mean %t, point %d: weights and variance %v, want %v and %v", knownMean, point, got, weights, variance)
			}
		}
	}
}
