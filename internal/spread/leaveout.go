package spread

import (
	"context"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// Hides reports whether cross-validation leaves out another observation while it tests one.
// It holds where the two are the same.
type Hides func(tested, other int32) bool

// LeaveOut is Field.Factors for each tested observation, free of every value that is hidden from it. Their own errors
// are dropped, and the errors that were kriged from them are kriged again without them: otherwise a spike would
// widen its own interval through its neighbours.
func (e *Errors) LeaveOut(ctx context.Context, session *host.Session, tested []int32, variances []float64, hides Hides) ([]float64, error) {
	kriger, err := ostkim.New(session, e.set, e.model, ostkim.Options{Variance: true})
	if err != nil {
		return nil, err
	}
	defer kriger.Close()
	factors := make([]float64, len(tested))
	err = inBatches(ctx, len(tested), batchSize/neighbours, func(ctx context.Context, from, to int) error {
		averages, again := e.gather(tested[from:to], hides)
		redone, err := e.krige(ctx, kriger, again.observations, &again.groups)
		if err != nil {
			return err
		}
		for _, use := range again.uses {
			if square := redone[use.error].square; !math.IsNaN(square) {
				averages[use.tested].add(square, use.weight)
			}
		}
		for i := range averages {
			factors[from+i] = averages[i].factor()
		}
		return nil
	})
	e.Field.temper(factors, variances)
	return factors, err
}

// rework lists the errors to krige again, and the averages that wait for them.
type rework struct {
	observations []int32
	groups       astpsm.Groups
	uses         []use
}

type use struct {
	tested, error int32 // positions in the batch, and in rework.observations
	weight        float64
}

// gather averages the errors that owe nothing to hidden values, and lists the others.
func (e *Errors) gather(tested []int32, hides Hides) ([]average, *rework) {
	type variant struct {
		source int32
		hidden uint32 // a bit for each of its neighbours
	}
	averages, again, listed := make([]average, len(tested)), &rework{}, map[variant]int32{}
	var near, kept []int32
	for i, o := range tested {
		at := e.Field.Metric.ofObservation(e.set, o)
		near = e.Field.reaching(&Box{at, at}, 0, near[:0])
		for _, index := range near {
			source, observation := &e.Field.Sources[index], e.kriged[index].observation
			if hides(o, observation) {
				continue
			}
			key := variant{source: index}
			kept = kept[:0]
			for bit, neighbour := range e.kriged[index].neighbours {
				if hides(o, neighbour) {
					key.hidden |= 1 << bit
				} else {
					kept = append(kept, neighbour)
				}
			}
			switch {
			case key.hidden == 0:
				averages[i].add(source.Square, source.weight(&at))
			case len(kept) > 0:
				position, isListed := listed[key]
				if !isListed {
					position = int32(len(again.observations))
					listed[key] = position
					again.observations = append(again.observations, observation)
					again.groups.Add(kept, []int32{position})
				}
				again.uses = append(again.uses, use{int32(i), position, source.weight(&at)})
			}
		}
	}
	return averages, again
}
