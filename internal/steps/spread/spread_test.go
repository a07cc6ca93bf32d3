package spread

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// noise has a variance of 1 and almost no correlation.
var noise = model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, Nugget: 1, PSill: 0.01, Range: 0.1}}}

// scatter draws independent values at stations in the unit square, at so many times; 0 is spatial data.
func scatter(t testing.TB, stations, times int, deviation func(x, time float64) float64) *stdom.Set {
	t.Helper()
	random := rand.New(rand.NewPCG(5, 6))
	o := stdom.Observations{Layers: make([][]float64, 1)}
	for range stations {
		x, y := random.Float64(), random.Float64()
		for step := range max(times, 1) {
			o.X, o.Y = append(o.X, x), append(o.Y, y)
			o.Layers[0] = append(o.Layers[0], deviation(x, float64(step))*random.NormFloat64())
			if times > 0 {
				o.Time = append(o.Time, float64(step))
			}
		}
	}
	sets, _, err := stdom.Build(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return sets[0]
}

func roughEast(x, _ float64) float64 {
	if x > 0.5 {
		return 2
	}
	return 0.5
}

func measured(t testing.TB, set *stdom.Set, m model.Model) *residuals {
	t.Helper()
	r, err := New(set, m).residualsAt(t.Context(), newPlace)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// grid has n by n cells from x = west to x = east, and from y = 0 to 1.
func grid(west, east float64, n int) *stdom.Targets {
	targets := &stdom.Targets{Columns: n}
	for i := range n * n {
		targets.X = append(targets.X, west+(east-west)*float64(i%n)/float64(n))
		targets.Y = append(targets.Y, float64(i/n)/float64(n))
	}
	return targets
}

func TestTheFactorFollowsTheErrorsAndFades(t *testing.T) {
	field := measured(t, scatter(t, 3000, 0, roughEast), noise)
	for _, c := range []struct{ west, east, low, high float64 }{{0.05, 0.4, 0.22, 0.36}, {0.6, 0.95, 3.4, 4.4}, {1.3, 2, 1, 1}} {
		if mean := stat.Mean(field.averages(grid(c.west, c.east, 30)), nil); !(mean >= c.low && mean <= c.high) {
			t.Errorf("from x = %g to %g the factor is %g, want %g to %g", c.west, c.east, mean, c.low, c.high)
		}
	}
}

func TestOnlyTheTestedPartOfAVarianceIsScaled(t *testing.T) {
	field := measured(t, scatter(t, 500, 0, roughEast), noise)
	if !(field.tested > 1.5 && field.tested < 1.7) {
		t.Fatalf("errors with a variance of about 1.07 speak for %g", field.tested)
	}
	variances := []float64{1, field.tested, 100}
	factors := field.factors(&stdom.Targets{Points: stdom.Points{X: []float64{0.8, 0.8, 0.8}, Y: []float64{0.5, 0.5, 0.5}}}, variances)
	gain, want := (factors[2]-1)*variances[2], (factors[0]-1)*field.tested
	if !(factors[0] > 2) || factors[1] != factors[0] || !(math.Abs(gain-want) < 1e-9) {
		t.Errorf("the factors are %v", factors)
	}
}

func TestTheFactorFollowsTheDay(t *testing.T) {
	part := model.Nested{{Shape: model.Exponential, Nugget: 0.9, PSill: 0.1, Range: 0.3}}
	m := model.Model{Type: model.Separable, K1: 1, Space: part, Time: part}
	stormy := func(_, time float64) float64 { return 0.3 + 2.7*math.Mod(time, 2) }
	field := measured(t, scatter(t, 80, 6, stormy), m)
	targets := grid(0, 1, 20)
	for _, c := range []struct{ time, low, high float64 }{{2, 0.05, 0.3}, {3, 5, 12}, {30, 1, 1}} {
		targets.Time = c.time
		if mean := stat.Mean(field.averages(targets), nil); !(mean >= c.low && mean <= c.high) {
			t.Errorf("at time %g the factor is %g, want %g to %g", c.time, mean, c.low, c.high)
		}
	}
}

// A seam would keep its height as the steps get shorter.
func TestNoSeams(t *testing.T) {
	field := measured(t, scatter(t, 300, 0, roughEast), noise)
	greatestStep := func(n int) (greatest float64) {
		line := &stdom.Targets{Columns: n}
		for i := range n {
			line.X, line.Y = append(line.X, 2*float64(i)/float64(n)), append(line.Y, 0.5)
		}
		factors := field.averages(line)
		for i := 1; i < n; i++ {
			greatest = max(greatest, math.Abs(factors[i]-factors[i-1]))
		}
		return greatest
	}
	if coarse, fine := greatestStep(2000), greatestStep(20000); !(fine < coarse/9) {
		t.Errorf("ten times shorter steps change the factor by %g, against %g", fine, coarse)
	}
}

func TestGridsAndPointsMatchTheWholeSum(t *testing.T) {
	m := noise
	m.Space = model.Nested{{Shape: model.Exponential, Nugget: 1, PSill: 1, Range: 0.2, Angle: 30, Ratio: 0.4}}
	field := measured(t, scatter(t, 500, 0, roughEast), m)
	targets := grid(-0.2, 1.2, 101)
	for i := targets.Len() / 2; i < targets.Len(); i++ {
		targets.Y[i] += 0.01 * targets.X[i] * targets.X[i] // as a row of longitudes bends
	}
	for i, onGrid := range field.averages(targets) {
		asPoint := field.averages(&stdom.Targets{Points: stdom.Points{X: targets.X[i : i+1], Y: targets.Y[i : i+1]}})[0]
		var whole average
		at := field.metric.position(&targets.Points, i, 0)
		for _, source := range field.sources {
			whole.add(source.square, source.weight(&at))
		}
		if !(math.Abs(asPoint-onGrid) < 1e-9) || !(math.Abs(asPoint-whole.factor()) < 1e-12) {
			t.Fatalf("target %d has %g as a point, %g on the grid, and %g from all sources", i, asPoint, onGrid, whole.factor())
		}
	}
}

func TestHiddenValuesDoNotScaleTheirOwnInterval(t *testing.T) {
	set := scatter(t, 200, 0, roughEast)
	sameFold := func(tested, other int32) bool { return tested%5 == other%5 }
	leaveOut := func() []float64 {
		factors, err := New(set, noise).LeaveOut(t.Context(), nil, indices.Below(set.Len()), slices.Repeat([]float64{1}, set.Len()), sameFold)
		if err != nil {
			t.Fatal(err)
		}
		return factors
	}
	before := leaveOut()
	if west, east := stat.Mean(before[:50], nil), stat.Mean(before[150:], nil); !(west < 0.6 && east > 2.5) {
		t.Errorf("the factors are %g in the west and %g in the east", west, east)
	}
	for o := 0; o < set.Len(); o += 5 {
		set.Values[0][o] += 40
	}
	for o, after := range leaveOut() {
		if change := math.Abs(after - before[o]); math.IsNaN(change) || (change >= 1e-9) != (o%5 != 0) {
			t.Errorf("spikes in fold 0 take the factor of observation %d from %g to %g", o, before[o], after)
		}
	}
}

// Stations in the east have large lasting biases, and all have the same noise from one time to the next.
func TestAStationsBiasDoesNotScaleTheGapsInItsSeries(t *testing.T) {
	set, random := scatter(t, 200, 20, func(_, _ float64) float64 { return 1 }), rand.New(rand.NewPCG(7, 8))
	for station, x := range set.X {
		floats.AddConst(2*roughEast(x, 0)*random.NormFloat64(), set.Values[0][set.First[station]:set.First[station+1]])
	}
	local := New(set, model.Model{
		Type: model.SumMetric, TimeScale: 0.02,
		Space: model.Nested{{Shape: model.Exponential, Nugget: 8.5, Range: 1}},
		Time:  model.Nested{{Shape: model.Exponential, Range: 1}},
		Joint: noise.Space,
	})
	all, ones := indices.Below(set.Len()), slices.Repeat([]float64{1}, set.Len())
	for _, c := range []struct {
		name       string
		folds      []int32
		atStations []int32
		west, east [2]float64
	}{
		{"a gap in a series", all, all, [2]float64{0.9, 1.1}, [2]float64{0.9, 1.1}},
		{"a new place", set.Station, nil, [2]float64{0.1, 0.5}, [2]float64{1.3, 2.6}},
	} {
		mapped, err := local.Factors(t.Context(), set.AsTargets(all), ones, c.atStations)
		need.NoError(t, err)
		leftOut, err := local.LeaveOut(t.Context(), nil, all, ones, func(tested, other int32) bool { return c.folds[tested] == c.folds[other] })
		need.NoError(t, err)
		for _, factors := range [][]float64{mapped, leftOut} {
			west, east := stat.Mean(factors[:1000], nil), stat.Mean(factors[3000:], nil)
			if !(west > c.west[0] && west < c.west[1] && east > c.east[0] && east < c.east[1]) {
				t.Errorf("%s has the factor %g in the west and %g in the east", c.name, west, east)
			}
		}
	}
}

func TestOneObservationLeavesTheModelAlone(t *testing.T) {
	if factors := measured(t, scatter(t, 1, 0, roughEast), noise).averages(grid(0, 1, 2)); !slices.Equal(factors, []float64{1, 1, 1, 1}) {
		t.Errorf("the factors are %v", factors)
	}
}

func BenchmarkFactors(b *testing.B) {
	field, targets := measured(b, scatter(b, 70, 0, roughEast), noise), grid(0, 1, 140)
	for b.Loop() {
		field.averages(targets)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*targets.Len()), "ns/cell")
}
