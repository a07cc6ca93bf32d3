package stvmfm

import (
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// metric says which observations are near each other.
type metric struct {
	transform variogram.Transform
	timeScale float64 // distance per unit of time
}

func plainMetric(timeScale float64) metric {
	return metric{variogram.TransformOf(&model.Structure{}), timeScale}
}

// placeUnder returns an observation's place in the survey's units, such that plain distance is the metric's.
func (s *survey) placeUnder(m *metric, o int32) variogram.Lag {
	x, y, z := m.transform.Apply(s.Sites.At(int(s.Station[o])))
	perUnit := 1 / s.units.distance
	return variogram.Lag{x * perUnit, y * perUnit, z * perUnit, (s.time(o) - s.Times[0]) * m.timeScale * perUnit}
}

func (s *survey) placesUnder(m metric, observations []int32) []variogram.Lag {
	places := make([]variogram.Lag, len(observations))
	for i, o := range observations {
		places[i] = s.placeUnder(&m, o)
	}
	return places
}

func squareApart(a, b *variogram.Lag) float64 {
	east, north, up, time := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
	return east*east + north*north + up*up + time*time
}

// square is the squared distance of two places that placeUnder gave for the plain metric with a time scale of 1.
func (m *metric) square(a, b *variogram.Lag) float64 {
	east, north, up := m.transform.Apply(a[0]-b[0], a[1]-b[1], a[2]-b[2])
	time := m.timeScale * (a[3] - b[3])
	return east*east + north*north + up*up + time*time
}
