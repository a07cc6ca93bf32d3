package spread

import (
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// position is a place and time in a metric, where distances are plain.
type position = boxtree.Position

// metric measures distances as a model does.
type metric struct {
	longest   model.Structure // the one with the longest range
	axes      [3][3]float64   // its Transform
	timeScale float64         // distance per unit of time
}

// timeStretch favours a new place's own time: how rough a field is changes sooner than the field does.
// A gap in a series has none, since the times around it are what it is predicted from.
const timeStretch = 3

func metricOf(set *stdom.Set, m *model.Model, s situation) metric {
	var found metric
	for _, structure := range slices.Concat(m.Space, m.Joint) {
		if structure.PSill > 0 && structure.Range > found.longest.Range {
			found.longest = structure
		}
	}
	found.axes = found.longest.Transform()
	if set.Timed {
		found.timeScale = stvmfm.TimeScale(set, m)
	}
	if s == newPlace {
		found.timeScale *= timeStretch
	}
	return found
}

// nearest is the search for so many observations.
func (m *metric) nearest(count int) astpsm.Rule {
	rule := astpsm.Rule{Nearest: count, TimeScale: m.timeScale}
	if !m.longest.Isotropic() {
		rule.Transform = m.axes
	}
	return rule
}

func (m *metric) position(points *stdom.Points, i int, time float64) (p position) {
	x, y, z := points.At(i)
	for axis := range m.axes {
		p[axis] = m.axes[axis][0]*x + m.axes[axis][1]*y + m.axes[axis][2]*z
	}
	p[3] = m.timeScale * time
	return p
}

func (m *metric) ofObservation(set *stdom.Set, observation int32) position {
	return m.position(&set.Sites, int(set.Station[observation]), set.Times[set.Step[observation]])
}
