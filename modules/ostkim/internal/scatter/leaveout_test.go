package scatter

import (
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

func TestLeavingOutScoresLikeAllTheRest(t *testing.T) {
	const radius = 12
	n, count := 500, 20
	if testing.Short() {
		n, count = 200, 10
	}
	for _, name := range []string{"drift and layers", "smooth and noisy", "survey lines", "moving sensors"} {
		s := named(name)
		s.options.Variance = true
		set, _ := s.build(t, n, 1)
		p := open(t, nil, set, s.model, s.options)
		strips, tested := make([]int32, n), make([]int32, count)
		for i := range strips {
			strips[i] = int32(set.X[set.Station[i]] / 10)
		}
		for i := range tested {
			tested[i] = int32(i * n / count)
		}
		check := func(how string, got *krige.Result, err error, serves func(own, other int32) bool) {
			if err != nil {
				t.Fatal(err)
			}
			groups := &astpsm.Groups{}
			for i, own := range tested {
				rest := slices.DeleteFunc(indices.Below(n), func(other int32) bool { return !serves(own, other) })
				groups.Add(rest, []int32{int32(i)})
			}
			k, _ := krige.New(nil, set, s.model, krige.Options{Variance: true})
			want, _ := k.Predict(t.Context(), set.AsTargets(tested), groups)
			// What the stand-ins miss is independent of the exact error, so its square adds to the mean squared error.
			var excess, variance float64
			for i, v := range want.Variance {
				off := got.Predictions[0][i] - want.Predictions[0][i]
				excess += off * off / v / float64(count)
				variance += got.Variance[i] / v / float64(count)
			}
			if !(excess < 0.1 && variance > 1-1e-6 && variance < 1.1) {
				t.Errorf("%s by %s: the squared error grows by %.3f, and the variance is %.3f of the exact one", name, how, excess, variance)
			}
		}
		got, err := p.LeaveOut(t.Context(), indices.Below(n), tested)
		check("observation", got, err, func(own, other int32) bool { return own != other })
		got, err = p.LeaveOut(t.Context(), strips, tested)
		check("fold", got, err, func(own, other int32) bool { return strips[own] != strips[other] })
		beyond := func(own, other int32) bool {
			a, b := set.Station[own], set.Station[other]
			return math.Hypot(set.X[a]-set.X[b], set.Y[a]-set.Y[b]) > radius
		}
		for i, own := range tested {
			disc := make([]int32, n)
			for other := range disc {
				if !beyond(own, int32(other)) {
					disc[other] = 1
				}
			}
			one, err := p.LeaveOut(t.Context(), disc, []int32{own})
			need.NoError(t, err)
			got.Predictions[0][i], got.Variance[i] = one.Predictions[0][0], one.Variance[0]
		}
		check("area", got, nil, beyond)
	}
}

func TestLeavingAllOutGivesNoValue(t *testing.T) {
	s := named("clustered")
	set, _ := s.build(t, 50, 1)
	got, err := open(t, nil, set, s.model, s.options).LeaveOut(t.Context(), make([]int32, set.Len()), []int32{3})
	if err != nil || !math.IsNaN(got.Predictions[0][0]) {
		t.Error(got, err)
	}
}
