package target

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/write/output"
)

func (r reader) chooseTimes(points *Points) ([]float64, error) {
	const mostByDefault, spreadByDefault = 1000, 24
	clock, given := r.data.Clock, r.job.Target.Times
	haveOwn := points != nil && points.Times != nil
	if haveOwn && !given.IsZero() {
		return nil, r.job.Errorf("target.times", "the points have times of their own; remove this key, or their time column")
	}
	if clock == nil || haveOwn {
		return nil, nil
	}
	if !given.IsZero() {
		return clock.Times(given)
	}
	observed := r.data.Times()
	times := observed
	if len(observed) > mostByDefault || len(observed) > spreadByDefault && r.data.Sets[0].Irregular() {
		times = nil
		for i := range spreadByDefault {
			times = append(times, observed[i*(len(observed)-1)/(spreadByDefault-1)])
		}
	}
	r.log.Noticef("chose %d of the data's %s, from %s to %s; target.times changes them",
		len(times), spelling.Count(len(observed), "time"), clock.Label(observed[0]), clock.Label(observed[len(observed)-1]))
	return times, nil
}

// chooseLevels returns none in two dimensions.
func (r reader) chooseLevels() ([]float64, error) {
	const levelsByDefault = 20
	given := r.job.Target.Levels
	switch {
	case r.data.Z == nil:
		return nil, nil
	case len(given.At) > 0:
		return given.At, nil
	case !given.IsZero():
		return r.levelRange(*given.From, *given.To, cmp.Or(math.Abs(given.Step), 1))
	}
	low, high := slices.Min(r.data.Z), slices.Max(r.data.Z)
	if r.data.ZDown {
		low, high = -high, -low
	}
	step := 1.0
	if high > low {
		step = roundNumberAbove((high - low) / levelsByDefault)
		low = math.Ceil(low/step) * step
	}
	levels, err := r.levelRange(low, high, step)
	if err != nil {
		return nil, err
	}
	r.log.Noticef("chose %s, from %s to %s; target.levels changes them",
		spelling.Count(len(levels), "level"), output.Number(levels[0]), output.Number(levels[len(levels)-1]))
	return levels, nil
}

// levelRange runs from one end towards the other, whichever is higher.
func (r reader) levelRange(from, to, step float64) ([]float64, error) {
	const mostLevels = 100_000
	steps := math.Floor(math.Abs(to-from)/step + 1e-9)
	if steps >= mostLevels {
		return nil, r.job.Errorf("target.levels", "%.0f levels are more than %d; give a larger step", steps+1, mostLevels)
	}
	step = math.Copysign(step, to-from)
	decimals := max(0, 9-int(math.Floor(math.Log10(math.Abs(step)))))
	var levels []float64
	for i := range int(steps) + 1 {
		// Three steps of 0.1 are to give the 0.3 that the user would type. Adding 0 turns -0 into 0.
		level, _ := strconv.ParseFloat(strconv.FormatFloat(from+float64(i)*step, 'f', decimals, 64), 64)
		levels = append(levels, level+0)
	}
	return levels, nil
}
