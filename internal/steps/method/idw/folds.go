package idw

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/astpsm"
)

func (w *part) Validate(ctx context.Context, f *method.Folds) (*method.LeftOut, error) {
	out := method.NewLeftOut(w.set, false)
	for step, tested := range method.ByStep(w.set, f.Tested) {
		all := w.byStep()[step]
		own := slices.Compact(slices.Sorted(slices.Values(indices.Pick(f.Of, all))))
		var err error
		switch {
		case len(tested) == 0:
		case len(own) == 1:
			out.Tally.Count(method.CountTooFew, len(w.set.Layers)*len(tested))
		case len(own) == len(all):
			err = w.atStep(ctx, step, func(s *timeSlice) error { return s.leaveOneOut(ctx, all, tested, out) })
		default:
			for i := 0; i < len(own) && err == nil; i++ {
				err = w.leaveFoldOut(ctx, all, tested, func(o int32) bool { return f.Of[o] == own[i] }, out)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return out, nil
}

// leaveOneOut tests some of the observations of a slice, which holds all.
func (s *timeSlice) leaveOneOut(ctx context.Context, all, tested []int32, out *method.LeftOut) error {
	var search *astpsm.Folds
	if s.index != nil {
		search = s.index.Folds(indices.Below(len(all)))
	}
	for some := range slices.Chunk(tested, method.TileTargets) {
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
			out.Tally.Count(method.CountTooFew, len(s.set.Layers)*method.Ungrouped(groups, len(own)))
		}
		result, err := s.sums.LeaveOneOut(ctx, own, groups)
		if err != nil {
			return err
		}
		s.count(result, &out.Tally)
		record(out, some, result.Values)
	}
	return nil
}

func (w *part) leaveFoldOut(ctx context.Context, all, tested []int32, inFold func(int32) bool, out *method.LeftOut) error {
	tested = slices.DeleteFunc(slices.Clone(tested), func(o int32) bool { return !inFold(o) })
	if len(tested) == 0 {
		return nil
	}
	s := w.sliceOf(ctx, slices.DeleteFunc(slices.Clone(all), inFold))
	defer s.close()
	if err := s.open(); err != nil {
		return err
	}
	for some := range slices.Chunk(tested, method.TileTargets) {
		result, err := s.predict(ctx, w.set.AsTargets(some), &out.Tally)
		if err != nil {
			return err
		}
		record(out, some, result.Values)
	}
	return nil
}

func record(out *method.LeftOut, observations []int32, layers [][]float64) {
	for layer, values := range layers {
		for i, o := range observations {
			out.Prediction[layer][o] = values[i]
		}
	}
}
