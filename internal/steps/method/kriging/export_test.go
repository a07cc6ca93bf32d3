package kriging

import (
	"github.com/krigo/krigo/internal/steps/coregion"
	"github.com/krigo/krigo/internal/steps/method"
)

// CoregionalisationOf returns the model of a problem of cokriging.
func CoregionalisationOf(p method.Problem) *coregion.Model { return p.(*cokrigingProblem).Model }
