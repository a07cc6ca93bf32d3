package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.17g, want %.17g", what, got, want)
	}
}

func TestShapes(t *testing.T) {
	for shape, halfway := range map[Shape]float64{
		Exponential: 1 - 1/math.Sqrt(math.E), Gaussian: 1 - math.Exp(-0.25), Spherical: 11.0 / 16,
		Matern: 1 - 1.5/math.Sqrt(math.E), Power: math.Sqrt(0.125), Linear: 0.5,
	} {
		n := Nested{{Shape: shape, Nugget: 1, PSill: 2, Range: 10, Smoothness: 1.5, Exponent: 1.5}}
		wantNear(t, string(shape)+" at 0", n.Variogram(0), 0, 0)
		wantNear(t, string(shape)+" just above 0", n.Variogram(1e-200), 1, 1e-15)
		wantNear(t, string(shape)+" at half its range", n.Variogram(-5), 1+2*halfway, 1e-14)
		if shape.Bounded() {
			wantNear(t, string(shape)+" far out", n.Variogram(1e300), n.Sill(), 0)
		}
	}
}

// The figures are those of R's besselK.
func TestMaternAgainstR(t *testing.T) {
	for _, c := range [][3]float64{
		{0.05, 0.0001, 0.606442025582969},
		{0.3, 0.7, 0.336453472997507},
		{1, 1, 0.601907230197235},
		{1, 30, 6.50319600567465e-13},
		{2.2, 0.01, 0.999979167818528},
		{7.7, 12, 0.0157682449210869},
		{60, 25, 0.0749233386498119},
	} {
		wantNear(t, "the correlation", maternCorrelation(c[0], c[1]), c[2], 1e-11)
	}
}

func TestMaternBySeriesAgreesWithTheIntegral(t *testing.T) {
	for _, v := range []float64{0.011, 0.3, 0.5, 0.989, 1.011, 1.5, 1.989, 2.011, 4.4, 9.989} {
		for r := 0.999; r > 1e-20; r /= 3 {
			wantNear(t, "the correlation", maternBySeries(v, r), maternByRecurrence(v, r), 1e-13)
		}
	}
}

func TestMaternFallsSteadilyAtAnySmoothness(t *testing.T) {
	for _, v := range []float64{1e-3, 0.5, 1, 1 + 1e-12, 7.3, maxSmoothness} {
		last := 1.0
		for r := 1e-160; r < 1e300; r *= 7 {
			rho := maternCorrelation(v, r)
			if !(rho >= 0 && rho <= last+1e-12) {
				t.Fatalf("smoothness %g at %g: %g after %g", v, r, rho, last)
			}
			last = rho
		}
		wantNear(t, "the correlation far out", last, 0, 0)
	}
}

func TestAngleIsTheLongAxisClockwiseFromNorth(t *testing.T) {
	m := Model{Type: Spatial, Space: Nested{{Shape: Linear, PSill: 1, Range: 1, Angle: 30, Ratio: 0.25}}}
	wantNear(t, "along", m.Variogram(Lag{East: 1, North: math.Sqrt(3)}), 2, 1e-15)
	wantNear(t, "across", m.Variogram(Lag{East: math.Sqrt(3), North: -1}), 8, 1e-15)
}

func spaceTime(kind Type) *Model {
	return &Model{
		Type: kind, K1: 0.5, K2: 2, K3: 3, TimeScale: 4,
		Space: Nested{{Shape: Exponential, Nugget: 1, PSill: 2, Range: 3, Angle: 0, Ratio: 0.5}},
		Time:  Nested{{Shape: Gaussian, Nugget: 0.5, PSill: 1.5, Range: 2}},
		Joint: Nested{{Shape: Spherical, Nugget: 0.25, PSill: 4, Range: 10}},
	}
}

func TestTypesFollowTheirCovariances(t *testing.T) {
	space, time, joint := 2*math.Exp(-1), 1.5*math.Exp(-0.25), 4*5.0/16 // at 3 north and 1 later
	for kind, want := range map[Type]float64{
		ProductSum: 0.5*(3*2-space*time) + 2*(3-space) + 3*(2-time),
		Separable:  0.5 * (3*2 - space*time),
		Metric:     4.25 - joint,
		SumMetric:  3 - space + 2 - time + 4.25 - joint,
	} {
		wantNear(t, string(kind), spaceTime(kind).Variogram(Lag{North: 3, Time: 1}), want, 1e-15)
		wantNear(t, string(kind)+" at 0", spaceTime(kind).Variogram(Lag{}), 0, 0)
	}
}

// A variogram is valid if the increments from any one point have a positive definite covariance.
func TestEveryTypeIsAValidVariogram(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var lags []Lag
	for range 12 {
		east, north := 5*random.Float64(), 5*random.Float64()
		lags = append(lags, Lag{East: east, North: north}, Lag{East: east, North: north, Time: 1}, Lag{East: east, North: north, Time: 3})
	}
	for _, kind := range []Type{ProductSum, Separable, Metric, SumMetric} {
		m, increments := spaceTime(kind), mat.NewSymDense(len(lags), nil)
		for i, a := range lags {
			for j, b := range lags {
				between := Lag{East: a.East - b.East, North: a.North - b.North, Time: a.Time - b.Time}
				increments.SetSym(i, j, m.Variogram(a)+m.Variogram(b)-m.Variogram(between))
			}
		}
		if !new(mat.Cholesky).Factorize(increments) {
			t.Errorf("%s is not valid", kind)
		}
	}
}
