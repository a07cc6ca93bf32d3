package astpsm

import (
	"context"
	"fmt"
	"slices"
)

// Folds searches as in cross-validation: each observation is a target, and sees no observation of its own fold.
type Folds struct {
	index *Index
	fold  []int32
	sole  []int32 // for each step, the fold that holds all its observations, or -1
}

// Folds takes the fold of each observation, from 0.
func (x *Index) Folds(fold []int32) *Folds {
	f := &Folds{index: x, fold: fold, sole: make([]int32, len(x.set.Times))}
	seen := make([]bool, len(f.sole))
	for o, step := range x.set.Step {
		if !seen[step] {
			seen[step], f.sole[step] = true, fold[o]
		} else if f.sole[step] != fold[o] {
			f.sole[step] = -1
		}
	}
	return f
}

// Search is Index.Search for the targets that Set.AsTargets makes of some observations.
func (f *Folds) Search(ctx context.Context, observations []int32, groups *Groups) error {
	return f.index.searchWithout(ctx, observations, groups, func(target int) leftOut {
		own := f.fold[observations[target]]
		return leftOut{
			key:    uint64(own),
			hidden: func(o int32) bool { return f.fold[o] == own },
			vacant: func(step int) bool { return f.sole[step] == own },
		}
	})
}

// SearchBeyond is Search for the targets that Set.AsTargets makes of some observations, each with a radius of 0 or
// more. A target sees no observation, of any time, at or within its radius by plain distance in space.
func (x *Index) SearchBeyond(ctx context.Context, observations []int32, radii []float64, groups *Groups) error {
	if len(radii) != len(observations) || slices.ContainsFunc(radii, func(r float64) bool { return !(r >= 0) }) {
		return fmt.Errorf("astpsm: each of the %d observations needs one radius of 0 or more", len(observations))
	}
	set := x.set
	return x.searchWithout(ctx, observations, groups, func(target int) leftOut {
		east, north, up := set.Sites.At(int(set.Station[observations[target]]))
		hidden := func(o int32) bool {
			e, n, u := set.Sites.At(int(set.Station[o]))
			return squares(e-east, n-north, u-up) <= radii[target]*radii[target]
		}
		vacant := func(step int) bool {
			return !slices.ContainsFunc(x.windows.byStep()[step], func(o int32) bool { return !hidden(o) })
		}
		return leftOut{key: uint64(target), hidden: hidden, vacant: vacant}
	})
}

// leftOut is what one target must not see.
type leftOut struct {
	key    uint64 // the same only where the same is hidden
	hidden func(observation int32) bool
	vacant func(step int) bool // whether all the observations of a step are hidden
}

func (x *Index) searchWithout(ctx context.Context, observations []int32, groups *Groups, leftOutBy func(target int) leftOut) error {
	if x.misuse != nil {
		return x.misuse
	}
	s := x.start(ctx, x.set.AsTargets(observations), groups)
	defer s.release()
	s.listTargets()
	for i := 0; i < len(observations) && s.ctx.Err() == nil; i++ {
		out := leftOutBy(i)
		s.time = s.targets.TimeOf(i)
		s.window = s.windows.at(s.time, out.vacant)
		if !s.takesAll(s.window) {
			at := s.targetAt(int32(i), 0)
			s.searchAlone(run(i, i+1), &at, out.hidden)
			continue
		}
		// One list serves a whole fold, and is made only once.
		group, isNew := s.known.find(scramble(s.timeKey() + out.key))
		if isNew {
			first := len(groups.observations)
			all := s.appendObservations(groups.observations, s.window.ids)
			groups.observations = all[:first+len(slices.DeleteFunc(all[first:], out.hidden))]
			*group = s.closeGroup(first)
		}
		s.join(run(i, i+1), *group)
	}
	return s.finish()
}
