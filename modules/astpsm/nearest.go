package astpsm

// query finds the points nearest one position.
type query struct {
	at        position
	count     int
	reach     float64 // squared, in space
	timeScale float64
	admit     func(id int32) bool // nil admits all
	found     []match             // a heap with the furthest on top
}

type match struct {
	distance float64 // squared
	*point
}

func (m match) beyond(other match) bool {
	return m.distance > other.distance || m.distance == other.distance && m.id > other.id
}

func (q *query) run(tree *node) []match {
	q.found = q.found[:0]
	q.visit(tree)
	return q.found
}

func (q *query) excludes(space, total float64) bool {
	return space > q.reach || len(q.found) == q.count && total > q.found[0].distance
}

func (q *query) visit(n *node) {
	if n.left == nil {
		for i := range n.points {
			p := &n.points[i]
			if space, total := p.at.apart(&q.at, q.timeScale); !q.excludes(space, total) && (q.admit == nil || q.admit(p.id)) {
				q.offer(match{total, p})
			}
		}
		return
	}
	near, far := n.left, n.right
	nearSpace, nearTotal := near.apart(&q.at, q.timeScale)
	farSpace, farTotal := far.apart(&q.at, q.timeScale)
	if farTotal < nearTotal {
		near, nearSpace, nearTotal, far, farSpace, farTotal = far, farSpace, farTotal, near, nearSpace, nearTotal
	}
	if !q.excludes(nearSpace, nearTotal) {
		q.visit(near)
	}
	if !q.excludes(farSpace, farTotal) {
		q.visit(far)
	}
}

func (q *query) offer(m match) {
	if len(q.found) < q.count {
		q.found = append(q.found, m)
		for i := len(q.found) - 1; i > 0 && q.found[i].beyond(q.found[(i-1)/2]); i = (i - 1) / 2 {
			q.found[i], q.found[(i-1)/2] = q.found[(i-1)/2], q.found[i]
		}
		return
	}
	heap := q.found
	if m.beyond(heap[0]) {
		return
	}
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].beyond(heap[child]) {
			child++
		}
		if !heap[child].beyond(m) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = m
}
