package scatter

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// setting is where a cell lies.
type setting int

const (
	interior setting = iota
	edge
	void
)

// counts says how many stand-ins a cell takes, by setting. A rough model or a large nugget needs few, and a smooth
// model many.
type counts [3]int

// A trialCount is a number of stand-ins. It will do if the next lowers no variance by more than the allowed share.
// The low ones are held to less, since they save little.
type trialCount struct {
	count   int
	allowed float64
}

var trialCounts = []trialCount{{64, 0.02}, {112, 0.03}, {exactCount, 0.05}, {400, 0.05}, {count: 800}}

// exactCount is the greatest effective count at which all stand-ins serve every target.
const exactCount = 200

// settingOf looks for data beyond each side of a cell, and within it.
func (p *problem) settingOf(s *aggregation, cell *boxtree.Box) setting {
	const fewestBeyond, fewestWithin = 2, 4
	around, enclosed := widened(*cell, 0.5), true
	for axis := range around.Low {
		if around.Half(axis) == 0 || axis == 2 && p.set.Z == nil {
			continue
		}
		below, above := around, around
		below.High[axis], above.Low[axis] = cell.Low[axis], cell.High[axis]
		enclosed = enclosed && min(s.effectiveWithin(p.tree, 0, &below, fewestBeyond), s.effectiveWithin(p.tree, 0, &above, fewestBeyond)) >= fewestBeyond
	}
	switch {
	case enclosed:
		return interior
	case s.effectiveWithin(p.tree, 0, cell, fewestWithin) >= fewestWithin:
		return edge
	}
	return void
}

// tryCounts tries ever more stand-ins on a sample of the cells of each setting. Where even the highest count may be too low,
// it estimates the relative error of the standard deviation there.
func (p *problem) tryCounts(s *aggregation) (c counts, deviationError float64, err error) {
	const sampled = 16
	if s.boxes[0].effective <= exactCount {
		return counts{exactCount, exactCount, exactCount}, 0, nil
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
	var cells [len(c)][]cell
	for _, own := range p.cellsOf(s, positions) {
		setting := p.settingOf(s, &own.Box)
		cells[setting] = append(cells[setting], own)
	}
	kriger, err := krige.New(nil, s.set, p.smooth, krige.Options{Variance: true, Mean: p.options.Mean})
	if err != nil {
		return c, 0, err
	}
	defer kriger.Close()
	// Cells with data are too many for the highest count. A block needs stand-ins around each of its points.
	trials := [len(c)][]trialCount{interior: trialCounts[:4], edge: trialCounts[1:4], void: trialCounts[2:]}
	if p.options.Block {
		trials[interior], trials[edge] = trialCounts[2:4], trialCounts[2:4]
	}
	for setting := range c {
		count, remaining, err := p.sufficientCount(kriger, s, thinned(cells[setting], sampled), trials[setting])
		if err != nil {
			return c, 0, err
		}
		c[setting], deviationError = count, max(deviationError, remaining)
	}
	// A sample may miss the harder cells of a setting, but they are no easier than those of the one before.
	c[edge] = max(c[edge], c[interior])
	c[void] = max(c[void], c[edge])
	return c, deviationError, nil
}

func thinned(cells []cell, most int) (kept []cell) {
	count := min(most, len(cells))
	for i := range count {
		kept = append(kept, cells[i*len(cells)/count])
	}
	return kept
}

// sufficientCount returns the first count that will do. Failing that it returns the last, with a guess at the relative error
// that remains in a standard deviation: what the last step took off it.
func (p *problem) sufficientCount(kriger *krige.Kriger, s *aggregation, cells []cell, trials []trialCount) (count int, remaining float64, err error) {
	if len(cells) == 0 {
		return exactCount, 0, nil
	}
	variance, err := p.varianceIn(kriger, s, cells, trials[0].count)
	if err != nil {
		return 0, 0, err
	}
	var change float64
	for i, r := range trials[:len(trials)-1] {
		better, err := p.varianceIn(kriger, s, cells, trials[i+1].count)
		if err != nil {
			return 0, 0, err
		}
		change = p.worstChange(variance, better)
		if change <= r.allowed {
			return r.count, 0, nil
		}
		variance = better
	}
	remaining = change / 2
	if !p.variogram.Time.Empty() {
		remaining *= 2 // near observations hardly screen far ones here, so the error falls slowly
	}
	return trials[len(trials)-1].count, remaining, nil
}

// worstChange is relative. A system that more stand-ins make singular gives NaN, and is no reason for more.
func (p *problem) worstChange(variance, better []float64) (worst float64) {
	for i, v := range better {
		if change := math.Abs(variance[i]-v) / (v + p.nugget*p.variogram.Unit); change > worst {
			worst = change
		}
	}
	return worst
}

// varianceIn takes two opposite corners of each cell, at its middle time.
func (p *problem) varianceIn(kriger *krige.Kriger, s *aggregation, cells []cell, most int) ([]float64, error) {
	targets, groups, c := &stdom.Targets{}, &astpsm.Groups{}, p.varianceChooser(s)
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
