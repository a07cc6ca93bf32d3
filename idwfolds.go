package krigo

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/modules/astpsm"
)

func (w *weighting) validate(ctx context.Context, f *folds) (*leftOut, error) {
	out := newLeftOut(w.part, false)
	for step, tested := range byStep(w.Set, f.tested) {
		all := w.byStep()[step]
		own := slices.Compact(slices.Sorted(slices.Values(indices.Pick(f.of, all))))
		var err error
		switch {
		case len(tested) == 0:
		case len(own) == 1:
			out.tally.Count(countTooFew, len(w.Set.Layers)*len(tested))
		case len(own) == len(all):
			err = w.atStep(ctx, step, func(s *timeSlice) error { return s.leaveOneOut(ctx, all, tested, out) })
		default:
			for i := 0; i < len(own) && err == nil; i++ {
				err = w.leaveFoldOut(ctx, all, tested, func(o int32) bool { return f.of[o] == own[i] }, out)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return out, nil
}

// leaveOneOut tests some of the observations of a slice, which holds all.
func (s *timeSlice) leaveOneOut(ctx context.Context, all, tested []int32, out *leftOut) error {
	var search *astpsm.Folds
	if s.index != nil {
		search = s.index.Folds(indices.Below(len(all)))
	}
	for some := range slices.Chunk(tested, tileTargets) {
		own := make([]int32, len(some))
		for i, o := range some {
			position, _ := slices.BinarySearch(all, o)
			own[i] = int32(position)
		}
		var groups *astpsm.Groups
		if search != nil {
			groups = new(astpsm.Groups)
			if err := search.Search(ctx, own, groups); err != nil {
				return err
			}
			out.tally.Count(countTooFew, len(s.set.Layers)*ungrouped(groups, len(own)))
		}
		result, err := s.sums.LeaveOneOut(ctx, own, groups)
		if err != nil {
			return err
		}
		s.count(result, &out.tally)
		out.record(some, result.Values)
	}
	return nil
}

func (w *weighting) leaveFoldOut(ctx context.Context, all, tested []int32, inFold func(int32) bool, out *leftOut) error {
	tested = slices.DeleteFunc(slices.Clone(tested), func(o int32) bool { return !inFold(o) })
	if len(tested) == 0 {
		return nil
	}
	s := w.sliceOf(ctx, slices.DeleteFunc(slices.Clone(all), inFold))
	defer s.close()
	if err := s.open(); err != nil {
		return err
	}
	for some := range slices.Chunk(tested, tileTargets) {
		result, err := s.predict(ctx, w.Set.AsTargets(some), &out.tally)
		if err != nil {
			return err
		}
		out.record(some, result.Values)
	}
	return nil
}

func (out *leftOut) record(observations []int32, layers [][]float64) {
	for layer, values := range layers {
		for i, o := range observations {
			out.prediction[layer][o] = values[i]
		}
	}
}
