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
	s := f.index.start(ctx, f.index.set.AsTargets(observations), groups)
	defer s.release()
	s.listTargets()
	var own int32
	hidden := func(observation int32) bool { return f.fold[observation] == own }
	var scratch []int32
	s.query.admit = func(id int32) bool {
		scratch = s.appendObservations(scratch[:0], []int32{id})
		return len(slices.DeleteFunc(scratch, hidden)) > 0
	}
	for i, o := range observations {
		if s.ctx.Err() != nil {
			break
		}
		own, s.time = f.fold[o], s.targets.TimeOf(i)
		s.window = s.windows.at(s.time, func(step int) bool { return f.sole[step] == own })
		key, ids := scramble(s.timeKey()+uint64(own)), s.window.ids
		if !s.takesAll(s.window) {
			at := s.listed[i].at
			at[timeAxis], s.chosen = s.time, s.chosen[:0]
			s.chooseNearest(&at)
			key, ids = key+keyOf(s.chosen), s.chosen
		}
		group, isNew := s.known.find(key)
		if isNew {
			first := len(groups.observations)
			all := s.appendObservations(groups.observations, ids)
			groups.observations = all[:first+len(slices.DeleteFunc(all[first:], hidden))]
			*group = s.closeGroup(first)
		}
		s.join(run(i, i+1), *group)
	}
	return s.finish()
}
