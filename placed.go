package krigo

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// placed is the targets of a task that are to be computed, in the frame of the observations.
type placed struct {
	stdom.Targets
	task *tile.Task
	x, y []float64 // as the user gave them
	kept []int32   // their numbers in the task; nil if none is left out
}

var sparePlaced = sync.Pool{New: func() any { return new(placed) }}

func (p *problem) place(task *tile.Task, tally *tile.Tally) *placed {
	t := sparePlaced.Get().(*placed)
	*t = placed{task: task, x: t.x[:0], y: t.y[:0]}
	t.Time, t.Times, t.Drift = task.Time, task.Times, slices.Clone(task.Drift)
	if task.Grid {
		t.Columns = len(task.X)
		t.x, t.y = slices.Grow(t.x, task.Len()), slices.Grow(t.y, task.Len())[:task.Len()]
		for row, y := range task.Y {
			t.x = append(t.x, task.X...)
			ys := t.y[row*t.Columns:][:t.Columns]
			for i := range ys {
				ys[i] = y
			}
		}
	} else {
		t.x, t.y = append(t.x, task.X...), append(t.y, task.Y...)
	}
	t.leaveOut(tally, p.Layers)
	t.Points = p.frame().Place(t.x, t.y)
	t.Drift = appendTrend(t.Drift, t.Points, p.Trend)
	if p.Block != [2]float64{} {
		t.East, t.North = t.side(p.frame(), p.Block[0], 0), t.side(p.frame(), 0, p.Block[1])
	}
	return t
}

func (t *placed) release() { sparePlaced.Put(t) }

func appendTrend(drift [][]float64, points stdom.Points, trend [2]bool) [][]float64 {
	for axis, coordinate := range [][]float64{points.X, points.Y} {
		if trend[axis] {
			drift = append(drift, coordinate)
		}
	}
	return drift
}

// leaveOut drops the targets that are masked or lack a drift value.
func (t *placed) leaveOut(tally *tile.Tally, layers int) {
	if t.task.Skip == nil && len(t.Drift) == 0 {
		return
	}
	kept, masked := make([]int32, 0, len(t.x)), 0
	for i := range t.x {
		if t.task.Skip != nil && t.task.Skip[i] {
			masked++
		} else if !slices.ContainsFunc(t.Drift, func(drift []float64) bool { return math.IsNaN(drift[i]) }) {
			kept = append(kept, int32(i))
		}
	}
	if len(kept) == len(t.x) {
		return
	}
	tally.Count(countMasked, layers*masked)
	tally.Count(countNoDrift, layers*(len(t.x)-len(kept)-masked))
	t.kept, t.Columns = kept, 0
	t.x, t.y, t.Times = indices.Pick(t.x, kept), indices.Pick(t.y, kept), indices.Pick(t.Times, kept)
	for d, drift := range t.Drift {
		t.Drift[d] = indices.Pick(drift, kept)
	}
}

// spread returns one value for each target of the task.
func (t *placed) spread(values []float64) []float64 {
	if t.kept == nil {
		return values
	}
	all := noValues(t.task.Len())
	for i, target := range t.kept {
		all[target] = values[i]
	}
	return all
}

// side turns a step in coordinates into a vector in the frame, around each target.
func (t *placed) side(frame *stdom.Frame, dx, dy float64) stdom.Points {
	if !frame.Geographic() {
		return stdom.Points{X: []float64{dx}, Y: []float64{dy}}
	}
	shifted := func(share float64) stdom.Points {
		x, y := slices.Clone(t.x), slices.Clone(t.y)
		for i := range x {
			x[i], y[i] = x[i]+share*dx, y[i]+share*dy
		}
		return frame.Place(x, y)
	}
	side, from := shifted(0.5), shifted(-0.5)
	for i := range side.X {
		side.X[i], side.Y[i], side.Z[i] = side.X[i]-from.X[i], side.Y[i]-from.Y[i], side.Z[i]-from.Z[i]
	}
	return side
}

// eachHit calls found for every target that lies exactly on an observation.
func (t *placed) eachHit(set *stdom.Set, found func(target, observation int)) {
	look := func(target int) {
		if o := set.Find(t.x[target], t.y[target], t.TimeOf(target)); o >= 0 {
			found(target, o)
		}
	}
	if t.Columns == 0 {
		for target := range t.x {
			look(target)
		}
		return
	}
	for column, x := range t.x[:t.Columns] {
		if set.HasX(x) {
			for target := column; target < len(t.x); target += t.Columns {
				look(target)
			}
		}
	}
}

// byTime lists the targets of each time. A nil list stands for all of them.
func (t *placed) byTime() map[float64][]int32 {
	if t.Times == nil {
		return map[float64][]int32{t.Time: nil}
	}
	lists := map[float64][]int32{}
	for target, time := range t.Times {
		lists[time] = append(lists[time], int32(target))
	}
	return lists
}
