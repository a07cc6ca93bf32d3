package boxtree

// Entry is a point or a node in its turn: by Key, which is usually a squared distance, and of equals by Rank.
type Entry struct {
	Key        float64
	Rank, Item int32
}

// Before reports whether e has the earlier turn.
func (e Entry) Before(other Entry) bool {
	return e.Key < other.Key || e.Key == other.Key && e.Rank < other.Rank
}

// Compare sorts distinct entries into their turns.
func Compare(a, b Entry) int {
	if a.Before(b) {
		return -1
	}
	return 1
}

// Queue is a binary heap with the first in turn on top. container/heap would allocate for every entry.
type Queue []Entry

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	*q = append(*q, e)
	heap, i := *q, len(*q)-1
	for ; i > 0 && e.Before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = e
}

// Pop removes the top, and returns it.
func (q *Queue) Pop() Entry {
	heap, last := *q, len(*q)-1
	top := heap[0]
	*q = heap[:last]
	if last > 0 {
		q.replaceTop(heap[last])
	}
	return top
}

func (q *Queue) replaceTop(e Entry) {
	heap, i := *q, 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].Before(heap[child]) {
			child++
		}
		if !heap[child].Before(e) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = e
}
