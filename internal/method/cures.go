package method

import (
	"cmp"
	"errors"
	"strings"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/krige"
	"github.com/krigo/krigo/internal/panel"
	"github.com/krigo/krigo/internal/scatter"
	"github.com/krigo/krigo/modules/aidw"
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
	if wrong, is := errors.AsType[*aidw.OptionError](err); is {
		key := cmp.Or(map[string]string{"RMin": "r_min", "RMax": "r_max"}[wrong.Field], strings.ToLower(wrong.Field))
		return fault.Keyf("idw."+key, "%s", wrong.Problem)
	}
	_, panelFailed := errors.AsType[*panel.ConvergenceError](err)
	_, scatterFailed := errors.AsType[*scatter.ConvergenceError](err)
	if panelFailed || scatterFailed {
		return fault.Keyf("neighbours.tolerance", "%w; add a nugget to the model, raise the tolerance, "+local, err)
	}
	switch {
	case errors.Is(err, krige.ErrNoSill), errors.Is(err, krige.ErrMeanWithDrift):
		return fault.Keyf("model.mean", "%w", err)
	case errors.Is(err, panel.ErrSingular):
		return fault.Keyf("model", "%w; add a nugget or data.error, "+local, err)
	case errors.Is(err, panel.ErrDrift), errors.Is(err, scatter.ErrDrift):
		return fault.Keyf("data.drift", "%w; remove it", err)
	}
	return err
}

// idwNotice words a notice of aidw with the keys that it concerns.
func idwNotice(text string) string {
	switch aidw.Notice(text) {
	case aidw.FewerThanK:
		return "there are fewer observations than idw.k, so the powers come from all of them"
	case aidw.OnALine, aidw.InAPlane:
		return text + "; set idw.area to use a region"
	case aidw.VariantUnused:
		return "idw.kernel, idw.layout and idw.search select OpenCL kernels; the Go engine computes the same values in its own way"
	}
	return text
}
