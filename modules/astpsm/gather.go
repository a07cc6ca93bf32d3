package astpsm

import (
	"math"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// roundingSlack widens every bound on a squared distance, so that rounding never decides against a candidate.
const roundingSlack = 1e-13

// ball is a centre in the tree and a squared radius.
type ball struct {
	centre position
	radius float64
}

// candidate is a point that may be a neighbour of some targets of a region. Its squared distance from a target is
// a linear function of the target's offset from the region's centre, plus a term that all candidates share.
type candidate struct {
	base    float64
	x, y, z float64 // the slope along each axis of the Frame
	id      int32
}

// gathering is what the tree offers for a region.
type gathering struct {
	balls      []ball  // a neighbour lies in one of them
	outerBall  ball    // around them
	corners    box     // around the region, in the tree
	treeReach  float64 // the reach, widened for the tree's rounding
	centre     position
	treeCentre position

	collected  []int32 // indices of the tree's Positions
	candidates []candidate
	slopes     box     // around those of the candidates
	margin     float64 // distances of candidates that differ by less may be in the wrong order
}

// outcome is what came of gathering.
type outcome int

const (
	gathered outcome = iota
	tooMany          // candidates; parts of the region may have few enough
	unshared         // the targets would gain nothing from sharing candidates
)

// gather lists candidates that include the neighbours of every target in a box.
//
// A neighbour of some target is no further from it than one of the centre's neighbours is. The difference of two
// squared distances is linear in the target, so the same then holds at a corner of the box.
func (s *searcher) gather(b *box, targets int) outcome {
	if !math.IsInf(s.reach, 1) && s.rule.Nearest > 0 {
		return unshared // what is nearest in space-time may be out of reach in space, so it bounds nothing
	}
	tree, treeError := s.window.tree(), s.metric.treeError(b)
	s.centre = b.Centre()
	s.treeCentre = s.metric.toTree(s.centre)
	s.treeReach = widened(s.reach, treeError) * (1 + roundingSlack)
	s.placeBalls(b)
	most := 1 << 13
	if s.count < len(tree.Order) {
		s.query.Reach = math.Inf(1)
		nearest := s.query.Nearest(&tree.Tree, &s.treeCentre)
		diagonal := furthestIn(&s.corners, &s.corners.Low)
		if diagonal > 2*float64(targets)*nearest[0].Key {
			return unshared // the targets are further apart than a neighbourhood's radius
		}
		s.sizeBalls(tree, nearest, diagonal, treeError)
		if math.IsInf(s.outerBall.radius, 1) {
			return unshared // the squares overflow
		}
		most = 4*s.count + min(32*targets, 1024)
		if s.expected(nearest[0].Key) > 2*float64(most) {
			return tooMany
		}
	} else {
		s.balls = s.balls[:0]
	}
	s.collected = s.collected[:0]
	if !s.collect(tree, 0, most) {
		return tooMany
	}
	s.makeCandidates(tree, s.metric.radius(b, &s.centre), treeError)
	if !(s.margin < math.MaxFloat64) {
		return unshared // the squares overflow
	}
	return gathered
}

// placeBalls puts a ball on each corner of a box.
func (s *searcher) placeBalls(b *box) {
	corners := 8
	if b.Low[2] == b.High[2] {
		corners = 4
	}
	s.balls, s.corners = s.balls[:0], box{Low: s.treeCentre, High: s.treeCentre}
	for corner := range corners {
		at := b.Low
		for axis := range timeAxis {
			if corner>>axis&1 == 1 {
				at[axis] = b.High[axis]
			}
		}
		at = s.metric.toTree(at)
		s.corners.Include(&at)
		s.balls = append(s.balls, ball{centre: at})
	}
}

// sizeBalls lets each ball hold the neighbours of the centre. The diagonal is that of the corners, squared.
func (s *searcher) sizeBalls(t *tree, nearest []boxtree.Entry, diagonal, treeError float64) {
	s.outerBall = ball{centre: s.treeCentre}
	for i := range s.balls {
		var radius float64
		for _, m := range nearest {
			_, distance := t.Positions[m.Item].Apart(&s.balls[i].centre, s.rule.TimeScale)
			radius = max(radius, distance)
		}
		rounding := roundingSlack*(radius+diagonal) + 8*treeError*(math.Sqrt(radius+diagonal)+treeError)
		s.balls[i].radius = radius + rounding
		_, toCorner := s.treeCentre.Apart(&s.balls[i].centre, 0)
		s.outerBall.radius = max(s.outerBall.radius, widened(radius+rounding, math.Sqrt(toCorner))*(1+roundingSlack))
	}
}

// expected is how many points the outer ball would hold if they lay as densely as the centre's neighbours, which
// reach to a squared distance. It spares a collection that would be given up.
func (s *searcher) expected(neighbourhood float64) float64 {
	areas := s.outerBall.radius / neighbourhood
	if s.set.Z != nil || s.rule.Nearest > 0 {
		return float64(s.count) * areas * math.Sqrt(areas)
	}
	return float64(s.count) * areas
}

func (s *searcher) collect(t *tree, node int32, most int) bool {
	n := &t.Nodes[node]
	switch {
	case !s.mayHoldNeighbour(&n.Box):
		return true
	case !n.IsLeaf():
		return s.collect(t, n.Left, most) && s.collect(t, n.Right, most)
	}
	for i := n.From; i < n.To; i++ {
		if s.mayBeNeighbour(&t.Positions[i]) {
			s.collected = append(s.collected, i)
		}
	}
	return len(s.collected) <= most
}

func (s *searcher) mayHoldNeighbour(points *box) bool {
	if !math.IsInf(s.reach, 1) && gapInSpace(points, &s.corners) > s.treeReach {
		return false
	}
	if len(s.balls) == 0 {
		return true
	}
	if !s.outerBall.meets(points, s.rule.TimeScale) {
		return false
	}
	for i := range s.balls {
		if s.balls[i].meets(points, s.rule.TimeScale) {
			return true
		}
	}
	return false
}

func (b *ball) meets(points *box, timeScale float64) bool {
	_, distance := points.Apart(&b.centre, timeScale)
	return distance <= b.radius
}

func (s *searcher) mayBeNeighbour(p *position) bool {
	if !math.IsInf(s.reach, 1) && gapInSpace(&s.corners, &box{Low: *p, High: *p}) > s.treeReach {
		return false
	}
	// The balls share their time. A branch for each would often be mispredicted.
	lag, outside := s.rule.TimeScale*(p[timeAxis]-s.time), 0
	for i := range s.balls {
		b := &s.balls[i]
		outside += negative(b.radius - lag*lag - boxtree.Squares(p[0]-b.centre[0], p[1]-b.centre[1], p[2]-b.centre[2]))
	}
	return outside < max(1, len(s.balls))
}

func (b *ball) holds(p *position, timeScale float64) bool {
	_, distance := p.Apart(&b.centre, timeScale)
	return distance <= b.radius
}

// makeCandidates also sets the slopes and the margin, for a region of some radius.
func (s *searcher) makeCandidates(t *tree, radius, treeError float64) {
	s.candidates = indices.Resized(s.candidates, len(s.collected))
	var furthest float64
	for i, point := range s.collected {
		c, p := &s.candidates[i], &t.Positions[point]
		_, c.base = p.Apart(&s.treeCentre, s.rule.TimeScale)
		c.x, c.y, c.z = s.metric.slope(p[0]-s.treeCentre[0], p[1]-s.treeCentre[1], p[2]-s.treeCentre[2])
		c.id = t.Order[point]
		slope := position{c.x, c.y, c.z}
		if i == 0 {
			s.slopes = box{Low: slope, High: slope}
		}
		s.slopes.Include(&slope)
		if c.base > furthest {
			furthest = c.base
		}
	}
	longest := math.Sqrt(furthest) + radius
	s.margin = roundingSlack*longest*longest + 8*treeError*(longest+treeError)
}

// offset is a target's place from the centre of a gathering, and the term that its squared distances share.
type offset struct{ x, y, z, shared float64 }

// offsetOf lifts all distances by the margin, so that rounding makes none negative.
func (s *searcher) offsetOf(at *position) offset {
	x, y, z := at[0]-s.centre[0], at[1]-s.centre[1], at[2]-s.centre[2]
	return offset{x, y, z, s.metric.squared(x, y, z) + s.margin}
}

// distance is squared, and lifted by the margin.
func (c *candidate) distance(o offset) float64 {
	return (c.base + o.shared) + (c.x*o.x + c.y*o.y + c.z*o.z)
}
