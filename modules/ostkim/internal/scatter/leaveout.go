package scatter

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

// leaveOutStandIns is how many observations predict one that is left out.
const leaveOutStandIns = 128

// LeaveOut predicts each tested observation without those of its fold. fold has one entry an observation.
// A solve for each fold would cost too much, so the observations that a chooser picks stand in for all.
func (p *Predictor) LeaveOut(ctx context.Context, fold, tested []int32) (*krige.Result, error) {
	kriger, err := p.ofAll()
	if err != nil {
		return nil, err
	}
	targets, chosen := p.set.AsTargets(tested), make([][]int32, len(tested))
	folds := indices.Pick(fold, p.tree.Order)
	isMixed := mixedBoxes(p.tree, folds)
	err = parallel.Chunks(ctx, len(tested), 64, func(from, to int) {
		var own int32
		c := chooser{tree: p.tree, admit: func(other int32) bool { return folds[own] != folds[other] }}
		c.hidden = func(node int32) bool { return !isMixed[node] && !c.admit(p.tree.Nodes[node].From) }
		for i := from; i < to; i++ {
			own = p.inTree[tested[i]]
			at := p.tree.Positions[own]
			chosen[i] = indices.Pick(p.tree.Order, c.choose([]boxtree.Box{{Low: at, High: at}}, leaveOutStandIns))
			if p.set.Timed {
				slices.Sort(chosen[i]) // the observations of a station must be adjacent
			}
		}
	})
	if err != nil {
		return nil, err
	}
	groups := &astpsm.Groups{}
	for i, observations := range chosen {
		if len(observations) > 0 {
			groups.Add(observations, []int32{int32(i)})
		}
	}
	return kriger.Predict(ctx, targets, groups)
}

// mixedBoxes tells, by node, whether it holds several folds.
func mixedBoxes(tree *boxtree.Tree, folds []int32) []bool {
	isMixed := make([]bool, len(tree.Nodes))
	for i, n := range slices.Backward(tree.Nodes) {
		if n.IsLeaf() {
			isMixed[i] = slices.Min(folds[n.From:n.To]) != slices.Max(folds[n.From:n.To])
		} else {
			isMixed[i] = isMixed[n.Left] || isMixed[n.Right] || folds[n.From] != folds[n.To-1]
		}
	}
	return isMixed
}
