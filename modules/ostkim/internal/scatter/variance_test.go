package scatter

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func TestVarianceHasNoSeams(t *testing.T) {
	s := named("smooth with errors")
	s.options.Variance = true
	set, _ := s.build(t, 600, 1)
	line := &stdom.Targets{}
	for i := range 3000 {
		x, y := s.coordinates(float64(i)/30, 30+float64(i)/100)
		line.X, line.Y = append(line.X, x), append(line.Y, y)
	}
	got, want := predict(t, open(t, nil, set, s.model, s.options), line), dense(t, nil, set, s.model, s.options, line)
	errs := deviationErrors(got, want)
	for i := 1; i < len(errs); i++ {
		if step := math.Abs(errs[i] - errs[i-1]); !(step < floats.Max(errs)/20) {
			t.Fatalf("at target %d the error hasNugget by %.2g, of %.2g at most", i, step, floats.Max(errs))
		}
	}
}

// precise data has a variance that falls steeply towards each observation.
func precise(name string, l layout) scenario {
	return scenario{name: name, layout: l, model: spatial(structure(model.Exponential, 1e-3, 30)), noise: 0.03}
}

// No other observation can stand in for the one beside a target, even where that lies in the next cell.
func TestVarianceBesideEveryObservation(t *testing.T) {
	need.Time(t)
	for _, s := range []scenario{precise("uniform", uniform), precise("clustered", clustered)} {
		for _, n := range []int{700, 1000, 1300} {
			s.options.Variance = true
			set, _ := s.build(t, n, 1)
			beside := &stdom.Targets{Points: stdom.Points{X: slices.Clone(set.Sites.X), Y: set.Sites.Y}}
			floats.AddConst(0.01, beside.X)
			got := predict(t, open(t, nil, set, s.model, s.options), beside)
			if worst := slices.Max(deviationErrors(got, dense(t, nil, set, s.model, s.options, beside))); !(worst < 0.02) {
				t.Errorf("%d %s points: a standard deviation is off by %.3f", n, s.name, worst)
			}
		}
	}
}

// BenchmarkVarianceError gives the table of docs/global.md, in percent. Its times mean nothing.
func BenchmarkVarianceError(b *testing.B) {
	devices, err := host.Choose("opencl")
	need.NoError(b, err)
	session, err := host.Open(devices[0], host.Double)
	need.NoError(b, err)
	defer session.Close()
	for _, s := range []scenario{
		named("nested"), named("survey lines"), named("nearly noiseless"), precise("precise", uniform), precise("precise clusters", clustered),
		named("rough with errors"), named("smooth with errors"), named("product-sum"),
	} {
		b.Run(s.name, func(b *testing.B) {
			s.options.Variance = true
			set, targets := s.build(b, 6000, 150)
			got := predict(b, open(b, session, set, s.model, s.options), targets)
			errs := deviationErrors(got, dense(b, session, set, s.model, s.options, targets))
			slices.Sort(errs)
			for name, share := range map[string]float64{"median": 0.5, "p99": 0.99, "worst": 1} {
				b.ReportMetric(100*stat.Quantile(share, stat.Empirical, errs, nil), name)
			}
		})
	}
}
