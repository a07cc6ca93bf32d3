package idw

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// part is the interpolator of one part by IDW or adaptive IDW, one time at a time.
type part struct {
	problem *problem
	set     *stdom.Set
	session *host.Session
	byStep  func() [][]int32

	mutex  sync.Mutex
	slices map[int]*timeSlice
}

// timeSlice serves the observations of one time.
type timeSlice struct {
	open  func() error
	set   *stdom.Set
	sums  *aidw.Interpolator
	index *astpsm.Index // nil if every target takes all observations
	users int
}

func newPart(p *problem, set *stdom.Set, session *host.Session) *part {
	return &part{problem: p, set: set, session: session, slices: map[int]*timeSlice{},
		byStep: sync.OnceValue(func() [][]int32 { return method.ByStep(set, indices.Below(set.Len())) })}
}

// sliceOf takes some observations of one time. Nil stands for all of a Set without times.
func (w *part) sliceOf(ctx context.Context, observations []int32) *timeSlice {
	s := &timeSlice{set: w.set}
	s.open = sync.OnceValue(func() (err error) {
		if observations != nil {
			s.set = w.set.Subset(observations)
		}
		options := w.problem.Options
		options.Tolerance = &w.problem.Tolerance
		rule := w.problem.Rule
		options.Neighbourhoods = !method.TakesAll(rule, s.set) || rule.Min >= s.set.Len()
		if options.Neighbourhoods {
			s.index = astpsm.New(s.set, rule)
		}
		if s.set.Len() >= method.ManyObservations {
			runtime.GC()
		}
		// Other tiles wait for this slice too, so the end of one must not fail it.
		s.sums, err = aidw.New(context.WithoutCancel(ctx), w.session, s.set, options)
		return withKey(err)
	})
	return s
}

func (s *timeSlice) close() {
	if s.sums != nil {
		s.sums.Close()
	}
}

// atStep calls work with the slice of a step. Idle slices of other steps are dropped.
func (w *part) atStep(ctx context.Context, step int, work func(*timeSlice) error) error {
	w.mutex.Lock()
	for other, s := range w.slices {
		if other != step && s.users == 0 {
			s.close()
			delete(w.slices, other)
		}
	}
	if w.slices[step] == nil {
		var observations []int32
		if len(w.set.Times) > 1 {
			observations = w.byStep()[step]
		}
		w.slices[step] = w.sliceOf(ctx, observations)
	}
	s := w.slices[step]
	s.users++
	w.mutex.Unlock()
	defer func() {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		s.users--
	}()
	if err := s.open(); err != nil {
		return err
	}
	return work(s)
}

func (w *part) Close() {
	for _, s := range w.slices {
		s.close()
	}
}

func (s *timeSlice) predict(ctx context.Context, targets *stdom.Targets, tally *tile.Tally) (*aidw.Result, error) {
	var groups *astpsm.Groups
	if s.index != nil {
		groups = method.SpareGroups.Get().(*astpsm.Groups)
		defer method.SpareGroups.Put(groups)
		if err := s.index.Search(ctx, targets, groups); err != nil {
			return nil, method.WithCure(err)
		}
		tally.Count(method.CountTooFew, len(s.set.Layers)*method.Ungrouped(groups, targets.Len()))
	}
	result, err := s.sums.Predict(ctx, targets, groups)
	if err == nil {
		s.count(result, tally)
	}
	return result, err
}

func (w *part) Predict(ctx context.Context, targets *method.Placed, steps [][][]float64, tally *tile.Tally) error {
	fields := steps[0] // its tiles have one time
	store := func(field int, members []int32, values []float64) {
		if members == nil && values != nil {
			fields[field] = values
			return
		}
		if fields[field] == nil {
			fields[field] = method.NoValues(targets.Len())
		}
		for i, v := range values {
			fields[field][members[i]] = v
		}
	}
	for time, members := range targets.ByTime() {
		some := &targets.Targets
		if members != nil {
			some = &stdom.Targets{Points: stdom.Points{X: indices.Pick(some.X, members), Y: indices.Pick(some.Y, members), Z: indices.Pick(some.Z, members)}, Time: time}
		}
		sums, err := w.predictAt(ctx, some, tally)
		if err != nil {
			return err
		}
		for i, layer := range w.set.Layers {
			store(layer, members, sums.Values[i])
			if w.problem.writesPowers() {
				store(w.problem.Layers+layer, members, sums.Powers)
			}
		}
	}
	return nil
}

// predictAt serves targets of one time. Where that has no observations, the result's slices are nil.
func (w *part) predictAt(ctx context.Context, targets *stdom.Targets, tally *tile.Tally) (sums *aidw.Result, err error) {
	step, observed := slices.BinarySearch(w.set.Times, targets.Time)
	if !observed {
		tally.Count(method.CountNoTime, len(w.set.Layers)*targets.Len())
		return &aidw.Result{Values: make([][]float64, len(w.set.Layers))}, nil
	}
	err = w.atStep(ctx, step, func(s *timeSlice) (err error) {
		sums, err = s.predict(ctx, targets, tally)
		return err
	})
	return sums, err
}
