package stvmfm

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// seriesPath is the path through stations that are visited again and again: the times from coarse to fine, and at each
// time the stations likewise. The nearest observations would be a few whole series, or a single time. So neighbours
// are chosen in rectangles of stations by times, which tell a lasting level from a shared change, and both from noise.
type seriesPath struct {
	*survey
	places                []variogram.Lag // by station
	stepRank, stationRank []int32
}

const (
	// So many targets lie anywhere on the path, so many are the first of their station, and so many are predicted
	// without their station. The last weigh in what a map is for: with its own series, a station's level is known.
	pathTargets, firstTargets, newPlaceTargets = 200, 700, 400
	// fewestStations can show a spatial pattern without the help of their series.
	fewestStations = 8
	manyStations   = 100
	// A pattern is tried at so many other times, where it costs no further system. All count for so many predictions.
	shifts, mostEvidence = 48, 3
)

func (s *survey) newSeriesPath(m metric) *seriesPath {
	p := &seriesPath{survey: s, places: s.placesUnder(metric{transform: m.transform}, s.First[:len(s.X)])}
	times := make([]variogram.Lag, len(s.Times))
	for step, time := range s.Times {
		times[step][3] = (time - s.Times[0]) / s.units.duration
	}
	p.stepRank, p.stationRank = ranksOf(coarseToFine(times)), ranksOf(coarseToFine(p.places))
	return p
}

func ranksOf(order []int32) []int32 {
	ranks := make([]int32, len(order))
	for rank, number := range order {
		ranks[number] = int32(rank)
	}
	return ranks
}

// compare orders observations along the path.
func (p *seriesPath) compare(a, b int32) int {
	return cmp.Or(cmp.Compare(p.stepRank[p.Step[a]], p.stepRank[p.Step[b]]), cmp.Compare(p.stationRank[p.Station[a]], p.stationRank[p.Station[b]]))
}

func (p *seriesPath) patterns(ctx context.Context) ([]pattern, error) {
	newPlaces := min(newPlaceTargets, p.Len()/4) // short series would repeat the same few errors
	targets := someOf(p.Len(), pathTargets+newPlaceTargets-newPlaces)
	inSeries := len(targets)
	for _, station := range someOf(len(p.X), firstTargets) {
		first := p.First[station]
		for o := first; o < p.First[station+1]; o++ {
			if p.compare(o, first) < 0 {
				first = o
			}
		}
		targets = append(targets, first)
	}
	targets = distinct(targets)
	onPath := len(targets)
	if len(p.X) >= fewestStations {
		targets = append(targets, someOf(p.Len(), newPlaces)...)
	}
	evidence := min(float64(p.Len())/float64(len(targets)), mostEvidence)
	// With many stations the pattern in space is well known, and the many more changes in time must not bend it.
	seriesWeight := min(1, math.Pow(manyStations/float64(len(p.X)), 2))
	patterns := make([]pattern, len(targets))
	err := parallel.Chunks(ctx, len(targets), 16, func(from, to int) {
		for i := from; i < to; i++ {
			target := targets[i]
			admit := func(o int32) bool { return p.compare(o, target) < 0 }
			if i >= onPath {
				admit = func(o int32) bool { return p.Station[o] != p.Station[target] }
			}
			repeats := p.withShifts(append(p.neighbours(target, admit), target))
			patterns[i] = pattern{repeats, min(1, evidence/float64(len(repeats)))}
			if i < inSeries {
				patterns[i].weight *= seriesWeight
			}
		}
	})
	return slices.DeleteFunc(patterns, func(p pattern) bool { return len(p.repeats[0]) < 2 }), err
}

// neighbours takes some of the target's own series, and the nearest stations that have a value at about its time.
// The first of those also bring their values at the times that its own series has.
func (p *seriesPath) neighbours(target int32, admit func(int32) bool) []int32 {
	const own, inRectangles, most = 4, 6, 28
	station, time := p.Station[target], p.time(target)
	members := p.nearestInTime(station, time, own, admit)
	beside := members
	if len(beside) == 0 {
		beside = p.nearestInTime(station, time, 2, func(o int32) bool { return o != target })
	}
	tolerance := math.Inf(1)
	if len(beside) > 0 {
		tolerance = math.Abs(p.time(beside[0])-time) * 0.6
	}
	add := func(observations []int32) {
		for _, o := range observations {
			if len(members) < most && !slices.Contains(members, o) {
				members = append(members, o)
			}
		}
	}
	contemporaries, passedOver := 0, []int32{}
	for _, other := range p.nearestStations(station, 3*most) {
		nearest := p.nearestInTime(other, time, 1, admit)
		if len(nearest) == 0 || math.Abs(p.time(nearest[0])-time) > tolerance {
			passedOver = append(passedOver, nearest...)
			continue
		}
		add(nearest)
		contemporaries++
		for i, o := range beside[:min(len(beside), 2)] {
			if contemporaries <= inRectangles/(1+i) {
				add(p.nearestInTime(other, p.time(o), 1, admit))
			}
		}
		if len(members) == most {
			break
		}
	}
	add(passedOver)
	add(p.nearestInTime(station, time, most, admit))
	return members
}

func (p *seriesPath) nearestStations(station int32, count int) []int32 {
	nearest := newShortlist(count)
	for other := range p.places {
		if int32(other) != station {
			nearest.offer(int32(other), squareApart(&p.places[station], &p.places[other]))
		}
	}
	return nearest.numbers
}

// nearestInTime returns up to count of a station's observations that admit takes. Of two that are equally far, the
// earlier comes first.
func (p *seriesPath) nearestInTime(station int32, time float64, count int, admit func(int32) bool) (found []int32) {
	const rounding = 1 + 1e-9
	first, end := p.First[station], p.First[station+1]
	later := first + int32(sort.Search(int(end-first), func(i int) bool { return p.time(first+int32(i)) >= time }))
	for earlier := later - 1; len(found) < count && (earlier >= first || later < end); {
		next := later
		if later == end || earlier >= first && time-p.time(earlier) <= rounding*(p.time(later)-time) {
			next = earlier
			earlier--
		} else {
			later++
		}
		if admit(next) {
			found = append(found, next)
		}
	}
	return found
}

// withShifts returns some observations, and the same stations at other times that lie as far apart.
func (p *seriesPath) withShifts(members []int32) [][]int32 {
	target := members[len(members)-1]
	repeats := [][]int32{members}
	for try := range min(shifts, len(p.Times)) {
		step := int32((float64(try) + draw(int(target))) * float64(len(p.Times)) / float64(min(shifts, len(p.Times))))
		if step == p.Step[target] {
			continue
		}
		if moved := p.shifted(members, step-p.Step[target]); moved != nil {
			repeats = append(repeats, moved)
		}
	}
	return repeats
}

// shifted moves observations by some steps. It returns nil if one is missing there, or lies at another lag from the last.
func (p *seriesPath) shifted(members []int32, steps int32) []int32 {
	const slack = 0.11 // lets months of 28 to 31 days be equal
	target := members[len(members)-1]
	moved := make([]int32, len(members))
	for i, o := range members {
		step := int(p.Step[o] + steps)
		if step < 0 || step >= len(p.Times) {
			return nil
		}
		from, to := p.During(int(p.Station[o]), step, step+1)
		lag, movedLag := p.time(o)-p.time(target), p.Times[step]-p.Times[p.Step[target]+steps]
		if from == to || math.Abs(movedLag-lag) > slack*math.Abs(lag) {
			return nil
		}
		moved[i] = int32(from)
	}
	return moved
}
