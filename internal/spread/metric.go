package spread

import (
	"github.com/krigo/krigo/internal/boxtree"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Position is a place and time in a Metric, where distances are plain.
type Position = boxtree.Position

// Metric measures distances as a model does.
type Metric struct {
	Axes      [3][3]float64 // of the structure with the longest range; see model.Structure.Transform
	TimeScale float64       // distance per unit of time
}

// timeStretch favours a target's own time: how rough a field is changes sooner than the field does.
const timeStretch = 3

func metricOf(set *stdom.Set, m *model.Model) Metric {
	metric := Metric{Axes: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
	var longest float64
	for _, nested := range []model.Nested{m.Space, m.Joint} {
		for _, s := range nested {
			if s.PSill > 0 && s.Range > longest {
				longest, metric.Axes = s.Range, s.Transform()
			}
		}
	}
	if set.Timed {
		metric.TimeScale = timeStretch * stvmfm.TimeScale(set, m)
	}
	return metric
}

func (m *Metric) position(points *stdom.Points, i int, time float64) (p Position) {
	x, y, z := points.At(i)
	for axis := range m.Axes {
		p[axis] = m.Axes[axis][0]*x + m.Axes[axis][1]*y + m.Axes[axis][2]*z
	}
	p[3] = m.TimeScale * time
	return p
}

func (m *Metric) ofObservation(set *stdom.Set, observation int32) Position {
	return m.position(&set.Sites, int(set.Station[observation]), set.Times[set.Step[observation]])
}

// stretched returns the set with its sites moved into the metric, for a search by plain distance.
func (m *Metric) stretched(set *stdom.Set) *stdom.Set {
	n := set.Sites.Len()
	moved := *set
	moved.Sites = stdom.Points{X: make([]float64, n), Y: make([]float64, n), Z: make([]float64, n)}
	for i := range n {
		p := m.position(&set.Sites, i, 0)
		moved.Sites.X[i], moved.Sites.Y[i], moved.Sites.Z[i] = p[0], p[1], p[2]
	}
	return &moved
}
