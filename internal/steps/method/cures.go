package method

import (
	"errors"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// WithCure turns an error of a module, which knows no job keys, into one that names the key to change.
func WithCure(err error) error {
	const local = "or give neighbours.stations a count"
	if _, is := errors.AsType[*astpsm.TooLargeError](err); is {
		return fault.Keyf("neighbours", "%w; give a smaller count or max_distance", err)
	}
	if _, is := errors.AsType[*ostkim.SizeError](err); is {
		return fault.Keyf("neighbours", "%w; limit it, as with neighbours.stations = %d", err, DefaultPoints)
	}
	if _, is := errors.AsType[*ostkim.ConvergenceError](err); is {
		return fault.Keyf("neighbours.tolerance", "%w; add a nugget to the model, raise the tolerance, "+local, err)
	}
	switch {
	case errors.Is(err, ostkim.ErrNoSill), errors.Is(err, ostkim.ErrMeanWithDrift):
		return fault.Keyf("model.mean", "%w", err)
	case errors.Is(err, ostkim.ErrSingularPanel):
		return fault.Keyf("model", "%w; add a nugget or data.error, "+local, err)
	case errors.Is(err, ostkim.ErrRedundantDrift):
		return fault.Keyf("data.drift", "%w; remove it", err)
	}
	return err
}
