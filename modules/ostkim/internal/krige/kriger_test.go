package krige

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/gputest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

var withVariance = Options{Variance: true}

// Each of these is a program of its own.
var variants = map[string]scenario{
	"spatial":      {model: spatial, stations: 23, rule: astpsm.Rule{Stations: 6}, options: withVariance},
	"product-sum":  {model: productSum, stations: 12, times: 5, drifts: 1, layers: 2, rule: astpsm.Rule{Stations: 5, Times: 3}, options: withVariance},
	"lognormal":    {model: productSum, stations: 12, times: 5, drifts: 2, rule: astpsm.Rule{Stations: 6, Times: 2}, options: Options{Lognormal: true}},
	"sum-metric":   {model: sumMetric, stations: 12, times: 5, rule: astpsm.Rule{Nearest: 7, TimeScale: 9}, options: Options{Variance: true, Block: true}},
	"noisy volume": {model: dipping, stations: 40, solid: true, noise: 1, drifts: 1, rule: astpsm.Rule{Stations: 9}, options: Options{Lognormal: true, Block: true}},
	"known mean":   {model: productSum, stations: 12, times: 5, noise: 1, layers: 2, rule: astpsm.Rule{Stations: 4, Times: 2}, options: Options{Lognormal: true, Mean: new(4.5)}},
}

func TestKernelsAgreeWithTheReference(t *testing.T) {
	for name, s := range variants {
		t.Run(name+"/direct", func(t *testing.T) { s.side, s.patch = 5, 70; s.check(t, 25) })
		t.Run(name+"/operator", func(t *testing.T) { s.side, s.patch = 9, 2; s.check(t, 81) })
	}
}

// Leaving one out takes the dense kernels at any size, so emulators can run them.
func TestKernelsLeaveOneOut(t *testing.T) {
	for _, name := range []string{"spatial", "product-sum", "lognormal", "noisy volume", "known mean"} {
		s := variants[name]
		s.rule = astpsm.Rule{}
		if s.times == 0 {
			s.stations = 83
		}
		o := s.observations()
		rows := make([]int, len(o.X))
		for i := range rows {
			rows[i] = i
		}
		want := s.oracle().CrossValidate(placesOf(o), s.original(o.Layers[0]), rows)
		enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
			k, set := s.open(t, engine, o)
			got, err := k.LeaveOneOut(t.Context())
			need.NoError(t, err)
			for observation, row := range set.Row {
				rows[row] = observation
			}
			s.agree(t, engine, got, 0, rows, want)
		})
	}
}

// Mesa ends a work-item's loops after some 65,000 turns without a word, which one lane would take here.
func TestKernelsOnASystemTooLongForOneLaneOfMesa(t *testing.T) {
	need.Time(t)
	if os.Getenv("KRIGO_TEST_DRIVER") == "oclgrind" {
		t.Skip("too large to interpret")
	}
	scenario{model: spatial, stations: 190, options: withVariance, side: 4, patch: 90}.check(t, 16)
	for _, stations := range []int{30, 60, 155} {
		scenario{model: spatial, stations: stations, options: Options{Variance: true, Block: true}, side: 5, patch: 90}.check(t, 25)
	}
}

func TestKernelVarianceOfADenseSystem(t *testing.T) {
	s := variants["product-sum"]
	s.rule, s.side, s.patch = astpsm.Rule{}, 3, 90
	o, targets := s.observations(), s.targets()
	want := s.predict(t, enginetest.Engine{}, o, targets)
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		k, set := s.open(t, engine, o)
		tile := k.newTile(targets)
		tile.groups, tile.verdict = &astpsm.Groups{}, make([]verdict, 1)
		need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), targets, tile.groups))
		w := k.device.start(t.Context(), tile, 1<<20)
		defer w.batch.Release()
		need.NoError(t, w.predictLarge(t.Context(), 0))
		w.batch.ReadReals(w.results, tile.rows...)
		var got Result
		tile.finish(&got)
		for i := range want.Variance {
			near(t, "prediction", got.Predictions[1][i], want.Predictions[1][i], engine.Tolerance())
			near(t, "variance", got.Variance[i], want.Variance[i], engine.Tolerance())
		}
	})
}

func TestSizesAroundEveryBlockWidth(t *testing.T) {
	need.Time(t)
	for _, n := range []int{1, 2, 4, 5, 6, 17, 33, 192, 209} {
		for _, variance := range []bool{false, true} {
			s := scenario{model: spatial, stations: n + 9, rule: astpsm.Rule{Stations: n}, options: Options{Variance: variance}, side: 37, patch: 9}
			t.Run(fmt.Sprint(n, variance), func(t *testing.T) { s.check(t, 12) })
		}
	}
}

func TestLargeSystems(t *testing.T) {
	need.Time(t)
	collapsed := variants["product-sum"]
	collapsed.stations, collapsed.times, collapsed.rule, collapsed.side, collapsed.patch = 30, 33, astpsm.Rule{}, 11, 90
	for name, s := range map[string]scenario{
		"many targets": {model: spatial, stations: 225, options: withVariance, side: 43, patch: 120},
		"few targets":  {model: spatial, stations: 785, options: withVariance, side: 5, patch: 120},
		"collapsed":    collapsed,
	} {
		t.Run(name, func(t *testing.T) { s.check(t, 2) })
	}
}

// On the GPU layout a system this large takes several launches for each target.
func TestVarianceInStages(t *testing.T) {
	need.Time(t)
	s := scenario{model: spatial, stations: 4200, options: withVariance, side: 4, patch: 120}
	o := s.observations()
	want := s.predict(t, enginetest.Engine{}, o, s.targets())
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		got := s.predict(t, engine, o, s.targets())
		if got.Redone > 0 {
			t.Errorf("the host redid %d targets", got.Redone)
		}
		for i, variance := range want.Variance {
			near(t, "variance", got.Variance[i], variance, engine.Tolerance())
		}
	})
}

// A block in a volume costs 64 semivariances, so this sum has two sections. The layers take two passes that overlap.
func TestALongSumInSections(t *testing.T) {
	need.Time(t)
	scenario{model: dipping, stations: 300, solid: true, layers: 19, options: Options{Variance: true, Block: true}, side: 3, patch: 90}.check(t, 2)
}

func TestNoWorkItemOfAGPUGrowsWithTheData(t *testing.T) {
	need.Time(t)
	s := scenario{model: dipping, stations: 5000, solid: true, options: Options{Variance: true, Block: true}, side: 3, patch: 90}
	gpu := gputest.Idle(t, 1)
	k, _ := s.open(t, enginetest.Engine{Session: gpu.Open(t)}, s.observations())
	var groups astpsm.Groups
	need.NoError(t, astpsm.New(k.set, s.rule).Search(t.Context(), s.targets(), &groups))
	_, err := k.Predict(t.Context(), s.targets(), &groups)
	need.NoError(t, err)
	most := map[string]int{"fill": 1 << 13, "evaluate": 1 << 19, "variance": 1 << 23}
	for _, launch := range gpu.Record().Launches {
		if limit, bounded := most[launch.Kernel]; bounded && launch.Cost > limit {
			t.Errorf("a work-item of %s takes %d operations", launch.Kernel, launch.Cost)
		}
	}
	for kernel := range most {
		if !slices.ContainsFunc(gpu.Record().Launches, func(l gputest.Launch) bool { return l.Kernel == kernel }) {
			t.Errorf("%s was not launched", kernel)
		}
	}
}

// A GPU's work-groups shrink where the systems are few, which moves every system's place in memory.
func TestWorkGroupsOfEachSizeOnAGPU(t *testing.T) {
	need.Time(t)
	for size, side := range map[int]int{1: 15, smallGroup: 45, 64: 110} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			s := scenario{model: spatial, stations: 3000, rule: astpsm.Rule{Stations: 6}, options: withVariance, side: side, patch: 100}
			gpu := gputest.Computing(t)
			engine := enginetest.Engine{Session: gpu.Open(t)}
			o, targets := s.observations(), s.targets()
			got := s.predict(t, engine, o, targets)
			places, some := s.someOf(targets, 200)
			s.agree(t, engine, got, 0, places, s.oracle().Predict(placesOf(o), o.Layers[0], some))
			if !slices.ContainsFunc(gpu.Record().Launches, func(l gputest.Launch) bool { return l.Kernel == "solve" && l.Items == size*l.Groups }) {
				t.Errorf("no solve has groups of %d: %v", size, gpu.Record().Launches)
			}
		})
	}
}

func TestNeighbourhoodsOfUnequalSize(t *testing.T) {
	scenario{model: spatial, stations: 90, rule: astpsm.Rule{MaxDistance: 25, Min: 2}, options: withVariance, side: 61, patch: 160}.check(t, 400)
}

func TestMoreLayersThanOnePassSums(t *testing.T) {
	scenario{model: spatial, stations: 10, layers: 19, options: withVariance, side: 9, patch: 100}.check(t, 9)
}

func TestExactAtTheDataAndOnConstantData(t *testing.T) {
	s := variants["spatial"]
	o := s.observations()
	targets := &stdom.Targets{Points: stdom.Points{X: o.X, Y: o.Y}}
	constant := o
	constant.Layers = [][]float64{slices.Repeat([]float64{0.1}, len(o.X))}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got, flat := s.predict(t, engine, o, targets), s.predict(t, engine, constant, targets)
		for i, value := range o.Layers[0] {
			near(t, "prediction", got.Predictions[0][i], value, engine.Tolerance())
			near(t, "variance", got.Variance[i], 0, engine.Tolerance())
			if got.Variance[i] < 0 || flat.Predictions[0][i] != 0.1 || flat.Variance[i] != got.Variance[i] {
				t.Fatalf("variance %v; constant data gives %v with variance %v", got.Variance[i], flat.Predictions[0][i], flat.Variance[i])
			}
		}
	})
}

func TestTargetAMillimetreFromAStationKeepsTheNugget(t *testing.T) {
	s := variants["spatial"]
	o := s.observations()
	targets := &stdom.Targets{Points: stdom.Points{X: []float64{o.X[0] + 1e-3}, Y: o.Y[:1]}}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		if variance := s.predict(t, engine, o, targets).Variance[0]; !(variance > plain.Nugget()) {
			t.Errorf("variance %v", variance)
		}
	})
}

func TestSingularSystemsCostOnlyTheirOwnCells(t *testing.T) {
	s := scenario{model: productSum, stations: 40, times: 4, drifts: 1, layers: 2, rule: astpsm.Rule{Stations: 4, Times: 2}, options: withVariance, side: 20, patch: 100}
	o := s.observations()
	for i, x := range o.X {
		if x < east+50 {
			o.Drift[0][i] = 7 // a constant drift is the mean over again
		}
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got := s.predict(t, engine, o, s.targets())
		blank := 0
		for _, v := range got.Predictions[0] {
			if math.IsNaN(v) {
				blank++
			}
		}
		if blank != got.Singular || !math.IsNaN(got.Variance[0]) || math.IsNaN(got.Variance[19]) {
			t.Errorf("%d blank, %d counted; variance %v in the west and %v in the east", blank, got.Singular, got.Variance[0], got.Variance[19])
		}
	})
}

func TestSinglePrecisionHandsHardSystemsToTheHost(t *testing.T) {
	s := scenario{stations: 60, rule: astpsm.Rule{Stations: 12}, options: withVariance, side: 9, patch: 80}
	s.model = model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Gaussian, Nugget: 1e-6, PSill: 4, Range: 90}}}
	o := s.observations()
	want := s.predict(t, enginetest.Engine{}, o, s.targets())
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		got := s.predict(t, engine, o, s.targets())
		if (got.Redone > 0) != (engine.Session.Precision == host.Single) || got.Singular > 0 {
			t.Errorf("%d targets redone, %d singular", got.Redone, got.Singular)
		}
		for i, v := range want.Predictions[0] {
			near(t, "prediction", got.Predictions[0][i], v, engine.Tolerance())
		}
	})
}

func TestCancelledContextStopsAPrediction(t *testing.T) {
	s := variants["spatial"]
	s.side, s.patch = 5, 70
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		k, set := s.open(t, engine, s.observations())
		var groups astpsm.Groups
		need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), s.targets(), &groups))
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := k.Predict(ctx, s.targets(), &groups); !errors.Is(err, context.Canceled) {
			t.Errorf("error %v", err)
		}
	})
}
