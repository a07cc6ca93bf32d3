package panel

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

const (
	maxIterations = 10000
	// A stage of the iteration ends when the residual has shrunk by this factor. What the unknowns moved during it
	// estimates their error at its start.
	stageDrop = 0.1
	// minDrop is how far the residual must shrink in any case, since the first stages see only the quickest modes.
	minDrop = 1e-3
	// singleDrop is as far as the iteration goes in single precision before its residual is taken again in double.
	singleDrop = 1e-4
)

// column is a layer or a term of the trend, as a full table.
type column struct {
	table   *mat.Dense
	shifts  []float64  // how far each unknown has moved
	weights *mat.Dense // Q times the table
	load    []float64  // a further right-hand side, which only a draw has
}

// addScaled adds a multiple of another column.
func (c *column) addScaled(factor float64, other *column) {
	floats.AddScaled(entries(c.table), factor, entries(other.table))
	floats.AddScaled(entries(c.weights), factor, entries(other.weights))
	floats.AddScaled(c.shifts, factor, other.shifts)
}

// filler finds the unknowns by preconditioned conjugate gradients.
type filler struct {
	*unknowns
	window      *window
	fast, exact *multiplier   // the same one, unless the device works in single precision
	whole       *mat.Cholesky // the whole system's factor, once that is the cheaper preconditioner
	triedWhole  bool
	progress    func(share float64) // within one column
	check       iterative.Check

	iterative.Conjugate
	preconditioned, image, moved []float64
	directionTable, imageTable   *mat.Dense

	iterations int     // of this column
	first      float64 // its first residual's norm
	seconds    float64 // the rough cost of all iterations so far
}

func newFiller(w *window, fast, exact *multiplier) *filler {
	vector := func() []float64 { return make([]float64, len(w.unknowns.entry)) }
	return &filler{
		unknowns: w.unknowns, window: w, fast: fast, exact: exact, progress: ignoreProgress,
		Conjugate: iterative.Conjugate{Residual: vector()}, preconditioned: vector(), image: vector(), moved: vector(),
		directionTable: w.newTable(), imageTable: w.newTable(),
	}
}

// outcome is why a run of iterations ended.
type outcome int

const (
	settled   outcome = iota
	paused            // for a residual in double precision, or for another preconditioner
	brokeDown         // rounding has made the system indefinite, or the iterations have run out
)

// fill moves a column's unknowns to their solution, and leaves its weights up to date.
func (f *filler) fill(ctx context.Context, c *column) error {
	norm, err := f.takeResidual(ctx, c)
	f.iterations, f.first = 0, norm
	for err == nil && norm > 0 {
		var ended outcome
		if ended, err = f.iterate(ctx, c, norm); err != nil {
			break
		}
		before, refactored := norm, f.factoriseIfCheaper()
		if norm, err = f.takeResidual(ctx, c); err != nil {
			break
		}
		trusted := f.fast == f.exact || refactored || norm <= stageDrop*before
		switch {
		case trusted && ended == settled:
			return nil
		case f.fast == f.exact && ended == brokeDown:
			return f.unsettled(f.worstResidual(c))
		case !trusted || ended == brokeDown:
			f.fast, f.check.SolvedOnHost = f.exact, true
		}
	}
	if math.IsNaN(norm) {
		return f.unsettled(norm)
	}
	return err
}

func (f *filler) unsettled(residual float64) error {
	return &iterative.ConvergenceError{Iterations: f.iterations, Residual: residual, Tolerance: f.window.options.Tolerance}
}

// fillDraw solves for a load, with a table of zeros. A draw needs only one digit, so it is seldom checked in double.
func (f *filler) fillDraw(ctx context.Context, c *column) error {
	copy(f.Residual, c.load)
	f.Restart()
	norm, err := f.turn(ctx)
	if err != nil {
		return err
	}
	f.iterations, f.first = 0, norm
	ended, err := f.iterate(ctx, c, norm)
	f.factoriseIfCheaper()
	if err != nil || ended == settled {
		return err
	}
	return f.fill(ctx, c)
}

// takeResidual computes the weights and the residual in double precision, and returns its preconditioned norm.
func (f *filler) takeResidual(ctx context.Context, c *column) (float64, error) {
	if err := f.exact.weigh(c.weights, c.table); err != nil {
		return 0, err
	}
	f.gather(f.Residual, c.weights, c.shifts)
	floats.Scale(-1, f.Residual)
	if c.load != nil {
		floats.Add(f.Residual, c.load)
	}
	f.Restart()
	return f.turn(ctx)
}

// turn takes the next direction, and returns the residual's preconditioned norm.
func (f *filler) turn(ctx context.Context) (norm float64, err error) {
	if f.whole != nil {
		solveWith(f.whole, f.preconditioned, f.Residual)
	} else {
		err = f.precondition(ctx, f.preconditioned, f.Residual)
	}
	f.Turn(f.preconditioned)
	return math.Sqrt(max(0, f.Energy)), err
}

// iterate starts from a residual of the given norm.
func (f *filler) iterate(ctx context.Context, c *column, norm float64) (outcome, error) {
	start, stage := norm, norm
	clear(f.moved)
	for f.iterations < maxIterations {
		descends, err := f.advance(c)
		if err != nil || !descends {
			return brokeDown, err
		}
		if norm, err = f.turn(ctx); err != nil {
			return brokeDown, err
		}
		f.progress(min(1, max(0, math.Log(norm/f.first)/math.Log(f.window.options.Tolerance*stageDrop))))
		if norm <= stageDrop*stage {
			if norm == 0 || f.hasSettled(c, norm/start) {
				return settled, nil
			}
			stage = norm
			clear(f.moved)
		}
		if f.fast != f.exact && norm <= singleDrop*start || f.wholeIsCheaper() {
			return paused, nil
		}
	}
	return brokeDown, nil
}

// hasSettled judges the stage that has just ended.
func (f *filler) hasSettled(c *column, drop float64) bool {
	if c.load != nil {
		const drawTolerance = 0.2
		return floats.Norm(f.moved, 2) <= drawTolerance*floats.Norm(c.shifts, 2)
	}
	return drop <= minDrop && floats.Norm(f.moved, math.Inf(1)) <= f.window.options.Tolerance/2
}

// advance moves the unknowns along the direction.
func (f *filler) advance(c *column) (descends bool, err error) {
	f.iterations++
	f.check.Iterations = max(f.check.Iterations, f.iterations)
	f.seconds += f.iterationSeconds()
	directions := entries(f.directionTable)
	for i, entry := range f.entry {
		directions[entry] = f.Direction[i]
	}
	if err := f.fast.weigh(f.imageTable, f.directionTable); err != nil {
		return false, err
	}
	f.gather(f.image, f.imageTable, f.Direction)
	length, descends := f.Step(c.shifts, f.image)
	if !descends {
		return false, nil
	}
	table := entries(c.table)
	for i, entry := range f.entry {
		table[entry] += length * f.Direction[i]
	}
	floats.AddScaled(f.moved, length, f.Direction)
	return true, nil
}

// worstResidual is the most that an unknown differs from its own kriging from all other entries.
func (f *filler) worstResidual(c *column) float64 {
	f.gather(f.image, c.weights, c.shifts)
	floats.Div(f.image, f.diagonal)
	return floats.Norm(f.image, math.Inf(1))
}

// inner is a' K⁻¹ b for the covariance K of the observations. Its error is of second order in those of the unknowns.
func (f *filler) inner(a, b *column) float64 {
	sum := floats.Dot(entries(a.table), entries(b.weights))
	for i, noisePrecision := range f.noisePrecision {
		sum += noisePrecision * a.shifts[i] * b.shifts[i]
	}
	return sum
}
