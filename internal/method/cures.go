package method

import (
	"errors"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/iterative"
	"github.com/krigo/krigo/internal/krige"
	"github.com/krigo/krigo/internal/panel"
	"github.com/krigo/krigo/modules/astpsm"
)

// withCure turns an error of a module, which knows no job keys, into one that names the key to change.
func withCure(err error) error {
	const local = "or give neighbours.stations a count"
	if _, is := errors.AsType[*astpsm.TooLargeError](err); is {
		return fault.Keyf("neighbours", "%w; give a smaller count or max_distance", err)
	}
	if _, is := errors.AsType[*krige.SizeError](err); is {
		return fault.Keyf("neighbours", "%w; limit it, as with neighbours.stations = %d", err, defaultPoints)
	}
	if _, is := errors.AsType[*iterative.ConvergenceError](err); is {
		return fault.Keyf("neighbours.tolerance", "%w; add a nugget to the model, raise the tolerance, "+local, err)
	}
	switch {
	case errors.Is(err, krige.ErrNoSill), errors.Is(err, krige.ErrMeanWithDrift):
		return fault.Keyf("model.mean", "%w", err)
	case errors.Is(err, panel.ErrSingular):
		return fault.Keyf("model", "%w; add a nugget or data.error, "+local, err)
	case errors.Is(err, iterative.ErrDrift):
		return fault.Keyf("data.drift", "%w; remove it", err)
	}
	return err
}
