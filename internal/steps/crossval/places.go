package crossval

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

// position is x, y and z in the data's Frame, and time as a distance.
type position = boxtree.Position

func between(p, q *position) float64 { return math.Sqrt(p.Squared(q)) }

// place is a station with all its times, or one observation of a moving sensor.
type place struct {
	position
	from, to int32 // its observations
}

// places are those of a Set, by rising x. Few questions are put to them, each with a radius of its own, so a scan
// along x costs less than building a tree would.
type places struct {
	list      []place
	timeScale float64 // 0 for stations
}

func placesOf(set *stdom.Set, timeScale float64) *places {
	p := &places{timeScale: timeScale}
	for station := range set.X {
		from, to := set.First[station], set.First[station+1]
		if timeScale == 0 {
			p.list = append(p.list, place{p.position(set.Sites, station, 0), from, to})
			continue
		}
		for o := from; o < to; o++ {
			p.list = append(p.list, place{p.position(set.Sites, station, set.Times[set.Step[o]]), o, o + 1})
		}
	}
	slices.SortStableFunc(p.list, func(a, b place) int { return cmp.Compare(a.position[0], b.position[0]) })
	return p
}

func (p *places) position(points stdom.Points, i int, time float64) position {
	x, y, z := points.At(i)
	return position{x, y, z, p.timeScale * time}
}

// firstFrom returns the first place whose x is not below the given one.
func (p *places) firstFrom(x float64) int {
	i, _ := slices.BinarySearchFunc(p.list, x, func(q place, x float64) int { return cmp.Compare(q.position[0], x) })
	return i
}

// nearest returns the closest place that admit takes, and its distance. Without one they are nil and infinite.
func (p *places) nearest(at *position, admit func(q *place, distance float64) bool) (found *place, least float64) {
	least = math.Inf(1)
	start := p.firstFrom(at[0])
	for offset, isOpen := 0, true; isOpen; offset++ {
		isOpen = false
		for _, i := range [2]int{start + offset, start - offset - 1} {
			if i < 0 || i >= len(p.list) || math.Abs(p.list[i].position[0]-at[0]) >= least {
				continue
			}
			isOpen = true
			if distance := between(at, &p.list[i].position); distance < least && admit(&p.list[i], distance) {
				found, least = &p.list[i], distance
			}
		}
	}
	return found, least
}

// beyond is nearest among the places further than a radius.
func (p *places) beyond(at *position, radius float64) (*place, float64) {
	return p.nearest(at, func(_ *place, distance float64) bool { return distance > radius })
}

// within yields the places up to a radius away, with their distances.
func (p *places) within(at *position, radius float64) func(yield func(*place, float64) bool) {
	return func(yield func(*place, float64) bool) {
		for i := p.firstFrom(at[0] - radius); i < len(p.list) && p.list[i].position[0] <= at[0]+radius; i++ {
			if distance := between(at, &p.list[i].position); distance <= radius && !yield(&p.list[i], distance) {
				return
			}
		}
	}
}

// some returns at most n places, in a random order that is always alike.
func (p *places) some(n int) (picked []*place) {
	order := fixedRandom().Perm(len(p.list))
	for _, i := range order[:min(n, len(order))] {
		picked = append(picked, &p.list[i])
	}
	return picked
}
