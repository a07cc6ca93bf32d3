package scatter

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/boxtree"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// Space is halved into cells until few atoms lie in and around each. The targets of a cell share one set of
// stand-ins, and so one small system. Cells overlap, and a target in several gets a blend of their variances, so
// that no seam shows. The cells depend on the data alone, and not on which targets are asked for together.
const (
	cellAtoms = 56  // the most within half a side of a cell
	overlap   = 0.1 // how far a cell reaches into the next, in sides
)

type cell struct {
	boxtree.Box
	targets []int32
}

// widened adds a share of each side at both its ends.
func widened(b boxtree.Box, share float64) boxtree.Box {
	for axis := range b.Low {
		step := 2 * share * b.Half(axis)
		b.Low[axis] -= step
		b.High[axis] += step
	}
	return b
}

// weight falls from 1 to 0 across the overlap.
func (c *cell) weight(p *boxtree.Position) float64 {
	weight := 1.0
	for axis, v := range p {
		if side := c.High[axis] - c.Low[axis]; side > 0 {
			inside := min(v-c.Low[axis], c.High[axis]-v) / side
			weight *= min(1, max(1e-9, (inside+overlap)/(2*overlap)))
		}
	}
	return weight
}

// cellsOf returns the cells that hold any of some positions.
func (p *problem) cellsOf(s *survey, positions []boxtree.Position) (cells []cell) {
	// The first cut is off the data's middle, where flat data and its targets would lie in every overlap.
	data, asked := &p.tree.Nodes[0].Box, boxtree.Bounds(positions)
	origin, unit := data.Centre(), 2*data.Half(data.Longest())
	axes := []int{0, 1, 2}[:p.axes]
	if p.set.Timed {
		axes = append(axes, 3)
	}
	half := 4 * unit
	for _, axis := range axes {
		origin[axis] += unit / 3
		for half < 2*max(asked.High[axis]-origin[axis], origin[axis]-asked.Low[axis]) {
			half *= 2
		}
	}
	var split func(c cell, depth int)
	split = func(c cell, depth int) {
		axis, around := axes[depth%len(axes)], widened(c.Box, 0.5)
		switch {
		case len(c.targets) == 0:
			return
		case depth == 0 && s.boxes[0].atoms <= exactAtoms, c.Half(axis) < 1e-12*unit, s.atomsWithin(p.tree, 0, &around, cellAtoms) <= cellAtoms:
			cells = append(cells, c)
			return
		}
		lower, upper := cell{Box: c.Box}, cell{Box: c.Box}
		middle, reach := c.Centre()[axis], overlap*c.Half(axis)
		lower.High[axis], upper.Low[axis] = middle, middle
		lower.targets, upper.targets = make([]int32, 0, len(c.targets)*5/8), make([]int32, 0, len(c.targets)*5/8)
		for _, target := range c.targets {
			v := positions[target][axis]
			if v < middle+reach && v > c.Low[axis]-reach {
				lower.targets = append(lower.targets, target)
			}
			if v > middle-reach && v < c.High[axis]+reach {
				upper.targets = append(upper.targets, target)
			}
		}
		split(lower, depth+1)
		split(upper, depth+1)
	}
	root := cell{targets: indices.Below(len(positions))}
	for _, axis := range axes {
		root.Low[axis], root.High[axis] = origin[axis]-half, origin[axis]+half
	}
	split(root, 0)
	return cells
}

// addVariance sets the variance of kriging without drift, away from observations.
func (p *Predictor) addVariance(ctx context.Context, result *ostkim.Result, targets *stdom.Targets, places []variogram.Lag) error {
	result.Variance = make([]float64, len(places))
	if len(places) == 0 {
		return nil
	}
	kriger, err := p.ofSurvey()
	if err != nil {
		return err
	}
	positions := p.metric.Positions(places)
	cells := p.cellsOf(p.solution.survey(), positions)
	counts, err := p.solution.counts()
	if err != nil {
		return err
	}
	groups, members, err := p.groupsOf(ctx, cells, targets, counts)
	if err != nil {
		return err
	}
	ofCells, err := kriger.Predict(ctx, pick(targets, members), groups)
	if err != nil {
		return err
	}
	total, member := make([]float64, len(places)), 0
	for i := range cells {
		for _, target := range cells[i].targets {
			weight := cells[i].weight(&positions[target])
			total[target] += weight
			result.Variance[target] += weight * ofCells.Variance[member]
			member++
		}
	}
	floats.Scale(p.variogram.Unit, total)
	floats.Div(result.Variance, total)
	if !p.options.Block {
		floats.AddConst(p.nugget, result.Variance)
	}
	result.Singular = floats.Count(math.IsNaN, result.Variance)
	result.Redone = ofCells.Redone * len(places) / len(members)
	return nil
}

// groupsOf gives the targets of each cell its stand-ins. The groups refer to members: the cells' targets, end to end.
func (p *Predictor) groupsOf(ctx context.Context, cells []cell, targets *stdom.Targets, counts counts) (groups *astpsm.Groups, members []int32, err error) {
	chosen := make([][]int32, len(cells))
	err = parallel.Chunks(ctx, len(cells), 16, func(from, to int) {
		c := chooser{tree: p.tree, survey: p.solution.survey()}
		for i := from; i < to; i++ {
			most := counts[p.settingOf(c.survey, &cells[i].Box)]
			chosen[i] = slices.Clone(c.choose(p.regionsOf(&cells[i], targets), most))
		}
	})
	groups = &astpsm.Groups{}
	var group []int32
	for i, c := range cells {
		timeOf := func(member int) float64 { return targets.TimeOf(int(c.targets[member])) }
		if targets.Times != nil {
			slices.SortStableFunc(c.targets, func(a, b int32) int { return cmp.Compare(targets.Times[a], targets.Times[b]) })
		}
		for k, target := range c.targets {
			group, members = append(group, int32(len(members))), append(members, target)
			if k+1 == len(c.targets) || timeOf(k+1) != timeOf(k) {
				groups.Add(chosen[i], group)
				group = group[:0]
			}
		}
	}
	return groups, members, err
}

// regionsOf is where the targets of a cell may lie, or the points of their blocks.
func (p *Predictor) regionsOf(c *cell, targets *stdom.Targets) (regions []boxtree.Box) {
	if !p.options.Block {
		return []boxtree.Box{c.Box}
	}
	origin := p.metric.Place(boxtree.Position{})
	for _, offset := range blockOffsets(targets, int(c.targets[0])) {
		floats.Add(offset[:], origin[:])
		shift, region := p.metric.Position(&offset), c.Box
		floats.Add(region.Low[:], shift[:])
		floats.Add(region.High[:], shift[:])
		regions = append(regions, region)
	}
	return regions
}

// pick lists some of the targets, without their drift.
func pick(t *stdom.Targets, which []int32) *stdom.Targets {
	points := func(p stdom.Points) stdom.Points {
		if p.Len() < t.Len() {
			return p // a side that serves every target
		}
		return stdom.Points{X: indices.Pick(p.X, which), Y: indices.Pick(p.Y, which), Z: indices.Pick(p.Z, which)}
	}
	return &stdom.Targets{
		Points: points(t.Points), Time: t.Time, Times: indices.Pick(t.Times, which),
		East: points(t.East), North: points(t.North), Up: points(t.Up),
	}
}
