package aidw

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// goEngine walks the tree on goroutines, a query at a time and in double precision.
type goEngine struct {
	sources    *sources
	wholePower int
}

func newGoEngine(s *sources, options Options) *goEngine {
	return &goEngine{sources: s, wholePower: options.wholePower()}
}

func (e *goEngine) close() {}

func (e *goEngine) meanDistances(ctx context.Context, q *queries, k int) ([]float64, error) {
	distances := make([]float64, q.len())
	return distances, parallel.Chunks(ctx, q.len(), 256, func(from, to int) {
		search := &boxtree.Query{Count: k, Reach: math.Inf(1)}
		for i := from; i < to; i++ {
			for _, found := range e.nearest(search, q, i) {
				distances[i] += math.Sqrt(found.Key)
			}
			distances[i] /= float64(k)
		}
	})
}

// nearest searches all the sources that query i may use.
func (e *goEngine) nearest(search *boxtree.Query, q *queries, i int) []boxtree.Entry {
	search.Admit = nil
	if leftOut := q.leftOut[i]; leftOut != noSource {
		search.Admit = func(observation int32) bool { return observation != e.sources.observation[leftOut] }
	}
	return search.Nearest(e.sources.tree, &q.points[i])
}

// nearestMember searches a neighbourhood.
func (e *goEngine) nearestMember(at *point, members []int32) boxtree.Entry {
	nearest := boxtree.Entry{Key: math.Inf(1)}
	for _, position := range members {
		if squared := at.SquaredInSpace(&e.sources.tree.Positions[position]); squared < nearest.Key {
			nearest = boxtree.Entry{Key: squared, Item: position}
		}
	}
	return nearest
}

func (e *goEngine) weigh(ctx context.Context, q *queries, stretch float64) (*means, error) {
	m := q.blankMeans(len(e.sources.values))
	return m, parallel.Chunks(ctx, q.len(), 32, func(from, to int) {
		search := &boxtree.Query{Count: 1, Reach: math.Inf(1)}
		sum := weightedSum{goEngine: e, values: make([]float64, len(m.values))}
		for i := from; i < to; i++ {
			var members []int32
			var nearest boxtree.Entry
			if q.lists == nil {
				nearest = e.nearest(search, q, i)[0]
			} else {
				members = q.members[q.lists[i].from:q.lists[i].to]
				nearest = e.nearestMember(&q.points[i], members)
			}
			if nearest.Key < coincident {
				m.hits[i] = nearest.Item
				continue
			}
			m.hits[i] = noSource
			sum.begin(q, i, nearest.Key)
			if q.lists == nil {
				e.sources.walk(sum.at, stretch, sum.addLeaf, sum.addProxies)
			} else {
				sum.addMembers(members)
			}
			m.bulkShares[i] = sum.bulkWeight / sum.weight
			for layer, value := range sum.values {
				m.values[layer][i] = value / sum.weight
			}
		}
	})
}

// weightedSum adds up the sources for one query after another. The nearest weighs 1, so no weight overflows
// and their sum never vanishes.
type weightedSum struct {
	*goEngine
	at      *point
	leftOut int32
	power   float64
	least   float64 // the squared distance to the nearest source

	weight, bulkWeight float64
	values             []float64 // by layer
	memory             []float64
}

func (w *weightedSum) begin(q *queries, i int, least float64) {
	w.at, w.leftOut, w.power, w.least = &q.points[i], q.leftOut[i], q.powers[i], least
	w.weight, w.bulkWeight = 0, 0
	clear(w.values)
}

func (w *weightedSum) addLeaf(n *node) {
	if n.From <= w.leftOut && w.leftOut < n.To {
		w.addPoints(n.From, w.leftOut)
		w.addPoints(w.leftOut+1, n.To)
		return
	}
	w.addPoints(n.From, n.To)
}

func (w *weightedSum) scratch(size int) []float64 {
	w.memory = indices.Resized(w.memory, size)
	return w.memory
}

func (w *weightedSum) addPoints(from, to int32) {
	points := w.sources.tree.Positions[from:to]
	weights := w.scratch(len(points))
	for j := range points {
		weights[j] = w.at.SquaredInSpace(&points[j])
	}
	w.addSlots(weights, from, to)
	w.weight += floats.Sum(weights)
}

func (w *weightedSum) addProxies(n *node) {
	from, to, offset := n.proxies.From, n.proxies.To, w.at.Minus(&n.proxies.Centre)
	weights := w.scratch(int(to - from))
	for slot, at := range n.proxies.Offsets {
		weights[slot-from] = offset.SquaredInSpace(&at)
	}
	w.addSlots(weights, from, to)
	weight := floats.Dot(weights, w.sources.counts[from:to])
	w.weight, w.bulkWeight = w.weight+weight, w.bulkWeight+weight
}

// addSlots turns their squared distances into weights, and adds their values.
func (w *weightedSum) addSlots(squares []float64, from, to int32) {
	falloff(squares, w.least, w.power, w.wholePower)
	for layer, values := range w.sources.values {
		w.values[layer] += floats.Dot(squares, values[from:to])
	}
}

func (w *weightedSum) addMembers(positions []int32) {
	weights := w.scratch(len(positions))
	for j, position := range positions {
		weights[j] = w.at.SquaredInSpace(&w.sources.tree.Positions[position])
	}
	falloff(weights, w.least, w.power, w.wholePower)
	w.weight += floats.Sum(weights)
	for layer, values := range w.sources.values {
		for j, position := range positions {
			w.values[layer] += weights[j] * values[position]
		}
	}
}
