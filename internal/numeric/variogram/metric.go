package variogram

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Places lists where and when targets are. Set.AsTargets gives those of observations.
func Places(targets *stdom.Targets) []Lag {
	places := make([]Lag, targets.Len())
	for i := range places {
		x, y, z := targets.At(i)
		places[i] = Lag{x, y, z, targets.TimeOf(i)}
	}
	return places
}

// Metric is the model's distance: a linear map after which nearer means more alike, in every direction. Nested
// structures may differ in their anisotropy, so a Metric follows one: the [Longest] for a whole neighbourhood, and in
// [NewMetric] the one that tells close neighbours apart.
type Metric struct {
	origin    Lag
	transform Transform
	timeScale float64 // the distance that a unit of time counts as
}

// MetricOf follows the anisotropy of one structure.
func MetricOf(s *model.Structure, timeScale float64) *Metric {
	return &Metric{transform: TransformOf(s), timeScale: timeScale}
}

// Longest returns the structure in space with the longest range; the first, of equals.
func Longest(m *model.Model) *model.Structure {
	structures := slices.Concat(m.Space, m.Joint)
	switch m.Type {
	case model.Metric:
		structures = m.Joint
	case model.Spatial, model.ProductSum, model.Separable:
		structures = m.Space
	}
	reach := func(s model.Structure) float64 {
		if s.PSill == 0 {
			return 0 // a pure nugget has no direction, whatever its range
		}
		return s.Range
	}
	longest := slices.MaxFunc(structures, func(a, b model.Structure) int { return cmp.Compare(reach(a), reach(b)) })
	return &longest
}

// SearchTransform is the anisotropy of the [Longest] structure as astpsm.Rule takes it: zero where there is none.
// It is not rotated into a [Transform], whose rounding would settle ties between neighbours otherwise.
func SearchTransform(m *model.Model) [3][3]float64 {
	if longest := Longest(m); !longest.Isotropic() {
		return longest.Transform()
	}
	return [3][3]float64{}
}

// NewMetric follows the structure that rises most between neighbours among the places.
func NewMetric(v *Variogram, places []Lag) *Metric {
	m := &Metric{origin: places[0], transform: identity}
	var diagonal, duration float64
	for i := range places {
		d := m.Position(&places[i])
		diagonal = max(diagonal, d.Squared(&boxtree.Position{}))
		duration = max(duration, math.Abs(places[i][3]-m.origin[3]))
	}
	spacing := 2 * math.Sqrt(diagonal/float64(len(places)))
	var steepest float64
	for _, sum := range []*Sum{&v.Space, &v.Joint} {
		for _, s := range sum.Structures {
			ranges := spacing * s.InverseRange
			if rise := s.PSill * s.Shape.Rise(ranges*ranges, s.Table); rise > steepest {
				steepest, m.transform = rise, s.Transform
			}
		}
	}
	switch {
	case !v.Joint.Empty():
		m.timeScale = v.TimeScale
	case v.Timed() && spacing > 0 && duration > 0:
		m.timeScale = spacing / m.durationLike(v, spacing, duration)
	case v.Timed():
		m.timeScale = 1
	}
	return m
}

// durationLike bisects for the duration, up to the longest, over which the variogram rises as over a distance.
func (m *Metric) durationLike(v *Variogram, distance, longest float64) float64 {
	const instant = 1e-9 // of a lag, to leave the nuggets out
	rise := func(d Lag) float64 {
		return v.At(&d) - v.At(&Lag{instant * d[0], instant * d[1], 0, instant * d[3]})
	}
	inSpace := rise(m.Lag(boxtree.Position{distance}))
	short, long := instant*longest, longest
	for long > 1.01*short {
		if middle := math.Sqrt(short * long); rise(Lag{3: middle}) < inSpace {
			short = middle
		} else {
			long = middle
		}
	}
	return long
}

// Position maps a place.
func (m *Metric) Position(place *Lag) boxtree.Position {
	x, y, z := m.transform.Apply(place[0]-m.origin[0], place[1]-m.origin[1], place[2]-m.origin[2])
	return boxtree.Position{x, y, z, m.timeScale * (place[3] - m.origin[3])}
}

// Positions maps places.
func (m *Metric) Positions(places []Lag) []boxtree.Position {
	positions := make([]boxtree.Position, len(places))
	for i := range places {
		positions[i] = m.Position(&places[i])
	}
	return positions
}

// Lag maps a difference of positions back.
func (m *Metric) Lag(d boxtree.Position) (lag Lag) {
	t := &m.transform
	lag[2] = d[2] / t[2][2]
	lag[1] = (d[1] - t[1][2]*lag[2]) / t[1][1]
	lag[0] = (d[0] - t[0][1]*lag[1] - t[0][2]*lag[2]) / t[0][0]
	if m.timeScale > 0 {
		lag[3] = d[3] / m.timeScale
	}
	return lag
}

// Place maps a position back.
func (m *Metric) Place(p boxtree.Position) Lag {
	place := m.Lag(p)
	for axis := range place {
		place[axis] += m.origin[axis]
	}
	return place
}
