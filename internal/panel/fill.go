package panel

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxIterations = 4000
	// A stage of the iteration ends when the residual has shrunk by this factor. What the unknowns moved during it
	// estimates their error at its start.
	stageDrop = 0.1
	// minDrop makes the trend's terms accurate even where the first guess is within the tolerance.
	minDrop = 1e-3
	// singleDrop is as far as the iteration goes in single precision before its residual is taken again in double.
	singleDrop = 1e-4
)

// column is a layer or a term of the trend, as a full table.
type column struct {
	table   *mat.Dense
	shifts  []float64  // how far each unknown has moved
	weights *mat.Dense // Q times the table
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
	fast, exact *multiplier // the same one, unless the device works in single precision
	tolerance   float64
	progress    func(share float64) // within one column
	check       Check

	residual, preconditioned, direction, image, moved []float64
	directionTable, imageTable                        *mat.Dense
	iterations                                        int // of this column
}

func newFiller(w *window, fast, exact *multiplier) *filler {
	vector := func() []float64 { return make([]float64, len(w.unknowns.entry)) }
	return &filler{
		unknowns: w.unknowns, fast: fast, exact: exact, tolerance: w.options.Tolerance, progress: ignoreProgress,
		residual: vector(), preconditioned: vector(), direction: vector(), image: vector(), moved: vector(),
		directionTable: mat.NewDense(len(w.times), len(w.stations), nil), imageTable: mat.NewDense(len(w.times), len(w.stations), nil),
	}
}

// fill moves a column's unknowns to their solution, and leaves its weights up to date.
func (f *filler) fill(ctx context.Context, c *column) error {
	f.iterations = 0
	first, err := f.takeResidual(ctx, c)
	for norm := first; err == nil && norm > 0; {
		var settled, before float64
		if settled, err = f.iterate(ctx, c, first, norm); err != nil {
			break
		}
		before = norm
		if norm, err = f.takeResidual(ctx, c); err != nil {
			break
		}
		switch {
		case settled > 0 && (f.fast == f.exact || norm <= 2*stageDrop*settled):
			return nil
		case f.fast == f.exact:
			return &ConvergenceError{f.iterations, f.worstResidual(c)}
		case !(norm <= stageDrop*before):
			f.fast, f.check.SolvedOnHost = f.exact, true
		}
	}
	return err
}

// takeResidual computes the weights and the residual in double precision, and returns its preconditioned norm.
func (f *filler) takeResidual(ctx context.Context, c *column) (float64, error) {
	if err := f.exact.weigh(c.weights, c.table); err != nil {
		return 0, err
	}
	f.gather(f.residual, c.weights, c.shifts)
	floats.Scale(-1, f.residual)
	return f.norm(ctx)
}

func (f *filler) norm(ctx context.Context) (float64, error) {
	err := f.precondition(ctx, f.preconditioned, f.residual)
	return math.Sqrt(max(0, floats.Dot(f.residual, f.preconditioned))), err
}

// iterate starts from a residual of the given norm; first is the column's first. If the unknowns settle, it returns
// the norm at the start of the last stage, and otherwise 0.
func (f *filler) iterate(ctx context.Context, c *column, first, norm float64) (settled float64, err error) {
	start, stage := norm, norm
	copy(f.direction, f.preconditioned)
	clear(f.moved)
	for f.iterations < maxIterations {
		if descends, err := f.step(c, norm); err != nil || !descends {
			return 0, err
		}
		before := norm
		if norm, err = f.norm(ctx); err != nil {
			return 0, err
		}
		f.progress(min(1, max(0, math.Log(norm/first)/math.Log(f.tolerance*stageDrop))))
		if norm <= stageDrop*stage {
			if norm == 0 || norm <= minDrop*first && floats.Norm(f.moved, math.Inf(1)) <= f.tolerance/2 {
				return stage, nil
			}
			stage = norm
			clear(f.moved)
		}
		if f.fast != f.exact && norm <= singleDrop*start {
			break
		}
		floats.AddScaledTo(f.direction, f.preconditioned, norm*norm/(before*before), f.direction)
	}
	return 0, nil
}

// step moves the unknowns along the direction. It does not descend where rounding has made the system indefinite.
func (f *filler) step(c *column, norm float64) (descends bool, err error) {
	f.iterations++
	f.check.Iterations = max(f.check.Iterations, f.iterations)
	directions := entries(f.directionTable)
	for i, entry := range f.entry {
		directions[entry] = f.direction[i]
	}
	if err := f.fast.weigh(f.imageTable, f.directionTable); err != nil {
		return false, err
	}
	f.gather(f.image, f.imageTable, f.direction)
	curvature := floats.Dot(f.direction, f.image)
	if !(curvature > 0) {
		return false, nil
	}
	length, table := norm*norm/curvature, entries(c.table)
	for i, entry := range f.entry {
		table[entry] += length * f.direction[i]
	}
	floats.AddScaled(c.shifts, length, f.direction)
	floats.AddScaled(f.moved, length, f.direction)
	floats.AddScaled(f.residual, -length, f.image)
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
	for i, stiffness := range f.stiffness {
		sum += stiffness * a.shifts[i] * b.shifts[i]
	}
	return sum
}
