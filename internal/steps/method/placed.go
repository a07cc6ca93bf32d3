package method

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// Placed is the targets of a task that are to be computed, in the frame of the observations.
type Placed struct {
	stdom.Targets
	Task    *tile.Task
	x, y, z []float64 // in the coordinates of the data; z is nil in two dimensions
	Steps   []float64 // the task's Steps, or just its Time
	Kept    []int32   // their numbers in the task; nil if none is left out
}

var sparePlaced = sync.Pool{New: func() any { return new(Placed) }}

func (s *Setting) Place(task *tile.Task, tally *tile.Tally) *Placed {
	t := sparePlaced.Get().(*Placed)
	*t = Placed{Task: task, x: t.x[:0], y: t.y[:0], z: task.Z, Steps: task.Steps}
	if t.Steps == nil {
		t.Steps = []float64{task.Time}
	}
	t.Time, t.Times, t.Drift = t.Steps[0], task.Times, slices.Clone(task.Drift)
	t.listCoordinates()
	t.leaveOut(tally, s.Layers*len(t.Steps))
	t.Points = s.Frame.PlaceAt(t.x, t.y, t.z)
	t.Drift = s.Trend.Append(t.Drift, t.Points)
	if s.Block != nil {
		t.East, t.North = t.side(s.Frame, task.East, s.Block[0], 0), t.side(s.Frame, task.North, 0, s.Block[1])
	}
	if len(s.Block) == 3 {
		t.Up = stdom.Points{X: []float64{0}, Y: []float64{0}, Z: []float64{s.Block[2]}}
	}
	return t
}

// listCoordinates gives every target its own.
func (t *Placed) listCoordinates() {
	task := t.Task
	if len(task.Z) == 1 {
		t.z = slices.Repeat(task.Z, task.Len())
	}
	if !task.Grid {
		t.x, t.y = append(t.x, task.X...), append(t.y, task.Y...)
		return
	}
	t.Columns = len(task.X)
	t.x, t.y = slices.Grow(t.x, task.Len()), slices.Grow(t.y, task.Len())[:task.Len()]
	for row, y := range task.Y {
		t.x = append(t.x, task.X...)
		ys := t.y[row*t.Columns:][:t.Columns]
		for i := range ys {
			ys[i] = y
		}
	}
}

func (t *Placed) Release() { sparePlaced.Put(t) }

// AtStep returns the targets at one of their steps.
func (t *Placed) AtStep(step int) *Placed {
	then := *t
	then.Time = t.Steps[step]
	return &then
}

// leaveOut drops the targets that are masked or lack a drift value. Each would have had so many predictions.
func (t *Placed) leaveOut(tally *tile.Tally, predictions int) {
	if t.Task.Skip == nil && len(t.Drift) == 0 {
		return
	}
	kept, masked := make([]int32, 0, len(t.x)), 0
	for i := range t.x {
		if t.Task.Skip != nil && t.Task.Skip[i] {
			masked++
		} else if !slices.ContainsFunc(t.Drift, func(drift []float64) bool { return math.IsNaN(drift[i]) }) {
			kept = append(kept, int32(i))
		}
	}
	if len(kept) == len(t.x) {
		return
	}
	tally.Count(countMasked, predictions*masked)
	tally.Count(countNoDrift, predictions*(len(t.x)-len(kept)-masked))
	t.Kept, t.Columns = kept, 0
	t.x, t.y, t.z = indices.Pick(t.x, kept), indices.Pick(t.y, kept), indices.Pick(t.z, kept)
	t.Times = indices.Pick(t.Times, kept)
	for d, drift := range t.Drift {
		t.Drift[d] = indices.Pick(drift, kept)
	}
}

// Expand returns one value for each target of the task: NaN for those that were left out.
func (t *Placed) Expand(values []float64) []float64 {
	if t.Kept == nil {
		return values
	}
	all := NoValues(t.Task.Len())
	for i, target := range t.Kept {
		all[target] = values[i]
	}
	return all
}

// side turns a step in coordinates into a vector in the frame, around each target. The targets' own steps, if they
// have any, stand in for dx and dy.
func (t *Placed) side(frame *stdom.Frame, own [2][]float64, dx, dy float64) stdom.Points {
	stepX, stepY := own[0], own[1]
	if stepX == nil {
		stepX, stepY = []float64{dx}, []float64{dy}
	} else if t.Kept != nil {
		stepX, stepY = indices.Pick(stepX, t.Kept), indices.Pick(stepY, t.Kept)
	}
	if !frame.Geographic() {
		side := stdom.Points{X: stepX, Y: stepY}
		if t.z != nil {
			side.Z = make([]float64, len(stepX))
		}
		return side
	}
	shifted := func(share float64) stdom.Points {
		x, y := slices.Clone(t.x), slices.Clone(t.y)
		for i := range x {
			step := min(i, len(stepX)-1)
			x[i], y[i] = x[i]+share*stepX[step], y[i]+share*stepY[step]
		}
		return frame.PlaceAt(x, y, t.z)
	}
	side, from := shifted(0.5), shifted(-0.5)
	for i := range side.X {
		side.X[i], side.Y[i] = side.X[i]-from.X[i], side.Y[i]-from.Y[i]
	}
	side.Z = floats.SubTo(make([]float64, len(side.Z)), side.Z, from.Z)
	return side
}

// EachHit calls found for every target that lies exactly on an observation.
func (t *Placed) EachHit(set *stdom.Set, found func(target, observation int)) {
	look := func(target int) {
		_, _, z := t.At(target)
		if o := set.FindAt(t.x[target], t.y[target], z, t.TimeOf(target)); o >= 0 {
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

// ByTime lists the targets of each time. A nil list stands for all of them.
func (t *Placed) ByTime() map[float64][]int32 {
	if t.Times == nil {
		return map[float64][]int32{t.Time: nil}
	}
	lists := map[float64][]int32{}
	for target, time := range t.Times {
		lists[time] = append(lists[time], int32(target))
	}
	return lists
}

// Hit is a target that lies on an exact observation, and so is known without rounding.
type Hit struct{ Target, Observation int }

// Hits lists the targets that lie on an exact observation of a Set.
func (s *Setting) Hits(set *stdom.Set, targets *Placed) (hits []Hit) {
	if s.Block != nil {
		return nil
	}
	targets.EachHit(set, func(target, observation int) {
		if set.Noise != nil && set.Noise[observation] > 0 {
			return
		}
		for d := range targets.Task.Drift {
			if targets.Drift[d][target] != set.Drift[d][observation] {
				return
			}
		}
		hits = append(hits, Hit{target, observation})
	})
	return hits
}

// PlacedAt wraps targets of one time that belong to no task, for a solver.
func PlacedAt(targets *stdom.Targets) *Placed {
	placed := &Placed{Targets: *targets, Steps: []float64{targets.TimeOf(0)}}
	placed.Time, placed.Times = placed.Steps[0], nil
	return placed
}
