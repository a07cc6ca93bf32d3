package spread

import (
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// position is a place and time in a metric, where distances are plain.
type position = boxtree.Position

// metric measures distances as a model does.
type metric struct {
	distance *variogram.Metric
	search   astpsm.Rule // in the same distance, without a count
}

// timeStretch favours a new place's own time: how rough a field is changes sooner than the field does.
// A gap in a series has none, since the times around it are what it is predicted from.
const timeStretch = 3

func metricOf(set *stdom.Set, m *model.Model, s situation) metric {
	search := astpsm.Rule{Transform: variogram.SearchTransform(m)}
	if set.Timed {
		search.TimeScale = stvmfm.TimeScale(set, m)
	}
	if s == newPlace {
		search.TimeScale *= timeStretch
	}
	return metric{variogram.MetricOf(variogram.Longest(m), search.TimeScale), search}
}

// nearest is the search for so many observations.
func (m *metric) nearest(count int) astpsm.Rule {
	rule := m.search
	rule.Nearest = count
	return rule
}

func (m *metric) position(points *stdom.Points, i int, time float64) position {
	x, y, z := points.At(i)
	return m.distance.Position(&variogram.Lag{x, y, z, time})
}

func (m *metric) ofObservation(set *stdom.Set, observation int32) position {
	return m.position(&set.Sites, int(set.Station[observation]), set.Times[set.Step[observation]])
}
