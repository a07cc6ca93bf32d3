package krige

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

func TestAKeptSystemServesConcurrentCallsWithoutNewWork(t *testing.T) {
	s := scenario{model: spatial, stations: 230, options: withVariance, side: 10, patch: 90}
	o, targets := s.observations(), s.targets()
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		k, set := s.open(t, engine, o)
		var groups astpsm.Groups
		need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), targets, &groups))
		ctx, cancel := context.WithCancel(t.Context())
		want, err := k.Predict(ctx, targets, &groups)
		need.NoError(t, err)
		cancel() // what is kept must outlive the call that made it

		cache := &k.largeOnDevice
		if engine.Session == nil {
			cache = &k.largeOnHost
		}
		kept := *cache.latest
		var calls errgroup.Group
		for range 6 {
			calls.Go(func() error {
				got, err := k.Predict(t.Context(), targets, &groups)
				if err == nil && (!slices.Equal(got.Predictions[0], want.Predictions[0]) || !slices.Equal(got.Variance, want.Variance)) {
					err = errors.New("the results differ")
				}
				return err
			})
		}
		need.NoError(t, calls.Wait())
		if now := cache.latest; now.system != kept.system || now.operator != kept.operator || now.resident != kept.resident {
			t.Error("the system was solved or uploaded again")
		}
	})
}

// The Go engine reuses semivariances from one system to the next, which must leave no trace.
func TestAValueDoesNotDependOnTheOtherTargets(t *testing.T) {
	s := scenario{model: spatial, stations: 300, rule: astpsm.Rule{MaxDistance: 14}, options: withVariance, side: 40, patch: 90}
	targets := s.targets()
	k, set := s.open(t, enginetest.Engine{}, s.observations())
	var groups astpsm.Groups
	need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), targets, &groups))
	together, err := k.Predict(t.Context(), targets, &groups)
	need.NoError(t, err)
	for g := 0; g < groups.Len(); g += 7 {
		var one astpsm.Groups
		one.Add(groups.Observations(g), groups.Targets(g))
		fresh, err := New(nil, set, s.model, s.options)
		need.NoError(t, err)
		alone, err := fresh.Predict(t.Context(), targets, &one)
		need.NoError(t, err)
		target := groups.Targets(g)[0]
		near(t, "prediction", alone.Predictions[0][target], together.Predictions[0][target], 0)
		near(t, "variance", alone.Variance[target], together.Variance[target], 0)
	}
}

// benchmarkPredict times Predict alone, on the Go engine and on the best device.
func benchmarkPredict(b *testing.B, s scenario, targets *stdom.Targets) {
	sets, _, err := stdom.Build(b.Context(), s.observations())
	need.NoError(b, err)
	var groups astpsm.Groups
	need.NoError(b, astpsm.New(sets[0], s.rule).Search(b.Context(), targets, &groups))
	run := func(b *testing.B, session *host.Session) {
		k, err := New(session, sets[0], s.model, s.options)
		need.NoError(b, err)
		defer k.Close()
		_, err = k.Predict(b.Context(), targets, &groups)
		for err == nil && b.Loop() {
			_, err = k.Predict(b.Context(), targets, &groups)
		}
		need.NoError(b, err)
		b.ReportMetric(float64(groups.Len()), "systems")
	}
	b.Run("go", func(b *testing.B) { run(b, nil) })
	b.Run("opencl", func(b *testing.B) {
		devices, err := host.Choose("opencl")
		need.NoError(b, err)
		session, err := host.Open(devices[0], host.Double)
		need.NoError(b, err)
		defer session.Close()
		run(b, session)
	})
}

func BenchmarkKeptGlobalSystem(b *testing.B) {
	for _, variance := range []bool{false, true} {
		s := scenario{model: spatial, stations: 2000, options: Options{Variance: variance}, side: 10, patch: 90}
		b.Run(fmt.Sprint("variance=", variance), func(b *testing.B) { benchmarkPredict(b, s, s.targets()) })
	}
}

func BenchmarkSmallSystems(b *testing.B) {
	s := scenario{model: spatial, stations: 6400, rule: astpsm.Rule{Stations: 32}, options: withVariance, side: 250, patch: 100}
	benchmarkPredict(b, s, s.targets())
}
