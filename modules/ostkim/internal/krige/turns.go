package krige

import (
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// Some devices end a work-item's loops after so many turns in all; see host.Launch.Turns. The counts here err on
// the high side, since a compiler may leave any small loop rolled.

// solveTurns is the turns of one lane over a group.
func (t *tile) solveTurns(g int) int {
	observations := t.groups.Observations(g)
	rows, sides, root := len(observations)+len(t.drift)+6, len(t.groups.Targets(g)), 0
	if t.worthOperator(g, sides) {
		sides = t.firstTerm() + t.countTerms(observations) + 3
		if t.options.Variance {
			root = sides * (sides/4 + 2)
		}
	}
	factor := rows * (rows/96 + 1 + t.variogram.Turns()/2)
	return 2 * rows * (factor + (sides+t.columns())*(rows/8+t.termTurns()+t.columns()) + root)
}

// termTurns is the turns of one semivariance from a target.
func (k *Kriger) termTurns() int {
	return variogram.BlockPoints(k.blockDimensions()) * k.variogram.Turns()
}

// evaluateTurns is the turns of one target over some terms of an operator.
func (k *Kriger) evaluateTurns(l operatorLayout, terms int) int {
	return (k.firstTerm()+terms)*k.termTurns()*indices.CeilDiv(k.columns(), 16) + l.size - l.root
}
