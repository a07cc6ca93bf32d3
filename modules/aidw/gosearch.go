package aidw

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/base/parallel"
)

// nearest finds the sources nearest to one query after another.
type nearest struct {
	sources *sources
	at      *[3]float64
	leftOut int32

	squares []float64 // the squared distances found, ascending
	closest int32     // the position of the source at the first of them
}

func (e *goEngine) meanDistances(ctx context.Context, q *queries, k int) ([]float64, error) {
	distances := make([]float64, q.len())
	return distances, parallel.Chunks(ctx, q.len(), 256, func(from, to int) {
		search := nearest{sources: e.sources, squares: make([]float64, k)}
		for i := from; i < to; i++ {
			search.find(q, i)
			for _, square := range search.squares {
				distances[i] += math.Sqrt(square)
			}
			distances[i] /= float64(k)
		}
	})
}

func (s *nearest) find(q *queries, i int) {
	s.begin(q, i)
	s.visit(0)
}

func (s *nearest) findAmong(q *queries, i int, positions []int32) {
	s.begin(q, i)
	for _, position := range positions {
		s.consider(span{position, position + 1})
	}
}

func (s *nearest) begin(q *queries, i int) {
	s.at, s.leftOut = &q.points[i].at, q.leftOut[i]
	for j := range s.squares {
		s.squares[j] = math.Inf(1)
	}
}

func (s *nearest) visit(i int) {
	nodes := s.sources.nodes
	if nodes[i].size == 1 {
		s.consider(nodes[i].points)
		return
	}
	near, far := children(nodes, i)
	nearGap, farGap := nodes[near].squaredGap(s.at), nodes[far].squaredGap(s.at)
	if farGap < nearGap {
		near, far, nearGap, farGap = far, near, farGap, nearGap
	}
	if nearGap < s.squares[len(s.squares)-1] {
		s.visit(near)
	}
	if farGap < s.squares[len(s.squares)-1] {
		s.visit(far)
	}
}

func (s *nearest) consider(points span) {
	squares := s.squares
	for position := points.from; position < points.to; position++ {
		square, j := squaredDistance(s.at, &s.sources.points[position].at), len(squares)-1
		if square >= squares[j] || position == s.leftOut {
			continue
		}
		for ; j > 0 && squares[j-1] > square; j-- {
			squares[j] = squares[j-1]
		}
		squares[j] = square
		if j == 0 {
			s.closest = position
		}
	}
}
