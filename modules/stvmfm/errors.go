package stvmfm

import (
	"fmt"

	"github.com/krigo/krigo/internal/fault"
)

// InputError is an option or a given model that is wrong, or does not suit the data.
type InputError struct {
	Subject string // "method", "cutoff", "bins" or "lags" of the Options, the given model's "type", or the whole "model"
	Reason  string // reads "what is wrong; the cure"
}

func (e *InputError) Error() string { return e.Subject + ": " + e.Reason }

// Is marks the error as wrong input.
func (e *InputError) Is(target error) bool { return target == fault.ErrInput }

func inputErrorf(subject, format string, args ...any) error {
	return &InputError{subject, fmt.Sprintf(format, args...)}
}
