// Package detail lets the results of the root package carry more than they export. What the root exports stays for
// good, while package serve needs all that a call knows.
package detail

import (
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/write/output"
)

// Carrier is embedded in a result under an unexported alias, so it adds nothing to the result's API.
type Carrier[T any] struct{ carried *T }

// Carry wraps the details of a result.
func Carry[T any](details *T) Carrier[T] { return Carrier[T]{details} }

func (c Carrier[T]) details() *T { return c.carried }

// Of returns the details that a result carries.
func Of[T any](result interface{ details() *T }) *T { return result.details() }

// Prediction is what a run has computed.
type Prediction struct {
	Layout output.Layout
	Values [][]float64 // for each of the Layout's Fields; nil for those that are only for the report
}

// Validation is what a cross-validation has computed.
type Validation struct {
	Data   *dataset.Dataset
	Layers []crossval.Residuals
}
