package vecchia

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// Places lists where and when targets are. Set.AsTargets gives those of observations.
func Places(targets *stdom.Targets) []variogram.Lag {
	places := make([]variogram.Lag, targets.Len())
	for i := range places {
		x, y, z := targets.At(i)
		places[i] = variogram.Lag{x, y, z, targets.TimeOf(i)}
	}
	return places
}

// Metric is the model's distance: a linear map after which nearer means more alike, in every direction.
type Metric struct {
	origin    variogram.Lag
	transform variogram.Transform
	timeScale float64
}

// NewMetric takes the anisotropy of the structure that rises most between neighbours among the places.
func NewMetric(v *variogram.Variogram, places []variogram.Lag) *Metric {
	m := &Metric{origin: places[0], transform: variogram.Transform{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
	var diagonal, duration float64
	for i := range places {
		d := m.Position(&places[i])
		diagonal = max(diagonal, d.Squared(&boxtree.Position{}))
		duration = max(duration, math.Abs(places[i][3]-m.origin[3]))
	}
	spacing := 2 * math.Sqrt(diagonal/float64(len(places)))
	var steepest float64
	for _, sum := range []*variogram.Sum{&v.Space, &v.Joint} {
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
func (m *Metric) durationLike(v *variogram.Variogram, distance, longest float64) float64 {
	const instant = 1e-9 // of a lag, to leave the nuggets out
	rise := func(d variogram.Lag) float64 {
		return v.At(&d) - v.At(&variogram.Lag{instant * d[0], instant * d[1], 0, instant * d[3]})
	}
	inSpace := rise(m.Lag(boxtree.Position{distance}))
	short, long := instant*longest, longest
	for long > 1.01*short {
		if middle := math.Sqrt(short * long); rise(variogram.Lag{3: middle}) < inSpace {
			short = middle
		} else {
			long = middle
		}
	}
	return long
}

// Position maps a place.
func (m *Metric) Position(place *variogram.Lag) boxtree.Position {
	x, y, z := m.transform.Apply(place[0]-m.origin[0], place[1]-m.origin[1], place[2]-m.origin[2])
	return boxtree.Position{x, y, z, m.timeScale * (place[3] - m.origin[3])}
}

// Positions maps places.
func (m *Metric) Positions(places []variogram.Lag) []boxtree.Position {
	positions := make([]boxtree.Position, len(places))
	for i := range places {
		positions[i] = m.Position(&places[i])
	}
	return positions
}

// Lag maps a difference of positions back.
func (m *Metric) Lag(d boxtree.Position) (lag variogram.Lag) {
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
func (m *Metric) Place(p boxtree.Position) variogram.Lag {
	place := m.Lag(p)
	for axis := range place {
		place[axis] += m.origin[axis]
	}
	return place
}
