package panel

import (
	"cmp"
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// predictPoints takes targets with times of their own a slab at a time, and maps its places at its times.
func (p *Predictor) predictPoints(ctx context.Context, targets *stdom.Targets) (*krige.Result, error) {
	s := p.solution
	result, drift := s.newResult(targets.Len()), s.scaledDrift(targets)
	order := indices.Below(targets.Len())
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(targets.Times[a], targets.Times[b]) })
	redone := make([]bool, targets.Len())
	for len(order) > 0 {
		c := s.timetableOf(targets, order)
		order = order[c.count:]
		err := p.sweep(ctx, iterative.PickTargets(targets, c.places), c.times, func(m *images, piece piece) {
			for _, point := range c.points[piece.request] {
				if place := point.place - piece.target; place >= 0 && place < piece.length {
					m.addTo(result, drift, span{time: piece.time, place: place, target: point.target, length: 1, share: piece.share})
					if piece.redone && !redone[point.target] {
						redone[point.target] = true
						result.Redone++
					}
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	finish(result, s.withinBlocks(targets))
	return result, nil
}

// timetable holds the distinct places and times of some targets.
type timetable struct {
	count  int
	places []int32 // a target at each
	times  []float64
	points [][]point // by time
}

type point struct{ target, place int }

// timetableOf takes the first targets of an order by time, up to a slab's worth of times.
func (s *Solution) timetableOf(targets *stdom.Targets, order []int32) *timetable {
	type support struct {
		x, y, z float64
		block   variogram.Block
	}
	c, places := &timetable{}, map[support]int{}
	for _, target := range order {
		if time := targets.Times[target]; len(c.times) == 0 || time != c.times[len(c.times)-1] {
			if len(c.times) == slabTimes {
				break
			}
			c.times = append(c.times, time)
			c.points = append(c.points, nil)
		}
		var at support
		at.x, at.y, at.z = targets.At(int(target))
		if s.options.Block {
			at.block = variogram.BlockOf(targets, int(target))
		}
		if _, seen := places[at]; !seen {
			places[at] = len(c.places)
			c.places = append(c.places, target)
		}
		last := len(c.times) - 1
		c.points[last] = append(c.points[last], point{int(target), places[at]})
		c.count++
	}
	return c
}
