package ostkim

import (
	"github.com/krigo/krigo/internal/numeric/vecchia"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/ostkim/internal/panel"
)

// Input that cannot be kriged or simulated. Match these with errors.Is.
var (
	ErrNoSill         = krige.ErrNoSill        // a known mean, under a model without a sill
	ErrMeanWithDrift  = krige.ErrMeanWithDrift // a known mean, and a drift
	ErrRedundantDrift = iterative.ErrDrift     // a drift variable that is constant, or follows from the others
	ErrSingularPanel  = panel.ErrSingular      // a model that makes stations or times copies of each other
	ErrSingularPath   = vecchia.ErrSingular    // the same, among the points of a simulation
)

// SizeError is a neighbourhood whose system does not fit in [Options.Memory].
type SizeError = krige.SizeError

// ConvergenceError is an iteration that did not reach its tolerance.
type ConvergenceError = iterative.ConvergenceError
