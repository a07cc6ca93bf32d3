package krige

import (
	"errors"
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
)

// Input that no system can be built for.
var (
	ErrNoSill        = fault.Inputf("a known mean needs a model with a sill; use neither the linear nor the power shape, or leave the mean unknown")
	ErrMeanWithDrift = fault.Inputf("a known mean and a drift contradict each other; leave one of them out")
)

var errTimes = errors.New("kriging: the model and the data must both have times, or neither")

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
