package stvmfm

import (
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/stdom"
)

// bruteForce looks at every pair. A pair goes to the nearest lag, if that is at most window away.
func bruteForce(set *stdom.Set, options Options, window float64) (bins []Bin) {
	for _, lag := range options.Lags {
		sums := make([]Bin, options.Bins+1)
		for i := range set.Len() {
			for j := range i {
				xi, yi, zi := set.Sites.At(int(set.Station[i]))
				xj, yj, zj := set.Sites.At(int(set.Station[j]))
				distance := math.Sqrt((xi-xj)*(xi-xj) + (yi-yj)*(yi-yj) + (zi-zj)*(zi-zj))
				if distance > options.Cutoff || math.Abs(math.Abs(set.Times[set.Step[i]]-set.Times[set.Step[j]])-lag) > window {
					continue
				}
				sum := &sums[int(math.Ceil(distance/(options.Cutoff/float64(options.Bins))))]
				sum.Pairs++
				sum.Distance += distance
				if set.Noise != nil {
					sum.Gamma -= (set.Noise[i] + set.Noise[j]) / 2
				}
				for _, layer := range set.Values {
					sum.Gamma += (layer[i] - layer[j]) * (layer[i] - layer[j]) / 2 / float64(len(set.Values))
				}
			}
		}
		for _, sum := range sums {
			if sum.Pairs > 0 {
				bins = append(bins, Bin{lag, sum.Distance / float64(sum.Pairs), sum.Pairs, sum.Gamma / float64(sum.Pairs)})
			}
		}
	}
	return bins
}

func sameBins(t *testing.T, got, want []Bin, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("got %d bins, want %d", len(got), len(want))
	}
	for i, w := range want {
		if got[i].Lag != w.Lag || got[i].Pairs != w.Pairs {
			t.Errorf("bin %d: got %+v, want %+v", i, got[i], w)
		}
		near(t, "distance", got[i].Distance, w.Distance, tolerance)
		near(t, "gamma", got[i].Gamma, w.Gamma, tolerance)
	}
}

func TestKernelSampleEqualsBruteForce(t *testing.T) {
	n := 333
	if enginetest.Emulated() {
		n = 45
	}
	r := seeded(1)
	layered, grid, degrees, far := scattered(r, n), scattered(r, n), scattered(r, n), scattered(r, n)
	layered.Layers = append(layered.Layers, scattered(r, n).Layers[0])
	degrees.Geographic = true
	noisy := layered
	for i := range n {
		grid.X[i], grid.Y[i] = float64(i%9*5), float64(i/9*5)
		noisy.Error = append(noisy.Error, 0.01+0.2*r.Float64())
		degrees.X[i], degrees.Y[i] = 175+degrees.X[i]/10, 60+degrees.Y[i]/10
		far.X[i], far.Y[i], far.Layers[0][i] = 5e5+far.X[i], 6e6+far.Y[i], 1e-12*(1e3+far.Layers[0][i])
	}
	inSpace := Options{Cutoff: 30, Bins: 6, Lags: []float64{0}}
	for name, c := range map[string]struct {
		data    stdom.Observations
		options Options
		window  float64
	}{
		"layers":                   {layered, inSpace, 0},
		"known errors":             {noisy, inSpace, 0},
		"distances on bin edges":   {grid, inSpace, 0},
		"large offsets":            {far, inSpace, 0},
		"across the date line":     {degrees, Options{Cutoff: 3e5, Bins: 5, Lags: []float64{0}}, 0},
		"lags that skip steps":     {series(r, n/9, 9, 0.2), Options{Cutoff: 70, Bins: 4, Lags: []float64{0, 1, 4}}, 0},
		"lags without 0":           {series(r, n/9, 9, 0.2), Options{Cutoff: 70, Bins: 4, Lags: []float64{2}}, 0},
		"real differences of time": {moving(r, n, 10), Options{Cutoff: 50, Bins: 3, Lags: []float64{0, 2, 4}}, 1},
	} {
		set := build(t, c.data)
		want := bruteForce(set, c.options, c.window)
		t.Run(name, func(t *testing.T) {
			enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
				got, err := Sample(t.Context(), engine.Session, set, c.options)
				need.NoError(t, err)
				sameBins(t, got, want, engine.Tolerance()/10)
			})
		})
	}
}

func TestKernelDirectionsRunClockwiseFromNorth(t *testing.T) {
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for degrees, want := range map[float64]int{0: 0, 20: 0, 25: 1, 65: 1, 70: 2, 110: 2, 115: 3, 155: 3, 160: 0} {
			east, north := math.Sincos(degrees * math.Pi / 180)
			pair := stdom.Observations{X: []float64{0, east}, Y: []float64{0, north}, Layers: [][]float64{{1, 2}}}
			s, e := prepare(t, engine, pair, Options{Cutoff: 2, Bins: 1})
			v, err := s.sample(e, compassDirections)
			need.NoError(t, err)
			if got := slices.IndexFunc(v.groups[0], func(t tally) bool { return t.pairs == 1 }); got != 2*want+1 {
				t.Errorf("a pair at %g degrees is in class %d, want %d", degrees, got, 2*want+1)
			}
		}
	})
}

func TestSampleIsOfTheResiduals(t *testing.T) {
	plain := scattered(seeded(2), 200)
	plain.Drift = [][]float64{plain.X, plain.Y, plain.X} // the repeat must do no harm
	tilted := plain
	tilted.Layers = [][]float64{slices.Clone(plain.Layers[0])}
	for i := range tilted.X {
		tilted.Layers[0][i] += 7 + 3*tilted.X[i] - tilted.Y[i]
	}
	want, err := Sample(t.Context(), nil, build(t, plain), Options{})
	need.NoError(t, err)
	got, err := Sample(t.Context(), nil, build(t, tilted), Options{})
	need.NoError(t, err)
	sameBins(t, got, want, 1e-9)
	near(t, "the variance of the noise", got[len(got)-1].Gamma, 1, 0.25)
}

// The variogram of the plane z = x is h² / 4, and the first of the bins holds a 4,000th of all pairs.
func TestSampledPairsCoverShortDistances(t *testing.T) {
	need.Time(t)
	o := scattered(seeded(3), 200_000)
	o.Layers[0] = o.X
	bins, err := Sample(t.Context(), nil, build(t, o), Options{Cutoff: 36, Bins: 40})
	if err != nil || len(bins) != 40 {
		t.Fatalf("%d bins, error %v", len(bins), err)
	}
	if bins[0].Pairs < 100_000 {
		t.Errorf("the first bin has %d pairs", bins[0].Pairs)
	}
	near(t, "the first distance", bins[0].Distance, 0.9*2/3, 0.01)
	for _, bin := range bins[3:] {
		near(t, "gamma", bin.Gamma, bin.Distance*bin.Distance/4, 0.03)
	}
}

// One station gives a rectangle for each pair, which is the most turns of the kernel's loops.
func TestKernelLongSeriesLosesNoPair(t *testing.T) {
	times := itemTurns/pairTurns(1) + 100
	set := build(t, series(seeded(51), 1, times, 0))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		bins, err := Sample(t.Context(), engine.Session, set, Options{Lags: []float64{1}})
		if err != nil || len(bins) != 1 || bins[0].Pairs != int64(times-1) {
			t.Errorf("bins %+v, error %v; want %d pairs", bins, err, times-1)
		}
	})
}
