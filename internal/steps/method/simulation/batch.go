package simulation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/ostkim"
)

// moments are the mean and the summed squared deviations of some realisations, by target.
type moments struct{ mean, squares []float64 }

func (m moments) set(target int, values []float64) {
	mean, squares := floats.Sum(values)/float64(len(values)), 0.0
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	m.mean[target], m.squares[target] = mean, squares
}

// merge adds those of further realisations (Chan, Golub and LeVeque 1979).
func (m moments) merge(count int, other moments, otherCount int) {
	share := float64(otherCount) / float64(count+otherCount)
	for i, mean := range other.mean {
		step := mean - m.mean[i]
		m.mean[i] += share * step
		m.squares[i] += other.squares[i] + step*step*share*float64(count)
	}
}

// batchSummary is what a batch of realisations leaves of one layer, by target. Checkpoints store its columns.
type batchSummary struct {
	values       moments
	scores       moments     // on the model's scale; only for quantiles
	exceeding    [][]float64 // by threshold: how many realisations do
	realisations [][]float64 // those that are kept
}

func (b *batchSummary) columns() [][]float64 {
	return slices.Concat([][]float64{b.values.mean, b.values.squares, b.scores.mean, b.scores.squares}, b.exceeding, b.realisations)
}

const momentColumns = 4

// summaryOf is the inverse of columns.
func (p *problem) summaryOf(columns [][]float64) *batchSummary {
	rest := columns[momentColumns:]
	return &batchSummary{moments{columns[0], columns[1]}, moments{columns[2], columns[3]}, rest[:len(p.Thresholds)], rest[len(p.Thresholds):]}
}

func (p *problem) newSummary(kept int) *batchSummary {
	columns := make([][]float64, momentColumns+len(p.Thresholds)+kept)
	for i := range columns {
		if isOfScores := i == 2 || i == 3; !isOfScores || len(p.Quantiles) > 0 {
			columns[i] = method.NoValues(p.targets())
		}
	}
	return p.summaryOf(columns)
}

// regionSums adds up some targets, weighted by their areas, for each realisation of a batch.
type regionSums struct {
	area    float64
	values  []float64
	above   [][]float64 // by threshold
	clamped int
}

func (p *problem) newRegionSums(count int) *regionSums {
	r := &regionSums{values: make([]float64, count)}
	for range p.Thresholds {
		r.above = append(r.above, make([]float64, count))
	}
	return r
}

func (r *regionSums) add(other *regionSums) {
	r.area += other.area
	r.clamped += other.clamped
	floats.Add(r.values, other.values)
	for t := range r.above {
		floats.Add(r.above[t], other.above[t])
	}
}

// summarise turns the errors of a group's layer i into realisations, and sums them up.
func (p *problem) summarise(ctx context.Context, g *simulatedGroup, i, batch int, draws *ostkim.Draws, tally *tile.Tally) (*batchSummary, error) {
	const chunk = 1 << 14
	_, count, kept := p.batch(batch)
	summary, scale := p.newSummary(kept), &g.Transforms[i]
	isPlain := scale.Linear() && scale.Offset == 0 && !scale.NonNegative
	// Each chunk has sums of its own, so that their total does not depend on the threads.
	sums := make([]*regionSums, (len(g.rows)+chunk-1)/chunk)
	err := parallel.Chunks(ctx, len(g.rows), chunk, func(from, to int) {
		region, values := p.newRegionSums(count), make([]float64, count)
		sums[from/chunk] = region
		for row := from; row < to; row++ {
			target := int(g.rows[row])
			if math.IsNaN(g.means[i][target]) {
				continue
			}
			draws.Row(row, values)
			floats.AddConst(g.means[i][target], values)
			if summary.scores.mean != nil {
				summary.scores.set(target, values)
			}
			for r := 0; r < count && !isPlain; r++ {
				values[r] = scale.Value(values[r])
			}
			p.record(summary, region, target, values)
		}
	})
	if err != nil {
		return nil, err
	}
	region := p.newRegionSums(count)
	for _, h := range g.known {
		value := g.values[i][h.Observation]
		p.record(summary, region, h.Target, slices.Repeat([]float64{value}, count))
		summary.values.mean[h.Target], summary.values.squares[h.Target] = p.clamped(value), 0 // without rounding
		if summary.scores.mean != nil {
			summary.scores.mean[h.Target], summary.scores.squares[h.Target] = scale.Score(value), 0
		}
	}
	for _, part := range sums {
		region.add(part)
	}
	p.tallyRegion(tally, g.Layers[i], region)
	return summary, nil
}

func (p *problem) clamped(value float64) float64 {
	if p.Bounds == nil {
		return value
	}
	return min(max(value, p.Bounds[0]), p.Bounds[1])
}

// record takes one target's value in each realisation of a batch.
func (p *problem) record(summary *batchSummary, region *regionSums, target int, values []float64) {
	region.clamped += method.Clamp(values, p.Bounds)
	area := p.areaOf(target)
	region.area += area
	floats.AddScaled(region.values, area, values)
	summary.values.set(target, values)
	for t, threshold := range p.Thresholds {
		exceeding := 0.0
		for r, v := range values {
			if v > threshold {
				exceeding++
				region.above[t][r] += area
			}
		}
		summary.exceeding[t][target] = exceeding
	}
	for r, realisation := range summary.realisations {
		realisation[target] = values[r]
	}
}
