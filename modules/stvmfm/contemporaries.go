package stvmfm

import (
	"math"
	"slices"
)

// withContemporaries trades the furthest neighbours for other stations' observations that are nearest in time.
// Where stations differ much more than times do, the nearest neighbours are a few whole series, and cannot tell
// an observation's own noise from a change that all stations share. A rectangle of two stations by two times can.
func (s *survey) withContemporaries(nearest, among []int32, target int32, wanted int) []int32 {
	const contemporaries = 4
	others := newShortlist(contemporaries)
	for _, o := range among {
		if s.Station[o] != s.Station[target] {
			others.offer(o, s.apartInTime(target, o))
		}
	}
	kept := min(len(nearest), wanted*3/5)
	members := slices.Clone(nearest[:kept])
	add := func(observations ...int32) {
		for _, o := range observations {
			if len(members) < len(nearest) && !slices.Contains(members, o) {
				members = append(members, o)
			}
		}
	}
	own := s.seriesAround(target, among)
	for _, other := range others.numbers {
		series := s.seriesAround(other, among)
		add(other)
		add(s.closestInTime(own, series)...)
		add(series[:min(len(series), 1)]...)
	}
	add(nearest[kept:]...)
	return members
}

// apartInTime orders observations by the duration between them. Distance settles ties.
func (s *survey) apartInTime(a, b int32) float64 {
	duration := (s.time(a) - s.time(b)) / s.units.duration
	return duration*duration + 1e-9*s.squareBetween(s.Station[a], s.Station[b])
}

// seriesAround returns some other observations of the same station, the nearest in time first.
func (s *survey) seriesAround(centre int32, among []int32) []int32 {
	series := newShortlist(mostNeighbours)
	for _, o := range among {
		if o != centre && s.Station[o] == s.Station[centre] {
			series.offer(o, s.apartInTime(centre, o))
		}
	}
	return series.numbers
}

// closestInTime returns one observation of each series, or none if a series is empty.
func (s *survey) closestInTime(first, second []int32) (pair []int32) {
	least := float32(math.Inf(1))
	for _, a := range first {
		for _, b := range second {
			if apart := float32(s.apartInTime(a, b)); apart < least {
				least, pair = apart, append(pair[:0], a, b)
			}
		}
	}
	return pair
}
