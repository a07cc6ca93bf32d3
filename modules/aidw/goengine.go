package aidw

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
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

func (e *goEngine) weigh(ctx context.Context, q *queries, stretch float64) (*means, error) {
	m := q.blankMeans(len(e.sources.values))
	return m, parallel.Chunks(ctx, q.len(), 32, func(from, to int) {
		search := nearest{sources: e.sources, squares: make([]float64, 1)}
		sum := weightedSum{goEngine: e, values: make([]float64, len(m.values))}
		for i := from; i < to; i++ {
			var members []int32
			if q.lists == nil {
				search.find(q, i)
			} else {
				members = q.members[q.lists[i].from:q.lists[i].to]
				search.findAmong(q, i, members)
			}
			if search.squares[0] < coincident {
				m.hits[i] = search.closest
				continue
			}
			m.hits[i] = noSource
			sum.begin(q, i, search.squares[0])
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
	at      *[3]float64
	leftOut int32
	power   float64
	least   float64 // the squared distance to the nearest source

	weight, bulkWeight float64
	values             []float64 // by layer
	memory             []float64
}

func (w *weightedSum) begin(q *queries, i int, least float64) {
	w.at, w.leftOut, w.power, w.least = &q.points[i].at, q.leftOut[i], q.powers[i], least
	w.weight, w.bulkWeight = 0, 0
	clear(w.values)
}

func (w *weightedSum) addLeaf(n *node) {
	if n.points.from <= w.leftOut && w.leftOut < n.points.to {
		w.addPoints(span{n.points.from, w.leftOut})
		w.addPoints(span{w.leftOut + 1, n.points.to})
		return
	}
	w.addPoints(n.points)
}

func (w *weightedSum) scratch(size int) []float64 {
	w.memory = slices.Grow(w.memory[:0], size)
	return w.memory[:size]
}

func (w *weightedSum) addPoints(within span) {
	points := w.sources.points[within.from:within.to]
	weights := w.scratch(len(points))
	for j := range points {
		weights[j] = squaredDistance(w.at, &points[j].at)
	}
	falloff(weights, w.least, w.power, w.wholePower)
	w.weight += floats.Sum(weights)
	for layer, values := range w.sources.values {
		w.values[layer] += floats.Dot(weights, values[within.from:within.to])
	}
}

func (w *weightedSum) addProxies(n *node) {
	from, to, offset := n.proxies.from, n.proxies.to, n.offsetOf(w.at)
	weights := w.scratch(n.proxies.len())
	for proxy, at := range n.proxyOffsets {
		weights[proxy-from] = squaredDistance(&offset, &at)
	}
	falloff(weights, w.least, w.power, w.wholePower)
	weight := floats.Dot(weights, w.sources.proxyShares[0][from:to])
	w.weight, w.bulkWeight = w.weight+weight, w.bulkWeight+weight
	for layer, shares := range w.sources.proxyShares[1:] {
		w.values[layer] += floats.Dot(weights, shares[from:to])
	}
}

func (w *weightedSum) addMembers(positions []int32) {
	weights := w.scratch(len(positions))
	for j, position := range positions {
		weights[j] = squaredDistance(w.at, &w.sources.points[position].at)
	}
	falloff(weights, w.least, w.power, w.wholePower)
	w.weight += floats.Sum(weights)
	for layer, values := range w.sources.values {
		for j, position := range positions {
			w.values[layer] += weights[j] * values[position]
		}
	}
}
