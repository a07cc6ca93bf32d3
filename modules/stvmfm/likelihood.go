package stvmfm

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// The likelihood is Vecchia's approximation to the restricted one (Stein, Chi and Welty 2004): the observations lie on
// one path from coarse to fine, and each is predicted from a few near ones before it. Of a long path, the beginning
// and some clumps at each later scale stand for the whole.
const (
	wholePath     = 2000    // up to this length every observation is predicted
	coarseTargets = 800     // the beginning of a longer path
	clumps        = 110     // of about ten targets each
	orderedLength = 1 << 14 // the rest of the path is in random order, which costs no tree
)

// likelihoodPatterns lets several metrics take turns in choosing the neighbours, where it is not known what is near.
func (s *survey) likelihoodPatterns(ctx context.Context, metrics []metric) ([]pattern, error) {
	if s.HasSeries() {
		return s.newSeriesPath(metrics[0]).patterns(ctx)
	}
	p := s.newPath(metrics)
	length := s.Len()
	if length > wholePath {
		length = coarseTargets
	}
	coarse := indices.Below(length)
	patterns := make([]pattern, length-1)
	err := parallel.Chunks(ctx, len(patterns), 64, func(from, to int) {
		for i := from; i < to; i++ {
			patterns[i] = p.pattern(coarse[i+1], coarse[:i+1])
		}
	})
	if err != nil || length == s.Len() {
		return patterns, err
	}
	fine := make([][]pattern, clumps)
	err = parallel.Chunks(ctx, clumps, 1, func(c, _ int) {
		// Each doubling of the path gets as many clumps.
		end := coarseTargets * math.Pow(float64(s.Len())/coarseTargets, (float64(c)+draw(c))/clumps)
		fine[c] = p.clump(min(int32(end), int32(s.Len()-1)))
	})
	for _, clumped := range slices.Concat(fine...) {
		isNew := !slices.ContainsFunc(patterns[length-1:], func(other pattern) bool { return other.target() == clumped.target() })
		if isNew {
			patterns = append(patterns, clumped)
		}
	}
	return patterns, err
}

// path lists observations from coarse to fine. A rank is a position on it.
type path struct {
	observations []int32
	places       []variogram.Lag // by rank, in the survey's units
	metrics      []metric
	neighbours   int
}

func (s *survey) newPath(metrics []metric) *path {
	p := &path{observations: shuffled(indices.Below(s.Len())), metrics: metrics, neighbours: 20}
	if s.Len() <= 500 {
		p.neighbours = 30
	}
	ordered := p.observations[:min(s.Len(), orderedLength)]
	copy(ordered, indices.Pick(ordered, coarseToFine(s.placesUnder(metrics[0], ordered))))
	p.places = s.placesUnder(plainMetric(1), p.observations)
	return p
}

// coarseToFine orders places so that every beginning is spread about evenly.
func coarseToFine(places []variogram.Lag) []int32 {
	positions := make([]boxtree.Position, len(places))
	for i, place := range places {
		for axis, coordinate := range place {
			positions[i][axis] = float64(float32(coordinate - places[0][axis])) // ties on a grid stay ties in other units
		}
	}
	return vecchia.CoarseToFine(positions)
}

// nearest returns up to count of some ranks, taking the nearest under each metric in turn.
func (p *path) nearest(target int32, among iter.Seq[int32], count int) []int32 {
	lists, from := make([]*shortlist, len(p.metrics)), &p.places[target]
	for i := range lists {
		lists[i] = newShortlist(count)
	}
	for other := range among {
		for i, list := range lists {
			list.offer(other, p.metrics[i].square(from, &p.places[other]))
		}
	}
	merged := make([]int32, 0, count)
	for position := range lists[0].numbers {
		for _, list := range lists {
			if next := list.numbers[position]; len(merged) < count && !slices.Contains(merged, next) {
				merged = append(merged, next)
			}
		}
	}
	return merged
}

// pattern predicts a rank from the nearest of some earlier ones.
func (p *path) pattern(target int32, earlier []int32) pattern {
	members := append(p.nearest(target, slices.Values(earlier), p.neighbours), target)
	return pattern{[][]int32{indices.Pick(p.observations, members)}, 1}
}

// clump predicts a rank, and those beside it at the same scale. They share most of their pairs, and one pass over the path.
func (p *path) clump(centre int32) (patterns []pattern) {
	earlier := func(yield func(int32) bool) {
		for rank := int32(0); rank < centre && yield(rank); rank++ {
		}
	}
	around := p.nearest(centre, earlier, (3+2*len(p.metrics))*p.neighbours)
	targets := append([]int32{centre}, around[:p.neighbours]...)
	slices.Sort(around)
	for _, target := range targets {
		before, _ := slices.BinarySearch(around, target)
		if target >= max(centre/2, coarseTargets) && before > 0 {
			patterns = append(patterns, p.pattern(target, around[:before]))
		}
	}
	return patterns
}
