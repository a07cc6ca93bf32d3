package model

import "slices"

// Type names how space and time combine.
type Type string

// The types, each with its covariance at distance h and duration u (Gräler, Pebesma and Heuvelink 2016).
const (
	Spatial    Type = "spatial"     // Space(h), for data without times
	ProductSum Type = "product-sum" // K1 Space(h) Time(u) + K2 Space(h) + K3 Time(u)
	Separable  Type = "separable"   // K1 Space(h) Time(u)
	Metric     Type = "metric"      // Joint(sqrt(h² + (TimeScale u)²))
	SumMetric  Type = "sum-metric"  // Space(h) + Time(u) + the metric term
)

// Model is a variogram of space or of space-time. Fields that its Type does not name are ignored.
type Model struct {
	Type      Type    `json:"type"`
	K1        float64 `json:"k1,omitempty"`         // above 0
	K2        float64 `json:"k2,omitempty"`         // 0 or more
	K3        float64 `json:"k3,omitempty"`         // 0 or more
	TimeScale float64 `json:"time_scale,omitempty"` // distance per unit of time, above 0
	Space     Nested  `json:"space,omitempty"`
	Time      Nested  `json:"time,omitempty"`
	Joint     Nested  `json:"joint,omitempty"`

	// Noise is the variance of each observation's own error, 0 or more. Unlike a nugget it is no part of the field:
	// two measurements at one place and time differ by it, and a map is smooth through it.
	Noise float64 `json:"noise,omitempty"`
}

// Variogram is the semivariance of two observations that lie lag apart.
func (m *Model) Variogram(lag Lag) float64 {
	if lag == (Lag{}) {
		return 0
	}
	return m.ofField(lag) + m.Noise
}

func (m *Model) ofField(lag Lag) float64 {
	inSpace := Lag{East: lag.East, North: lag.North, Up: lag.Up}
	scaled := inSpace
	scaled.Time = m.TimeScale * lag.Time
	switch m.Type {
	case ProductSum, Separable:
		space, time := m.Space.across(inSpace), m.Time.Variogram(lag.Time)
		gamma := m.K1 * (space*(m.Time.Sill()-time) + time*m.Space.Sill())
		if m.Type == ProductSum {
			gamma += m.K2*space + m.K3*time
		}
		return gamma
	case Metric:
		return m.Joint.across(scaled)
	case SumMetric:
		return m.Space.across(inSpace) + m.Time.Variogram(lag.Time) + m.Joint.across(scaled)
	default:
		return m.Space.across(inSpace)
	}
}

// TooSmooth reports a model that forces a smooth surface through every observation, which then swings between them.
func (m *Model) TooSmooth() bool {
	smooth := func(sum Nested) bool {
		return sum.Sill() > 0 && sum.Nugget() <= 1e-9*sum.Sill() && !slices.ContainsFunc(sum, func(s Structure) bool {
			return s.PSill > 0 && s.Shape != Gaussian && (s.Shape != Matern || s.Smoothness < 4)
		})
	}
	if m.Noise > 0 {
		return false
	}
	switch m.Type {
	case Metric, SumMetric:
		return smooth(m.Joint)
	case Spatial:
		return smooth(m.Space)
	default:
		return smooth(m.Space) || smooth(m.Time)
	}
}
