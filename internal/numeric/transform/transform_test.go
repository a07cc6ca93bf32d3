package transform

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo/modules/stdom"
)

func draw(n int, value func(normal float64) float64) []float64 {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	values := make([]float64, n)
	for i := range values {
		values[i] = value(random.NormFloat64())
	}
	return values
}

// rain is 0 on 69% of the days, and rounded to a tenth.
func rain(normal float64) float64 { return math.Ceil(100*math.Pow(max(normal-0.5, 0), 2)) / 10 }

func must(t testing.TB, kind Kind, offset float64, values []float64) Transform {
	t.Helper()
	transform, err := New(kind, offset, values, nil)
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

type example struct {
	name   string
	kind   Kind
	offset float64
	values []float64
}

func examples() []example {
	skewed, wet := draw(300, math.Exp), draw(2000, rain)
	return []example{
		{"none", None, 0, skewed},
		{"none with zeros", None, 0.5, wet},
		{"log", Log, 0, skewed},
		{"log with an offset", Log, 0.5, skewed},
		{"sqrt", Sqrt, 0, wet},
		{"normal scores", NormalScore, 0, skewed},
		{"normal scores of both signs", NormalScore, 0, draw(40, math.Sinh)},
		{"normal scores with ties", NormalScore, 0, wet},
		{"normal scores, thinned", NormalScore, 0, draw(20000, math.Exp)},
	}
}

func TestValuesComeBack(t *testing.T) {
	odd := []example{{"constant", NormalScore, 0, []float64{3, 3}}, {"one", NormalScore, 0, []float64{3}}, {"two", NormalScore, 0, []float64{3, -1}}}
	for _, e := range append(examples(), odd...) {
		transform := must(t, e.kind, e.offset, e.values)
		for i, score := range transform.Scores(e.values) {
			near(t, e.name, transform.Value(score), e.values[i], 1e-10)
		}
		var sent bytes.Buffer
		var received Transform
		if err := errors.Join(gob.NewEncoder(&sent).Encode(transform), gob.NewDecoder(&sent).Decode(&received)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(received, transform) {
			t.Errorf("%s changed on the wire", e.name)
		}
	}
}

// The oracle is a dense, even sample of the distribution.
func TestFiguresMatchTheDistribution(t *testing.T) {
	const n = 40000
	normals := make([]float64, n)
	for i := range normals {
		normals[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / n)
	}
	for _, e := range examples() {
		t.Run(e.name, func(t *testing.T) {
			transform := must(t, e.kind, e.offset, e.values)
			back := transform.Back(Unbounded)
			for _, normal := range [][2]float64{{0.3, 0.49}, {1.2, 0.03}, {0.9, 1e-6}, {0.6, 0.26}} {
				k := Kriged{Mean: normal[:1], Variance: normal[1:]}
				sample := make([]float64, n)
				for i, z := range normals {
					sample[i] = transform.Value(normal[0] + z*math.Sqrt(normal[1]))
				}
				mean, variance := stat.PopMeanVariance(sample, nil)
				deviation := math.Sqrt(variance) + 1e-9
				if gotMean, gotVariance := back.Of(k).Moments(); !transform.Linear() {
					near(t, "the mean", gotMean[0], mean, 1e-3*deviation)
					near(t, "the variance", gotVariance[0], variance, 1e-2*deviation*deviation)
				}
				near(t, "the quantile", back.Of(k).Quantile(0.9)[0], sample[n*9/10], 1e-3*deviation)
				for _, value := range []float64{-1, 0, 0.1, sample[n/3], mean + 1e-7, 1000} {
					var above, crps float64
					for i, v := range sample {
						if v > value {
							above++
						}
						crps += math.Abs(v-value)/n - v*float64(2*i+1-n)/(n*n)
					}
					near(t, "the probability", back.Of(k).Exceeds(value)[0], above/n, 1e-4)
					near(t, "the CRPS", back.Of(k).CRPS([]float64{value})[0], crps, 3e-3*crps+1e-9)
				}
			}
		})
	}
}

// A kriged score that varies less than the field must still give the field's mean.
func TestTheMeanIsUnbiased(t *testing.T) {
	const n, lacking = 20000, 0.6
	k := Kriged{Mean: make([]float64, n), Variance: slices.Repeat([]float64{0.9}, n), Correction: slices.Repeat([]float64{lacking / 2}, n)}
	for _, e := range examples()[2:] {
		transform := must(t, e.kind, e.offset, e.values)
		var want float64
		for i := range n {
			z := distuv.UnitNormal.Quantile((float64(i) + 0.5) / n)
			k.Mean[i] = 0.4 + z*math.Sqrt(1-lacking)
			want += transform.Value(0.4+z) / n
		}
		mean, _ := transform.Back(Unbounded).Of(k).Moments()
		near(t, e.name, stat.Mean(mean, nil), want, 2e-3*want)
	}
}

func TestZerosStayZeros(t *testing.T) {
	wet := draw(5000, rain)
	scores := must(t, NormalScore, 0, wet)
	near(t, "the mean score", stat.Mean(scores.Scores(wet), nil), 0, 1e-3)
	unit := Kriged{Mean: []float64{0}, Variance: []float64{1}}
	near(t, "the chance of rain", scores.Back(Unbounded).Of(unit).Exceeds(0)[0], 0.31, 0.015)

	dry := Kriged{Mean: []float64{-3, math.NaN()}, Variance: []float64{0.1, math.NaN()}}
	for _, kind := range []Kind{None, Log, Sqrt, NormalScore} {
		back := must(t, kind, 0.5, wet).Back(Unbounded)
		mean, _ := back.Of(dry).Moments()
		for _, figure := range [][]float64{mean, back.Of(dry).Quantile(0.05), back.Of(dry).Exceeds(0), back.Of(dry).CRPS([]float64{0, 0})} {
			if !(figure[0] >= 0 && figure[0] < 1e-9) || !math.IsNaN(figure[1]) {
				t.Errorf("%s gives %v, want 0 and no value", kind, figure)
			}
		}
	}
}

func TestTheErrorsOfASoundModelAreNormal(t *testing.T) {
	const n = 20000
	k := Kriged{Mean: slices.Repeat([]float64{0.4}, n), Variance: slices.Repeat([]float64{0.49}, n)}
	for _, e := range examples() {
		transform := must(t, e.kind, e.offset, e.values)
		observed := draw(n, func(z float64) float64 { return transform.Value(0.4 + 0.7*z) })
		standardised, inside := transform.Back(Unbounded).Of(k).Standardise(observed)
		mean, deviation := stat.MeanStdDev(standardised, nil)
		near(t, e.name+": the mean", mean, 0, 0.03)
		near(t, e.name+": the standard deviation", deviation, 1, 0.03)
		want := 0.95
		if slices.Min(observed) == transform.Value(0.4-0.7*1.96) {
			want = 0.975 // the interval holds the whole mass at 0
		}
		near(t, e.name+": the coverage", float64(len(slices.DeleteFunc(inside, func(in bool) bool { return !in })))/n, want, 0.006)
	}
}

func TestBoundsAndCertainty(t *testing.T) {
	back := Transform{}.Back([2]float64{0, 10})
	k := Kriged{Mean: []float64{9, 5}, Variance: []float64{100, 0}}
	got := slices.Concat(back.Of(k).Quantile(0.99), back.Of(k).Exceeds(10), back.Of(k).Exceeds(-1), back.Of(k).Exceeds(5)[1:], back.Of(k).CRPS([]float64{0, 7})[1:])
	if want := []float64{10, 5, 0, 0, 1, 1, 0, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDomain(t *testing.T) {
	values := []float64{2, 0, -1, 5}
	for kind, count := range map[Kind]int{Log: 2, Sqrt: 1} {
		_, err := New(kind, 0, values, nil)
		var refusal *DomainError
		if !errors.As(err, &refusal) || *refusal != (DomainError{kind, 2, -1, count}) {
			t.Errorf("%s: got %v", kind, err)
		}
		must(t, kind, 1.5, values)
	}
}

func TestNoiseFollowsTheSlope(t *testing.T) {
	values := draw(20000, math.Exp)
	for kind, slope := range map[Kind]float64{None: 1, Log: 0.5, Sqrt: 0.5 / math.Sqrt2, NormalScore: 0.5} {
		transform := must(t, kind, 0, values)
		near(t, string(kind), transform.Noise([]float64{2}, []float64{0.04})[0], 0.04*slope*slope, 0.004*slope*slope)
	}
	root := must(t, Sqrt, 0, values)
	near(t, "the noise of a root of 0", root.Noise([]float64{0}, []float64{1})[0], 0.25, 1e-12)
}

func TestDeclusteringFindsTheRegionsMean(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var x, y []float64
	for i := range 600 {
		east, north := random.Float64(), random.Float64()
		if i >= 150 {
			east, north = 0.85+east/10, 0.4+north/10
		}
		x, y = append(x, east), append(y, north)
	}
	sets, _, err := stdom.Build(context.Background(), stdom.Observations{X: x, Y: y, Layers: [][]float64{x}})
	if err != nil {
		t.Fatal(err)
	}
	values, weights := sets[0].Values[0], Decluster(sets[0])
	near(t, "the plain mean", stat.Mean(values, nil), 0.8, 0.02)
	near(t, "the declustered mean", stat.Mean(values, weights), 0.5, 0.04)
	transform, _ := New(NormalScore, 0, values, weights)
	near(t, "the declustered median", transform.Value(0), 0.5, 0.06)
}

func BenchmarkMoments(b *testing.B) {
	k := Kriged{Mean: draw(1<<16, func(z float64) float64 { return z + 1 }), Variance: draw(1<<16, func(z float64) float64 { return 0.2 * math.Exp(z/2) })}
	for _, kind := range []Kind{Log, Sqrt, NormalScore} {
		back := must(b, kind, 0, draw(20000, math.Exp)).Back(Unbounded)
		b.Run(string(kind), func(b *testing.B) {
			for b.Loop() {
				back.Of(k).Moments()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(k.Mean)), "ns/cell")
		})
	}
}
