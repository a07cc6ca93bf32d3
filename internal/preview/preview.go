// Package preview is the way to the quick fit of modules/stvmfm. That needs the module's private parts, but is no part
// of its API, since what a module exports stays for good.
package preview

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// LeftOut is how a quickly fitted model predicts some observations from the others.
type LeftOut struct {
	Model        model.Model // spatial, or metric for irregular times
	Observations []int32     // depends on the places and times alone
	Prediction   [][]float64 // by layer, then as Observations
	Variance     []float64   // of the errors, the observation's known noise included
}

// Run is set by package stvmfm, which the caller must import, and which describes it as runPreview.
var Run func(ctx context.Context, session *host.Session, set *stdom.Set) (*LeftOut, error)
