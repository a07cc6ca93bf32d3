package panel

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Options say what is computed besides predictions, and how closely.
type Options struct {
	Variance  bool
	Lognormal bool     // adds the Correction, and implies Variance
	Block     bool     // every Targets has the sides of its blocks
	Mean      *float64 // a known mean, for simple kriging
	Tolerance float64  // the error allowed, as a share of the values' range; 0 means 1e-4
	Memory    int      // roughly the most bytes to take; 0 means no limit

	// Progress, if set, is told how much of Solve is done, from 0 to 1.
	Progress func(share float64)
}

func (o Options) withDefaults() Options {
	o.Variance = o.Variance || o.Lognormal
	o.Tolerance = cmp.Or(o.Tolerance, 1e-4)
	o.Memory = cmp.Or(o.Memory, math.MaxInt)
	return o
}

// Check tells how well the windows that were solved so far agree with exact sums.
type Check struct {
	Iterations          int     // the most that one layer or drift took
	Residual            float64 // the worst, as a share of the values' range
	Checked             int     // the observations and gaps that it was taken at
	ApproximateVariance bool    // the variance is asked for, and gaps, unequal errors or windows make it inexact
	VarianceError       float64 // an estimate of the relative error of the standard deviation that 99% of cells stay within
	Draws               int     // the most random draws that the variance took
	Windows             int     // how many the series is cut into
	SolvedOnHost        bool    // single precision could not serve
}

var (
	// ErrSingular says that the model makes some stations or times all but copies of others.
	ErrSingular = errors.New("the model is too smooth for these stations and times")
	// ErrDrift says that the data cannot tell the drift variables and the mean apart.
	ErrDrift = errors.New("a drift variable is constant, or follows from the others")
)

// ConvergenceError says that the solution did not come within the tolerance.
type ConvergenceError struct {
	Iterations int
	Residual   float64 // as a share of the values' range
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("the solution did not converge: after %d iterations its residual is %.2g of the values' range", e.Iterations, e.Residual)
}

// A table that is emptier than this holds moving sensors rather than stations.
const minFilledShare = 0.1

// Unsuited returns nil where Solve can serve, and otherwise says why not.
func Unsuited(set *stdom.Set, m model.Model, o Options) error {
	if err := unsuitedModel(set, &m, o); err != nil {
		return err
	}
	if filledShare(set) < minFilledShare {
		return fmt.Errorf("only %.2g%% of the table of stations by times has values", 100*filledShare(set))
	}
	_, err := newLayout(set, o.withDefaults())
	return err
}

func unsuitedModel(set *stdom.Set, m *model.Model, o Options) error {
	switch {
	case !set.Timed:
		return errors.New("the data has no times")
	case m.Type != model.ProductSum && m.Type != model.Separable:
		return fmt.Errorf("a %s model is no product of space and time", m.Type)
	case m.Space.Sill() == 0 || m.Time.Sill() == 0:
		return errors.New("the model's product of space and time is 0")
	case o.Mean != nil && len(set.Drift) > 0:
		return errors.New("a known mean leaves no room for a drift")
	}
	return m.Validate()
}

func filledShare(set *stdom.Set) float64 {
	return float64(set.Len()) / float64(len(set.X)) / float64(len(set.Times))
}
