// Package tile defines the unit of a run's work: some targets at one time, or at a few. The job alone fixes the tiles, so that
// any device or rank gives the same values for one.
package tile

import (
	"context"
	"math"
	"slices"
)

// Task holds all that a Worker needs to know of one tile.
type Task struct {
	// Grid says that the targets are the crossings of X and Y, row by row. Otherwise they pair X[i] with Y[i].
	Grid  bool
	X, Y  []float64
	Time  float64     // of every target, unless Times is set
	Times []float64   // one a target, or nil
	Steps []float64   // instead of Time: every target is predicted at each of these times
	Z     []float64   // rising upward: one a target, or one for all; nil in two dimensions
	Drift [][]float64 // for each drift column, one value a target
	Skip  []bool      // the targets that get no value, or nil

	Bounds Bounds // from the rasters of output.bounds

	// East and North are the sides of each target's block, as steps in x and in y, where the map has another CRS
	// than the data.
	East, North [2][]float64

	// Batch is the only field of a tile that covers every target, for some of a simulation's realisations.
	Batch int
}

// Len is the number of targets.
func (t *Task) Len() int {
	if t.Grid {
		return len(t.X) * len(t.Y)
	}
	return len(t.X)
}

// Bounds holds a low and a high end for each of some targets. A nil list, or NaN, is no end.
type Bounds [2][]float64

// IsZero reports whether there is no list.
func (b Bounds) IsZero() bool { return b[0] == nil && b[1] == nil }

// At returns the ends of one target.
func (b Bounds) At(target int) [2]float64 {
	ends := [2]float64{math.Inf(-1), math.Inf(1)}
	for end, values := range b {
		if values != nil && !math.IsNaN(values[target]) {
			ends[end] = values[target]
		}
	}
	return ends
}

// Shape is the size of a run's tiles. Checkpoints store it.
type Shape struct {
	Places int `json:"places"`
	Times  int `json:"times"` // 1, or the length of Task.Steps
}

// Result is what a Worker makes of a Task.
type Result struct {
	// Values holds for each field of the output one value a target, NaN for none. With Task.Steps, the fields of the
	// second time follow those of the first.
	Values [][]float64
	Tally  Tally
}

// Tally counts what happened to targets, by name.
type Tally struct {
	Counts  map[string]int
	Maxima  map[string]float64
	Notices []string             // for the user, each once
	Lists   map[string][]float64 // joined in the order of the tiles
}

// Count adds n to a count.
func (t *Tally) Count(name string, n int) {
	if n == 0 {
		return
	}
	if t.Counts == nil {
		t.Counts = map[string]int{}
	}
	t.Counts[name] += n
}

// Raise lifts a maximum to at least value.
func (t *Tally) Raise(name string, value float64) {
	if t.Maxima == nil {
		t.Maxima = map[string]float64{}
	}
	if old, known := t.Maxima[name]; !known || value > old {
		t.Maxima[name] = value
	}
}

// Notice keeps a message, unless it has it already.
func (t *Tally) Notice(message string) {
	if !slices.Contains(t.Notices, message) {
		t.Notices = append(t.Notices, message)
	}
}

// Append lengthens a list.
func (t *Tally) Append(name string, values ...float64) {
	if t.Lists == nil {
		t.Lists = map[string][]float64{}
	}
	t.Lists[name] = append(t.Lists[name], values...)
}

// Add merges another tally into t.
func (t *Tally) Add(other Tally) {
	for name, n := range other.Counts {
		t.Count(name, n)
	}
	for name, value := range other.Maxima {
		t.Raise(name, value)
	}
	for _, message := range other.Notices {
		t.Notice(message)
	}
	for name, values := range other.Lists {
		t.Append(name, values...)
	}
}

// Worker computes tiles on one device, or hands them to one rank.
type Worker interface {
	// Name tells the user which device this is.
	Name() string
	// Slots is the number of calls to Compute that should run at once to keep it busy.
	Slots() int
	Compute(ctx context.Context, task *Task) (*Result, error)
}
