package scatter

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// addVariance sets the variance of kriging without drift, away from observations.
func (p *Predictor) addVariance(ctx context.Context, result *krige.Result, targets *stdom.Targets, places []variogram.Lag) error {
	result.Variance = make([]float64, len(places))
	if len(places) == 0 {
		return nil
	}
	kriger, err := p.ofAggregation()
	if err != nil {
		return err
	}
	positions := p.metric.Positions(places)
	cells := p.cellsOf(p.solution.aggregation(), positions)
	counts, err := p.solution.counts()
	if err != nil {
		return err
	}
	groups, members, err := p.groupsOf(ctx, cells, targets, counts)
	if err != nil {
		return err
	}
	ofCells, err := kriger.Predict(ctx, iterative.PickTargets(targets, members), groups)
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
		c := p.varianceChooser(p.solution.aggregation())
		for i := from; i < to; i++ {
			most := counts[p.settingOf(c.aggregation, &cells[i].Box)]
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
	block := variogram.BlockOf(targets, int(c.targets[0]))
	for point := range block.Points(p.metric.Place(boxtree.Position{})) {
		shift, region := p.metric.Position(&point), c.Box
		floats.Add(region.Low[:], shift[:])
		floats.Add(region.High[:], shift[:])
		regions = append(regions, region)
	}
	return regions
}
