package astpsm

import (
	"context"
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
	x := f.index
	if x.misuse != nil {
		return x.misuse
	}
	s := x.start(ctx, x.set.AsTargets(observations), groups)
	defer s.release()
	s.listTargets(false)
	for i := 0; i < len(observations) && s.ctx.Err() == nil; i++ {
		own := f.fold[observations[i]]
		hidden := func(o int32) bool { return f.fold[o] == own }
		s.time = s.targets.TimeOf(i)
		s.window = s.windows.at(s.time, func(step int) bool { return f.sole[step] == own })
		if !s.takesAll(s.window) {
			at := s.targetAt(int32(i), 0)
			s.searchAlone(run(i, i+1), &at, hidden)
			continue
		}
		// One list serves a whole fold, and is made only once.
		group, isNew := s.known.find(scramble(s.timeKey() + uint64(own)))
		if isNew {
			first := len(groups.observations)
			all := s.appendObservations(groups.observations, s.window.ids)
			groups.observations = all[:first+len(slices.DeleteFunc(all[first:], hidden))]
			*group = s.closeGroup(first)
		}
		s.join(run(i, i+1), *group)
	}
	return s.finish()
}
