package idw

import (
	"cmp"
	"errors"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/modules/aidw"
)

// withKey names the key of an option that aidw has refused.
func withKey(err error) error {
	wrong, is := errors.AsType[*fault.OptionError](err)
	if !is {
		return err
	}
	key := cmp.Or(map[string]string{"RMin": "r_min", "RMax": "r_max"}[wrong.Option], strings.ToLower(wrong.Option))
	return fault.Keyf("idw."+key, "%s", wrong.Problem)
}

// withKeys words a notice of aidw with the keys that it concerns.
func withKeys(text string) string {
	switch text {
	case aidw.NoticeFewerThanK:
		return "there are fewer observations than idw.k, so the powers come from all of them"
	case aidw.NoticeOnALine, aidw.NoticeInAPlane:
		return text + "; set idw.area to use a region"
	case aidw.NoticeVariantUnused:
		return "idw.kernel, idw.layout and idw.search select OpenCL kernels; the Go engine computes the same values in its own way"
	}
	return text
}
