package reference

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/krigo/krigo/model"
)

// covariance is the model's covariance of two samples. A block averages away the nuggets in space, but not the one
// in time, since all its points share one time.
func covariance(m *model.Model, a, b *sample, nuggetInSpace bool) float64 {
	h, u := r3.Sub(a.position, b.position), a.time-b.time
	space := func() float64 { return nestedCovariance(m.Space, h, 0, nuggetInSpace) }
	time := func() float64 { return nestedCovariance(m.Time, r3.Vec{}, u, true) }
	joint := func() float64 { return nestedCovariance(m.Joint, h, m.TimeScale*u, nuggetInSpace) }
	switch m.Type {
	case model.Spatial:
		return space()
	case model.ProductSum:
		cs, ct := space(), time()
		return m.K1*cs*ct + m.K2*cs + m.K3*ct
	case model.Separable:
		return m.K1 * space() * time()
	case model.Metric:
		return joint()
	case model.SumMetric:
		return space() + time() + joint()
	}
	panic("reference: unknown model type " + m.Type)
}

func nestedCovariance(structures model.Nested, h r3.Vec, u float64, withNugget bool) float64 {
	var sum float64
	for _, s := range structures {
		if h == (r3.Vec{}) && u == 0 && withNugget {
			sum += s.Nugget
		}
		sum += s.PSill * correlation(&s, math.Hypot(r3.Norm(stretched(&s, h)), u)/s.Range)
	}
	return sum
}

// stretched turns a lag back, one angle after another, until the long axis points north, and then divides it by the ratios.
func stretched(s *model.Structure, h r3.Vec) r3.Vec {
	if s.Ratio == 0 && s.VerticalRatio == 0 {
		return h
	}
	const radian = math.Pi / 180
	h = r3.Rotate(h, s.Angle*radian, r3.Vec{Z: 1})
	h = r3.Rotate(h, -s.Dip*radian, r3.Vec{X: 1})
	h = r3.Rotate(h, -s.Roll*radian, r3.Vec{Y: 1})
	return r3.Vec{X: h.X / cmp.Or(s.Ratio, 1), Y: h.Y, Z: h.Z / cmp.Or(s.VerticalRatio, 1)}
}

// correlation is minus the variogram for the shapes without a sill: weights that sum to 1 ignore a constant.
func correlation(s *model.Structure, r float64) float64 {
	switch s.Shape {
	case model.Exponential:
		return math.Exp(-r)
	case model.Gaussian:
		return math.Exp(-r * r)
	case model.Spherical:
		if r >= 1 {
			return 0
		}
		return 1 - 1.5*r + 0.5*r*r*r
	case model.Matern:
		return maternByMixture(s.Smoothness, r)
	case model.Power:
		return -math.Pow(r, s.Exponent)
	case model.Linear:
		return -r
	}
	panic("reference: unknown shape " + s.Shape)
}

// maternByMixture writes the Matérn correlation as a gamma mixture of Gaussians,
// 1/Gamma(v) ∫ t^(v-1) exp(-t - r²/4t) dt, and sums it by the trapezoid rule in log t, outwards from its peak.
func maternByMixture(v, r float64) float64 {
	if r == 0 {
		return 1
	}
	logGamma, _ := math.Lgamma(v)
	integrand := func(s float64) float64 { return math.Exp(v*s - math.Exp(s) - r*r/4*math.Exp(-s) - logGamma) }
	curvature := math.Hypot(v, r)
	peak, step := math.Log((v+curvature)/2), 0.2/math.Sqrt(max(1, curvature))
	sum := integrand(peak)
	for _, stride := range []float64{-step, step} {
		for i, term := 1.0, sum; term > 1e-19*sum; i++ {
			term = integrand(peak + i*stride)
			sum += term
		}
	}
	return sum * step
}
