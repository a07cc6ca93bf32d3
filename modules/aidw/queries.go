package aidw

import (
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// queries are the targets of one call, ordered so that neighbours in the list are neighbours in space: those
// that run together then take the same way through a tree.
type queries struct {
	points  []point
	targets []int32   // the number of each among those of the call
	leftOut []int32   // the position of the source that each must ignore, or noSource
	powers  []float64 // set before weighing

	// With neighbourhoods, query i sums over the positions members[lists[i].from:lists[i].to].
	lists   []span
	members []int32

	means means
}

// span is the range from one member up to, but without, another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// spareQueries keeps the memory of finished calls, since a fresh page costs more than a pass over it.
var spareQueries = sync.Pool{New: func() any { return new(queries) }}

func (q *queries) len() int { return len(q.points) }

// reset makes the queries of some targets, with no source left out, no neighbourhoods and undefined powers.
func (q *queries) reset(s *space, targets *stdom.Targets) {
	q.points, q.targets = indices.Resized(q.points, targets.Len()), indices.Resized(q.targets, targets.Len())
	for i := range q.targets {
		q.targets[i] = int32(i)
	}
	isGrid := targets.Columns > 0 && q.len()%targets.Columns == 0
	if isGrid {
		orderInStrips(q.targets, targets.Columns)
	}
	for i, target := range q.targets {
		q.points[i] = s.place(&targets.Points, target)
	}
	if !isGrid {
		const together = 8
		(&boxtree.Tree{Positions: q.points, Order: q.targets}).Build(together)
	}
	q.leftOut, q.powers = indices.Resized(q.leftOut, q.len()), indices.Resized(q.powers, q.len())
	for i := range q.leftOut {
		q.leftOut[i] = noSource
	}
	q.lists, q.members = nil, q.members[:0]
}

// blankMeans returns room for the results, which lasts until it is asked for again.
func (q *queries) blankMeans(layers int) *means {
	m := &q.means
	m.values, m.hits, m.bulkShares = indices.Resized(m.values, layers), indices.Resized(m.hits, q.len()), indices.Resized(m.bulkShares, q.len())
	for layer := range m.values {
		m.values[layer] = indices.Resized(m.values[layer], q.len())
	}
	return m
}

// orderInStrips runs through a few rows at a time, column by column, turning round at the end of each strip.
func orderInStrips(cells []int32, columns int) {
	const stripRows = 4
	backwards := false
	for strip := range slices.Chunk(cells, stripRows*columns) {
		first, rows := strip[0], len(strip)/columns
		for column := range columns {
			for row := range rows {
				strip[column*rows+row] = first + int32(row*columns+column)
			}
		}
		if backwards {
			slices.Reverse(strip)
		}
		backwards = !backwards
	}
}

// restrict gives each query its group's observations, by their positions. A target in no group gets none.
func (q *queries) restrict(groups *astpsm.Groups, position []int32) {
	byTarget := make([]span, q.len())
	for group := range groups.Len() {
		from := int32(len(q.members))
		for _, observation := range groups.Observations(group) {
			q.members = append(q.members, position[observation])
		}
		for _, target := range groups.Targets(group) {
			byTarget[target] = span{from, int32(len(q.members))}
		}
	}
	q.lists = indices.Pick(byTarget, q.targets)
}

func (q *queries) hasSources(i int) bool { return q.lists == nil || q.lists[i].len() > 0 }

// subset returns some of the queries, without their neighbourhoods.
func (q *queries) subset(chosen []int) *queries {
	sub := &queries{}
	for _, i := range chosen {
		sub.points = append(sub.points, q.points[i])
		sub.leftOut = append(sub.leftOut, q.leftOut[i])
		sub.powers = append(sub.powers, q.powers[i])
	}
	return sub
}
