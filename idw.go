package krigo

import (
	"context"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

const defaultTolerance = 1e-4

// Reading this many observations leaves enough garbage to hold their tree. Collecting it first lowers the peak.
const manyObservations = 1 << 19

func weighs(job *config.Job) bool { return job.Method == "idw" || job.Method == "aidw" }

// useWeighting makes p a problem of IDW or adaptive IDW.
func (p *problem) useWeighting(job *config.Job) {
	keys := job.IDW
	p.Kriging, p.Powers, p.Tolerance = false, job.Output.Powers, defaultTolerance
	if keys.Tolerance != nil {
		p.Tolerance = *keys.Tolerance
	}
	p.IDW = aidw.Options{
		Adaptive: job.Method == "aidw", Power: keys.Power, K: keys.K, Alphas: keys.Alphas, RMin: keys.RMin, RMax: keys.RMax, Area: keys.Area,
		Kernel: aidw.Kernel(keys.Kernel), Layout: aidw.Layout(keys.Layout), Search: aidw.Search(keys.Search),
	}
	for i := range p.Parts {
		rule := givenRule(job.Neighbours)
		p.Parts[i].Rule = astpsm.Rule{Stations: max(rule.Stations, rule.Nearest), MaxDistance: rule.MaxDistance, Min: rule.Min}
	}
}

// weighting is the interpolator of one part by IDW or adaptive IDW, one time at a time.
type weighting struct {
	problem *problem
	*part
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

func newWeighting(p *problem, part *part, session *host.Session) *weighting {
	return &weighting{problem: p, part: part, session: session, slices: map[int]*timeSlice{},
		byStep: sync.OnceValue(func() [][]int32 { return byStep(part.Set, indices.Below(part.Set.Len())) })}
}

// sliceOf takes some observations of one time. Nil stands for all of a Set without times.
func (w *weighting) sliceOf(ctx context.Context, observations []int32) *timeSlice {
	s := &timeSlice{set: w.Set}
	s.open = sync.OnceValue(func() (err error) {
		if observations != nil {
			s.set = w.Set.Subset(observations)
		}
		options := w.problem.IDW
		options.Tolerance = &w.problem.Tolerance
		if options.Neighbourhoods = !takesAll(w.Rule, s.set) || w.Rule.Min >= s.set.Len(); options.Neighbourhoods {
			s.index = astpsm.New(s.set, w.Rule)
		}
		if s.set.Len() >= manyObservations {
			runtime.GC()
		}
		// Other tiles wait for this slice too, so the end of one must not fail it.
		s.sums, err = aidw.New(context.WithoutCancel(ctx), w.session, s.set, options)
		return err
	})
	return s
}

func (s *timeSlice) close() {
	if s.sums != nil {
		s.sums.Close()
	}
}

// atStep calls work with the slice of a step. Idle slices of other steps are dropped.
func (w *weighting) atStep(ctx context.Context, step int, work func(*timeSlice) error) error {
	w.mutex.Lock()
	for other, s := range w.slices {
		if other != step && s.users == 0 {
			s.close()
			delete(w.slices, other)
		}
	}
	if w.slices[step] == nil {
		var observations []int32
		if len(w.Set.Times) > 1 {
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

func (w *weighting) close() {
	for _, s := range w.slices {
		s.close()
	}
}

func (s *timeSlice) predict(ctx context.Context, targets *stdom.Targets, tally *tile.Tally) (*aidw.Result, error) {
	var groups *astpsm.Groups
	if s.index != nil {
		groups = spareGroups.Get().(*astpsm.Groups)
		defer spareGroups.Put(groups)
		if err := s.index.Search(ctx, targets, groups); err != nil {
			return nil, err
		}
		tally.Count(countTooFew, len(s.set.Layers)*ungrouped(groups, targets.Len()))
	}
	result, err := s.sums.Predict(ctx, targets, groups)
	if err == nil {
		s.count(result, tally)
	}
	return result, err
}

func (s *timeSlice) count(result *aidw.Result, tally *tile.Tally) {
	for level, n := range result.Spread {
		tally.Count(countPowerLevel+strconv.Itoa(level), n)
	}
	for _, notice := range s.sums.Notices() {
		tally.Count(countNotice+notice, 1)
	}
	if tally.Count(countChecked, result.Check.Targets); result.Check.Targets > 0 {
		tally.Raise(worstError, result.Check.WorstError)
	}
	if result.Check.Tightened {
		tally.Count(countTightened, 1)
	}
}

func (w *weighting) predict(ctx context.Context, targets *placed, result *tile.Result) error {
	store := func(field int, members []int32, values []float64) {
		if members == nil && values != nil {
			result.Values[field] = values
			return
		}
		if result.Values[field] == nil {
			result.Values[field] = noValues(targets.Len())
		}
		for i, v := range values {
			result.Values[field][members[i]] = v
		}
	}
	for time, members := range targets.byTime() {
		some := &targets.Targets
		if members != nil {
			some = &stdom.Targets{Points: stdom.Points{X: indices.Pick(some.X, members), Y: indices.Pick(some.Y, members), Z: indices.Pick(some.Z, members)}, Time: time}
		}
		sums := &aidw.Result{Values: make([][]float64, len(w.Set.Layers))}
		if step, observed := slices.BinarySearch(w.Set.Times, time); !observed {
			result.Tally.Count(countNoTime, len(w.Set.Layers)*some.Len())
		} else if err := w.atStep(ctx, step, func(s *timeSlice) (err error) {
			sums, err = s.predict(ctx, some, &result.Tally)
			return err
		}); err != nil {
			return err
		}
		for i, layer := range w.Set.Layers {
			if store(layer, members, sums.Values[i]); w.problem.Powers {
				store(w.problem.Layers+layer, members, sums.Powers)
			}
		}
	}
	return nil
}
