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

// counts says how many stand-ins a cell takes. A rough model or a large nugget needs few, and a smooth one many.
type counts struct{ amidData, inGaps int }

// A rung is a number of stand-ins. It will do if the next lowers no variance by more than the allowed share. The
// low rungs are held to less, since they save little.
type rung struct {
	count   int
	allowed float64
}

var ladder = []rung{{64, 0.02}, {112, 0.03}, {exactAtoms, 0.05}, {400, 0.05}, {count: 800}}

// exactAtoms is the most atoms that always serve every target.
const exactAtoms = 200

// isAmidData tells a cell with a fair share of atoms of its own from one in a gap or at an edge.
func (s *survey) isAmidData(tree *boxtree.Tree, cell *boxtree.Box) bool {
	const fewest = 4
	return s.atomsWithin(tree, 0, cell, fewest) >= fewest
}

// tryCounts climbs the ladder on a sample of the cells of each kind.
func (p *problem) tryCounts(s *survey) (c counts, err error) {
	const sampled = 16
	if s.boxes[0].atoms <= exactAtoms {
		return counts{exactAtoms, exactAtoms}, nil
	}
	// A Kronecker sequence spreads evenly over the data's box and its surroundings.
	steps, around := boxtree.Position{math.Sqrt2, math.Sqrt(3), math.Sqrt(5), math.Sqrt(7)}, widened(p.tree.Nodes[0].Box, 0.1)
	var positions []boxtree.Position
	for i := range 2 * sampled {
		position := around.Low
		for axis, step := range steps {
			position[axis] += 2 * around.Half(axis) * math.Mod(float64(i)*step, 1)
		}
		positions = append(positions, position, p.tree.Positions[(2*i+1)*len(p.places)/(4*sampled)])
	}
	var amidData, inGaps []cell
	for _, own := range p.cellsOf(s, positions) {
		if s.isAmidData(p.tree, &own.Box) {
			amidData = append(amidData, own)
		} else {
			inGaps = append(inGaps, own)
		}
	}
	kriger, err := ostkim.New(nil, s.set, p.smooth, ostkim.Options{Variance: true, Mean: p.options.Mean})
	if err != nil {
		return c, err
	}
	defer kriger.Close()
	rungs := ladder[:len(ladder)-1] // these cells are too many for the top rung
	if p.options.Block {
		rungs = rungs[2:] // a block needs stand-ins around each of its points
	}
	if c.amidData, err = p.climb(kriger, s, thinned(amidData, sampled), rungs); err != nil {
		return c, err
	}
	c.inGaps, err = p.climb(kriger, s, thinned(inGaps, sampled), ladder[2:])
	return c, err
}

func thinned(cells []cell, most int) (kept []cell) {
	count := min(most, len(cells))
	for i := range count {
		kept = append(kept, cells[i*len(cells)/count])
	}
	return kept
}

// climb returns the first count that will do.
func (p *problem) climb(kriger *ostkim.Kriger, s *survey, cells []cell, rungs []rung) (int, error) {
	if len(cells) == 0 {
		return exactAtoms, nil
	}
	variance, err := p.varianceIn(kriger, s, cells, rungs[0].count)
	if err != nil {
		return 0, err
	}
	for i, r := range rungs[:len(rungs)-1] {
		better, err := p.varianceIn(kriger, s, cells, rungs[i+1].count)
		if err != nil {
			return 0, err
		}
		for k, v := range better {
			variance[k] = math.Abs(variance[k]-v) / (v + p.nugget*p.variogram.Unit)
		}
		// A system that the next rung makes singular gives NaN, and is no reason to climb.
		if !slices.ContainsFunc(variance, func(change float64) bool { return change > r.allowed }) {
			return r.count, nil
		}
		variance = better
	}
	return rungs[len(rungs)-1].count, nil
}

// varianceIn takes two opposite corners of each cell, at its middle time.
func (p *problem) varianceIn(kriger *ostkim.Kriger, s *survey, cells []cell, most int) ([]float64, error) {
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
