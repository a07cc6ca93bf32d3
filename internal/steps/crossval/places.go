package crossval

import (
	"math"

	"github.com/krigo/krigo/internal/base/indices"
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

// places are those of a Set, in the order of a tree over them.
type places struct {
	list      []place
	tree      *boxtree.Tree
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
	const leafSize = 16
	positions := make([]position, len(p.list))
	for i := range positions {
		positions[i] = p.list[i].position
	}
	p.tree = boxtree.New(positions, leafSize)
	p.list = indices.Pick(p.list, p.tree.Order)
	return p
}

func (p *places) position(points stdom.Points, i int, time float64) position {
	x, y, z := points.At(i)
	return position{x, y, z, p.timeScale * time}
}

// visit calls found for the places within a reach, which that may shorten. Nearer boxes come first.
func (p *places) visit(node *boxtree.Node, at *position, reach *float64, found func(q *place, distance float64)) {
	if node.IsLeaf() {
		for i := node.From; i < node.To; i++ {
			if distance := between(at, &p.list[i].position); distance <= *reach {
				found(&p.list[i], distance)
			}
		}
		return
	}
	children := [2]*boxtree.Node{&p.tree.Nodes[node.Left], &p.tree.Nodes[node.Right]}
	if children[1].Gap(at, at) < children[0].Gap(at, at) {
		children[0], children[1] = children[1], children[0]
	}
	for _, child := range children {
		if math.Sqrt(child.Gap(at, at)) <= *reach {
			p.visit(child, at, reach, found)
		}
	}
}

// nearest returns the closest place that admit takes, and its distance. Without one they are nil and infinite.
func (p *places) nearest(at *position, admit func(q *place, distance float64) bool) (found *place, least float64) {
	least = math.Inf(1)
	p.visit(&p.tree.Nodes[0], at, &least, func(q *place, distance float64) {
		if distance < least && admit(q, distance) {
			found, least = q, distance
		}
	})
	return found, least
}

// beyond is nearest among the places further than a radius.
func (p *places) beyond(at *position, radius float64) (*place, float64) {
	return p.nearest(at, func(_ *place, distance float64) bool { return distance > radius })
}

// within lists the places up to a radius away.
func (p *places) within(at *position, radius float64) (inside []*place) {
	p.visit(&p.tree.Nodes[0], at, &radius, func(q *place, _ float64) { inside = append(inside, q) })
	return inside
}

// some returns at most n places, in a random order that is always alike.
func (p *places) some(n int) (picked []*place) {
	order := fixedRandom().Perm(len(p.list))
	for _, i := range order[:min(n, len(order))] {
		picked = append(picked, &p.list[i])
	}
	return picked
}
