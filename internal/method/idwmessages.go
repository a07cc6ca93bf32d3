package method

import (
	"cmp"
	"errors"
	"strings"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/idwnotice"
)

// withIDWKey names the key of an option that aidw has refused.
func withIDWKey(err error) error {
	wrong, is := errors.AsType[*fault.OptionError](err)
	if !is {
		return err
	}
	key := cmp.Or(map[string]string{"RMin": "r_min", "RMax": "r_max"}[wrong.Option], strings.ToLower(wrong.Option))
	return fault.Keyf("idw."+key, "%s", wrong.Problem)
}

// idwNotice words a notice of aidw with the keys that it concerns.
func idwNotice(text string) string {
	switch text {
	case idwnotice.FewerThanK:
		return "there are fewer observations than idw.k, so the powers come from all of them"
	case idwnotice.OnALine, idwnotice.InAPlane:
		return text + "; set idw.area to use a region"
	case idwnotice.VariantUnused:
		return "idw.kernel, idw.layout and idw.search select OpenCL kernels; the Go engine computes the same values in its own way"
	}
	return text
}
