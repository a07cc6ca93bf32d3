package krige

import (
	"errors"
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Input that no system can be built for.
var (
	ErrNoSill        = fault.Inputf("a known mean needs a model with a sill; use neither the linear nor the power shape, or leave the mean unknown")
	ErrMeanWithDrift = fault.Inputf("a known mean and a drift contradict each other; leave one of them out")
)

var errTimes = errors.New("kriging: the model and the data must both have times, or neither")

// Check returns what keeps every solver from kriging a set under a model, with a known mean or nil.
func Check(set *stdom.Set, m model.Model, mean *float64) error {
	switch err := m.Validate(); {
	case err != nil:
		return err
	case (m.Type != model.Spatial) != set.Timed:
		return errTimes
	case mean != nil && !variogram.Compile(&m).Bounded():
		return ErrNoSill
	case mean != nil && len(set.Drift) > 0:
		return ErrMeanWithDrift
	}
	return nil
}

// SizeError is a neighbourhood whose system does not fit in memory.
type SizeError struct {
	Observations    int
	Needed, Allowed int // bytes
}

func (e *SizeError) Error() string {
	return fmt.Sprintf("a neighbourhood of %d observations needs %.1f GB of memory, and %.1f GB is allowed",
		e.Observations, float64(e.Needed)/1e9, float64(e.Allowed)/1e9)
}

// Is marks the error as one that the user can cure.
func (e *SizeError) Is(target error) bool { return target == fault.ErrInput }
