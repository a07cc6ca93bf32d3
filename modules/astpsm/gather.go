package astpsm

import "math"

// roundingSlack widens every bound on a squared distance, so that rounding never decides against a candidate.
const roundingSlack = 1e-13

// ball is a centre and a squared radius.
type ball struct {
	centre position
	radius float64
}

// gather lists candidates that include the neighbours of every target in a box. It gives up if they are too many.
//
// A neighbour of some target is no further from it than one of the centre's neighbours is. The difference of two
// squared distances is linear in the target, so the same then holds at a corner of the box.
func (s *searcher) gather(b *box, targets int) bool {
	limited, tree := !math.IsInf(s.reach, 1), s.window.tree()
	if limited && s.rule.Nearest > 0 {
		return false // what is nearest in space-time may be out of reach in space, so it bounds nothing
	}
	s.balls, s.candidates = s.balls[:0], s.candidates[:0]
	if s.count >= len(tree.points) {
		return s.collect(tree, b, 1<<13)
	}
	s.query.at, s.query.reach = b.centre(), math.Inf(1)
	nearest := s.query.run(tree)
	for corner := range 8 {
		if corner == 4 && b.low[2] == b.high[2] {
			break
		}
		around := ball{centre: b.low}
		for axis := range timeAxis {
			if corner>>axis&1 == 1 {
				around.centre[axis] = b.high[axis]
			}
		}
		for _, m := range nearest {
			_, distance := m.at.apart(&around.centre, s.rule.TimeScale)
			around.radius = max(around.radius, distance)
		}
		around.radius += roundingSlack * (around.radius + b.span(&b.low))
		s.balls = append(s.balls, around)
	}
	return s.collect(tree, b, 4*s.count+min(32*targets, 1024))
}

func (s *searcher) collect(n *node, b *box, most int) bool {
	switch {
	case !s.mayServe(&n.box, b):
		return true
	case n.left != nil:
		return s.collect(n.left, b, most) && s.collect(n.right, b, most)
	}
	for i := range n.points {
		if p := &n.points[i]; s.mayServe(&box{p.at, p.at}, b) {
			if s.gathered.include(&p.at); len(s.candidates) == 0 {
				s.gathered = box{p.at, p.at}
			}
			lag := s.rule.TimeScale * (p.at[timeAxis] - s.time)
			s.candidates = append(s.candidates, candidate{p.at[0], p.at[1], p.at[2], lag * lag, p.id})
		}
	}
	return len(s.candidates) <= most
}

func (s *searcher) mayServe(points, targets *box) bool {
	if !math.IsInf(s.reach, 1) && points.gap(targets) > s.reach {
		return false
	}
	for i := range s.balls {
		if _, distance := points.apart(&s.balls[i].centre, s.rule.TimeScale); distance <= s.balls[i].radius {
			return true
		}
	}
	return len(s.balls) == 0
}
