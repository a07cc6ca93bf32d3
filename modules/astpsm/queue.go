package astpsm

// waiting is a point, or a node with the least distance of its points.
type waiting struct {
	distance float64 // squared
	id       int32   // below 0 for a node, which so comes before the points that it may tie with
	sector   uint8
	node     *node
}

func (w *waiting) before(other *waiting) bool {
	return w.distance < other.distance || w.distance == other.distance && w.id < other.id
}

func compareWaiting(a, b waiting) int {
	if a.before(&b) {
		return -1
	}
	return 1
}

// queue is a binary heap with the nearest on top. container/heap would allocate for every entry.
type queue []waiting

func (q *queue) push(w waiting) {
	*q = append(*q, w)
	heap, i := *q, len(*q)-1
	for ; i > 0 && w.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = w
}

func (q *queue) pop() waiting {
	heap, size := *q, len(*q)-1
	top, moved := heap[0], heap[size]
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&moved) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = moved
	*q = heap[:size]
	return top
}
