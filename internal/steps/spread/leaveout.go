package spread

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// leaveOut is field.factors for each tested observation, free of every value that is hidden from it. Their own errors
// are dropped, and the errors that were kriged from them are kriged again without them: otherwise a spike would
// widen its own interval through its neighbours.
func (r *residuals) leaveOut(ctx context.Context, session *host.Session, tested []int32, variances []float64, hides Hides) ([]float64, error) {
	kriger, err := ostkim.New(session, r.set, r.model, ostkim.Options{Variance: true})
	if err != nil {
		return nil, err
	}
	defer kriger.Close()
	factors := make([]float64, len(tested))
	batch := batchSize / neighbours // each has about so many errors to krige again
	if session != nil {
		batch = batchSize // a GPU needs tens of thousands of systems in a launch
	}
	err = inBatches(ctx, len(tested), batch, func(ctx context.Context, from, to int) error {
		averages, again := r.gather(tested[from:to], hides)
		observations, groups := r.groupsOf(again.variants)
		redone, err := r.krige(ctx, kriger, observations, groups)
		if err != nil {
			return err
		}
		for _, use := range again.uses {
			if square := redone[use.variant].square; !math.IsNaN(square) {
				averages[use.tested].add(square, use.weight)
			}
		}
		for i := range averages {
			factors[from+i] = averages[i].factor()
		}
		return nil
	})
	r.confine(factors, variances)
	return factors, err
}

// rework lists the errors to krige again, and the averages that wait for them.
type rework struct {
	variants []variant
	uses     []use
}

// variant is a source without some of its neighbours.
type variant struct {
	source int32
	hidden uint32 // a bit for each of its neighbours
}

type use struct {
	tested, variant int32 // positions in the batch, and in rework.variants
	weight          float64
}

// gather averages the errors that owe nothing to hidden values, and lists the others.
func (r *residuals) gather(tested []int32, hides Hides) ([]average, *rework) {
	averages, again, listed := make([]average, len(tested)), &rework{}, map[variant]int32{}
	var near []int32
	for i, o := range tested {
		at := r.metric.ofObservation(r.set, o)
		near = r.reaching(&boxtree.Box{Low: at, High: at}, near[:0])
		for _, index := range near {
			source, kriged := &r.sources[index], &r.kriged[index]
			if hides(o, kriged.observation) {
				continue
			}
			key := variant{source: index}
			for bit, neighbour := range kriged.neighbours {
				if hides(o, neighbour) {
					key.hidden |= 1 << bit
				}
			}
			switch allHidden := uint32(1)<<len(kriged.neighbours) - 1; key.hidden {
			case 0:
				averages[i].add(source.square, source.weight(&at))
			case allHidden:
			default:
				position, isListed := listed[key]
				if !isListed {
					position = int32(len(again.variants))
					listed[key] = position
					again.variants = append(again.variants, key)
				}
				again.uses = append(again.uses, use{int32(i), position, source.weight(&at)})
			}
		}
	}
	return averages, again
}

// groupsOf returns each variant's observation, and the neighbours that are left to it. The groups of one source follow
// each other, since the solver then knows most of a system from the one before.
func (r *residuals) groupsOf(variants []variant) ([]int32, *astpsm.Groups) {
	order := indices.Below(len(variants))
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(variants[a].source, variants[b].source), cmp.Compare(a, b))
	})
	observations, groups := make([]int32, len(variants)), &astpsm.Groups{}
	var left []int32
	for i, position := range order {
		v := variants[position]
		left = left[:0]
		for bit, neighbour := range r.kriged[v.source].neighbours {
			if v.hidden>>bit&1 == 0 {
				left = append(left, neighbour)
			}
		}
		observations[position] = r.kriged[v.source].observation
		groups.Add(left, order[i:i+1])
	}
	return observations, groups
}
