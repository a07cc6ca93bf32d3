package stvmfm

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func mentions(lines []string, word string) bool {
	return strings.Contains(strings.Join(lines, "\n"), word)
}

// factorIncrements factors the covariances of all rows less the last.
func factorIncrements(t *testing.T, o *stdom.Observations, m *model.Model) (*mat.SymDense, *mat.Cholesky) {
	t.Helper()
	n := len(o.X) - 1
	covariance := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			covariance.SetSym(i, j, m.Variogram(rowLag(o, i, n))+m.Variogram(rowLag(o, j, n))-m.Variogram(rowLag(o, i, j)))
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		t.Fatalf("the model is singular: %+v", m)
	}
	return covariance, &factor
}

func TestNoiselessDataGetsASolvableModel(t *testing.T) {
	need.Time(t)
	for name, value := range map[string]func(x, time float64) float64{
		"constant stations": func(x, _ float64) float64 { return math.Sin(x / 30) },
		"agreeing stations": func(_, time float64) float64 { return math.Mod(time*time, 7) },
		"their sum":         func(x, time float64) float64 { return math.Sin(x/30) + math.Sin(time/4) },
	} {
		o := series(seeded(31), 10, 12, 0)
		for i := range o.X {
			o.Layers[0][i] = value(o.X[i], o.Time[i])
		}
		for _, kind := range []model.Type{"", model.Separable, model.SumMetric} {
			for _, method := range methods {
				t.Run(name+"/"+string(kind)+"/"+string(method), func(t *testing.T) {
					result, err := Fit(t.Context(), nil, build(t, o), openModel(kind), Options{Method: method})
					if method == Marginal && (kind == model.SumMetric || name != "their sum") {
						if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), `"auto"`) {
							t.Errorf("error %v, want a refusal that names the cure", err)
						}
						return
					}
					need.NoError(t, err)
					covariance, factor := factorIncrements(t, &o, &result.Model)
					for i := range covariance.SymmetricDim() {
						if root := factor.RawU().At(i, i); root*root < 1e-10*covariance.At(i, i) {
							t.Fatalf("pivot %d keeps %g of its row under %+v", i, root*root/covariance.At(i, i), result.Model)
						}
					}
					// Where the stations agree, the bounds of the spatial parameters already leave enough.
					if name != "agreeing stations" && kind == "" && method == Auto && !mentions(result.Notices, "floor") {
						t.Errorf("notices %q for %+v", result.Notices, result.Model)
					}
				})
			}
		}
	}
}

func TestIntervalsHoldAtWellsWithIrregularDates(t *testing.T) {
	need.Time(t)
	var inside, count float64
	for seed := range uint64(3) {
		r := seeded(40 + seed)
		o := series(r, 16, 15, 0)
		var level float64
		for i := range o.X {
			if o.Time[i] == 0 {
				level = o.X[i]/3 + 3*r.NormFloat64()
			}
			o.Time[i] = 30*o.Time[i] + float64(r.IntN(8))
			o.Layers[0][i] = level + math.Sin(o.Time[i]/50) + 0.05*r.NormFloat64()
		}
		m := fit(t, nil, o, withOpenNoise(openModel("")), Options{}).Model
		// The inverse gives each row's error and variance from all the others.
		_, factor := factorIncrements(t, &o, &m)
		var inverse mat.SymDense
		if err := factor.InverseTo(&inverse); err != nil {
			t.Fatal(err)
		}
		n := len(o.X) - 1
		var dual mat.VecDense
		dual.MulVec(&inverse, mat.NewVecDense(n, scaled(o.Layers[0][:n], 1, -o.Layers[0][n])))
		for i := range n {
			count++
			if math.Abs(dual.AtVec(i)) < 1.96*math.Sqrt(inverse.At(i, i)) {
				inside++
			}
		}
	}
	near(t, "the share inside the 95% interval", inside/count, 0.95, 0.025)
}

func TestSlopeIsFoundWhicheverOfPSillAndRangeIsGiven(t *testing.T) {
	need.Time(t)
	r := seeded(32)
	o := simulate(t, r, scattered(r, 120), spatial(structure(model.Linear, 0.5, 1, 10)), 1)
	for _, method := range methods {
		for _, exponent := range []float64{0, 1.4, open} {
			if method == Marginal && math.IsNaN(exponent) {
				continue
			}
			with := func(psill, length float64) model.Model {
				s := structure(model.Linear, open, psill, length)
				s.Exponent = exponent
				if exponent != 0 {
					s.Shape = model.Power
				}
				m := fit(t, nil, o, spatial(s), Options{Method: method}).Model
				if got := m.Space[0]; got.PSill != psill && !math.IsNaN(psill) || got.Range != length && !math.IsNaN(length) {
					t.Errorf("%s: %+v became %+v", method, s, got)
				}
				return m
			}
			want := with(open, open)
			for _, size := range []float64{1e-9, 1e9} {
				sameVariogram(t, with(size, open), want, 1e-6, inSpace...)
				sameVariogram(t, with(open, size), want, 1e-6, inSpace...)
			}
		}
	}
}

func TestEmptySampleVariogramIsWarnedOf(t *testing.T) {
	o := scattered(seeded(33), 50)
	for cutoff, empty := range map[float64]bool{1e-6: true, 40: false} {
		result := fit(t, nil, o, spatial(), Options{Cutoff: cutoff})
		warned := slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "raise the cutoff") })
		if warned != empty || (len(result.Bins) == 0) != empty {
			t.Errorf("cutoff %g: %d bins, warnings %q", cutoff, len(result.Bins), result.Warnings)
		}
	}
}
