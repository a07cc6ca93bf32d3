package boxtree

import "math"

// Query finds the points of a tree that are nearest a position. It is for one goroutine.
type Query struct {
	Count int
	Reach float64                 // squared, in space; infinite for no limit
	Admit func(number int32) bool // nil admits all
	// Of two equally near points the lower number wins, or under FirstMet the one that the search meets first.
	FirstMet bool

	tree  *Tree
	at    Position
	bound float64 // the squared distance beyond which no point is wanted
	met   int32
	found Queue // with negated keys and ranks, so that the furthest is on top
}

// Nearest returns the furthest of them first, and the rest in no order, in memory that the next call reuses.
// Each Key is a squared distance, and each Item an index of the tree's Positions.
func (q *Query) Nearest(tree *Tree, at *Position) []Entry {
	q.tree, q.at, q.bound, q.met, q.found = tree, *at, math.Inf(1), 0, q.found[:0]
	q.visit(&tree.Nodes[0])
	for i, e := range q.found {
		q.found[i] = Entry{-e.Key, -e.Rank, e.Item}
	}
	return q.found
}

func (q *Query) wants(space, total float64) bool { return total <= q.bound && space <= q.Reach }

func (q *Query) visit(n *Node) {
	timeScale := q.tree.TimeScale
	if n.IsLeaf() {
		positions := q.tree.Positions[n.From:n.To]
		for i := range positions {
			if space, total := positions[i].Apart(&q.at, timeScale); q.wants(space, total) {
				q.offer(n.From+int32(i), total)
			}
		}
		return
	}
	near, far := &q.tree.Nodes[n.Left], &q.tree.Nodes[n.Right]
	nearSpace, nearTotal := near.Apart(&q.at, timeScale)
	farSpace, farTotal := far.Apart(&q.at, timeScale)
	if farTotal < nearTotal {
		near, nearSpace, nearTotal, far, farSpace, farTotal = far, farSpace, farTotal, near, nearSpace, nearTotal
	}
	if q.wants(nearSpace, nearTotal) {
		q.visit(near)
	}
	if q.wants(farSpace, farTotal) {
		q.visit(far)
	}
}

func (q *Query) offer(point int32, squared float64) {
	rank := q.tree.Order[point]
	if q.Admit != nil && !q.Admit(rank) {
		return
	}
	if q.FirstMet {
		q.met++
		rank = q.met
	}
	e := Entry{-squared, -rank, point}
	if len(q.found) < q.Count {
		q.found.Push(e)
	} else if q.found[0].Before(e) {
		q.found.replaceTop(e)
	}
	if len(q.found) == q.Count {
		q.bound = -q.found[0].Key
	}
}
