// Package iterative holds what the two solvers share that krige from all the data by iteration: package panel, for
// stations over time, and package scatter, for any places.
package iterative

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Options say what is computed besides predictions, and how closely.
type Options struct {
	Variance  bool
	Lognormal bool     // adds the Correction, and implies Variance
	Block     bool     // every Targets has the sides of its blocks
	Mean      *float64 // a known mean, for simple kriging

	Tolerance float64             // the error allowed, as a share of a layer's range; 0 means DefaultTolerance
	Memory    int                 // roughly the most bytes to take; 0 means no limit
	Progress  func(share float64) // hears how much of the solve is done, from 0 to 1; may be nil
}

// DefaultTolerance is far below what a map shows.
const DefaultTolerance = 1e-4

// WithDefaults replaces each zero by what it means.
func (o Options) WithDefaults() Options {
	o.Variance = o.Variance || o.Lognormal
	o.Tolerance = cmp.Or(o.Tolerance, DefaultTolerance)
	o.Memory = cmp.Or(o.Memory, math.MaxInt)
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	return o
}

// Check tells how well a solution agrees with exact sums, as far as it has been computed.
type Check struct {
	Iterations   int
	Residual     float64 // the worst, as a share of the values' range
	Checked      int     // how many residuals were taken
	SolvedOnHost bool    // single precision could not reach the tolerance, so the host took over in double
	StandIns     bool    // values were left out with some neighbours standing in for all, since real solves would take too long

	// VarianceError estimates the relative error of the standard deviation that nearly all targets stay within.
	VarianceError float64
}

// ErrDrift says that the data cannot tell the drift variables and the mean apart.
var ErrDrift = errors.New("a drift variable is constant, or follows from the others")

// ConvergenceError says that the tolerance was not reached. A nugget, or a looser tolerance, is the cure.
type ConvergenceError struct {
	Iterations          int
	Residual, Tolerance float64 // shares of the values' range
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("kriging from all the data did not settle to %.2g of the values' range in %d iterations (the residual is %.2g)",
		e.Tolerance, e.Iterations, e.Residual)
}

// PickTargets lists some of the targets with their times and blocks, but without their drift.
func PickTargets(t *stdom.Targets, which []int32) *stdom.Targets {
	pick := func(p stdom.Points) stdom.Points {
		if p.Len() < t.Len() {
			return p // a side that serves every target
		}
		return stdom.Points{X: indices.Pick(p.X, which), Y: indices.Pick(p.Y, which), Z: indices.Pick(p.Z, which)}
	}
	return &stdom.Targets{
		Points: pick(t.Points), Time: t.Time, Times: indices.Pick(t.Times, which),
		East: pick(t.East), North: pick(t.North), Up: pick(t.Up),
	}
}

// ScalingsOf counts each column from its mean, or the known one, and in its range, of which a tolerance is a share.
func ScalingsOf(columns [][]float64, mean *float64) []krige.Scaling {
	scalings := krige.ScalingsOf(columns, mean)
	for i, values := range columns {
		scalings[i].Unit = cmp.Or(slices.Max(values)-slices.Min(values), 1)
	}
	return scalings
}
