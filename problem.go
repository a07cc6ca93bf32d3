package krigo

import (
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// problem is all that a worker needs besides its tiles: no files, and nothing left to fit or choose.
// Its fields are exported so that it can be sent to other ranks.
type problem struct {
	Parts  []part
	Layers int

	Kriging  bool
	Variance bool
	Log      bool       // the Sets hold logarithms
	Trend    [2]bool    // whether the last drift variables are the east and the north coordinate
	Block    [2]float64 // zeros for points

	IDW       aidw.Options // without its Tolerance
	Tolerance float64
	Powers    bool

	Bounds []float64 // nil, or low and high
}

// part is the layers that have values at the same places and times, and so share their neighbourhoods.
type part struct {
	Set      *stdom.Set
	Observed [][]float64 // the Set's values before any transform
	Rule     astpsm.Rule
	Models   []model.Model // for kriging: one for all the layers, or one each
}

// fields counts the values of a target: the prediction of each layer, then its variance or its power.
func (p *problem) fields() int {
	if p.Variance || p.Powers {
		return 2 * p.Layers
	}
	return p.Layers
}

func (p *problem) frame() *stdom.Frame { return &p.Parts[0].Set.Frame }

// The names under which a tile.Tally counts values that are missing, or were computed in an unusual way.
const (
	countMasked     = "outside the mask"
	countNoDrift    = "without a drift value"
	countTooFew     = "with too few neighbours"
	countNoTime     = "at a time without observations"
	countSingular   = "with a singular system"
	countWild       = "with an unstable system"
	countRedone     = "redone"
	countClamped    = "clamped"
	countTightened  = "tightened"
	countChecked    = "checked"
	countPowerLevel = "power level " // and its number
	countNotice     = "notice: "     // and its text
	worstError      = "worst error"
)
