package stvmfm

import (
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
)

// inputErrorf blames "method", "cutoff", "bins" or "lags" of the Options, the given model's "type", or the whole "model".
func inputErrorf(option, format string, args ...any) error {
	return &fault.OptionError{Option: option, Problem: fmt.Sprintf(format, args...)}
}
