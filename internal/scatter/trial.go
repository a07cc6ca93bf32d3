package scatter

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/boxtree"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// isAmidData tells a cell with a fair share of atoms of its own from one in a gap or at an edge.
func (s *survey) isAmidData(tree *boxtree.Tree, cell *boxtree.Box) bool {
	const fewest = 4
	return s.atomsWithin(tree, 0, cell, fewest) >= fewest
}

// tryFewerStandIns returns how many stand-ins the cells amid the data need. They are most of the work, and under a
// rough model or a large nugget a few do as well as many. It tries that at the corners of a sample of the cells.
func (p *problem) tryFewerStandIns(s *survey) (int, error) {
	const sampled, allowedExcess = 24, 0.03 // of the variance
	if p.options.Block || int(s.boxes[0].atoms) <= standIns {
		return standIns, nil
	}
	var positions []boxtree.Position
	for i := range sampled {
		positions = append(positions, p.tree.Positions[(2*i+1)*len(p.places)/(2*sampled)])
	}
	cells := slices.DeleteFunc(p.cellsOf(s, positions), func(c cell) bool { return !s.isAmidData(p.tree, &c.Box) })
	if len(cells) == 0 {
		return standIns, nil
	}
	kriger, err := ostkim.New(nil, s.set, p.smooth, ostkim.Options{Variance: true, Mean: p.options.Mean})
	if err != nil {
		return 0, err
	}
	defer kriger.Close()
	full, err := p.varianceAtCorners(kriger, s, cells, standIns)
	if err != nil {
		return 0, err
	}
	for _, fewer := range []int{64, 112} {
		variance, err := p.varianceAtCorners(kriger, s, cells, fewer)
		if err != nil {
			return 0, err
		}
		var worst float64
		for i, v := range variance {
			worst = max(worst, math.Abs(v-full[i])/(full[i]+p.nugget*p.variogram.Unit))
		}
		if worst <= allowedExcess {
			return fewer, nil
		}
	}
	return standIns, nil
}

// varianceAtCorners takes two opposite corners of each cell, at its middle time.
func (p *problem) varianceAtCorners(kriger *ostkim.Kriger, s *survey, cells []cell, most int) ([]float64, error) {
	targets, groups, c := &stdom.Targets{}, &astpsm.Groups{}, chooser{tree: p.tree, survey: s}
	for i, own := range cells {
		for _, corner := range []boxtree.Position{own.Low, own.High} {
			corner[3] = own.Centre()[3]
			place := p.metric.Place(corner)
			targets.X, targets.Y = append(targets.X, place[0]), append(targets.Y, place[1])
			targets.Times = append(targets.Times, place[3])
			if p.axes == 3 {
				targets.Z = append(targets.Z, place[2])
			}
		}
		groups.Add(c.choose([]boxtree.Box{own.Box}, most), []int32{int32(2 * i), int32(2*i + 1)})
	}
	// It is brief, and its result is kept for every later caller.
	result, err := kriger.Predict(context.Background(), targets, groups)
	if err != nil {
		return nil, err
	}
	return result.Variance, nil
}
