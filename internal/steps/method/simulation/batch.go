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

// realisations gives a batch's values of one layer at any target.
type realisations struct {
	*problem
	group *simulatedGroup
	layer int // of the group
	draws *ostkim.Draws
}

// at sets the values at a point, which are not yet clamped, and reports whether it has any. It records their moments
// on the model's scale, unless scores is empty.
func (r *realisations) at(point int, values []float64, scores moments) bool {
	g, scale := r.group, &r.group.Transforms[r.layer]
	row := g.rowOf[point]
	if row == noRow {
		observation, isKnown := g.known[point]
		if !isKnown {
			return false
		}
		value := g.values[r.layer][observation]
		for i := range values {
			values[i] = value
		}
		if scores.mean != nil {
			scores.mean[point], scores.squares[point] = scale.Score(value), 0
		}
		return true
	}
	mean := g.means[r.layer][point]
	if math.IsNaN(mean) {
		return false
	}
	r.draws.Row(int(row), values)
	if g.widening != nil {
		floats.Scale(math.Sqrt(g.widening[r.layer][point]), values)
	}
	floats.AddConst(mean, values)
	if scores.mean != nil {
		scores.set(point, values)
	}
	if !scale.Linear() || scale.Offset != 0 || scale.NonNegative {
		for i, score := range values {
			values[i] = scale.Value(score)
		}
	}
	return true
}

// over is at for the mean of a target's points: its own, or those of its block.
func (r *realisations) over(target int, values, scratch []float64, scores moments) bool {
	if !r.at(target, values, scores) {
		return false
	}
	if r.PointsPerTarget == 1 {
		return true
	}
	for point := target + r.targets(); point < r.points(); point += r.targets() {
		if !r.at(point, scratch, moments{}) {
			return false
		}
		floats.Add(values, scratch)
	}
	floats.Scale(1/float64(r.PointsPerTarget), values)
	return true
}

// summarise turns the errors of a group's layer i into realisations, and sums them up by target, over the region and
// by zone.
func (p *problem) summarise(ctx context.Context, g *simulatedGroup, i, batch int, draws *ostkim.Draws, tally *tile.Tally) (*batchSummary, error) {
	_, count, kept := p.batch(batch)
	summary, field := &batchSummary{}, &realisations{p, g, i, draws}
	if !p.ZonesOnly {
		summary = p.newSummary(kept)
	}
	// Each chunk has sums of its own, so that their total does not depend on the threads.
	chunks := p.chunks(count)
	chunk := max(1, (p.targets()+chunks-1)/chunks)
	sums := make([]batchSums, chunks)
	for c := range sums {
		sums[c] = p.newSums(g.Layers[i], batch)
	}
	err := parallel.Chunks(ctx, p.targets(), chunk, func(from, to int) {
		own, values, scratch := sums[from/chunk], make([]float64, count), make([]float64, count)
		for target := from; target < to; target++ {
			if !field.over(target, values, scratch, summary.scores) {
				continue
			}
			own.clamped += method.Clamp(values, p.Bounds)
			if !p.OwnBounds.IsZero() {
				bounds := p.OwnBounds.At(target)
				own.clamped += method.Clamp(values, bounds[:])
			}
			own.region.Add(target, values)
			own.zones.Add(target, values)
			if !p.ZonesOnly {
				p.record(summary, target, values, g.rowOf[target] == noRow)
			}
		}
		sums[from/chunk] = own
	})
	if err != nil {
		return nil, err
	}
	p.tallySums(tally, g.Layers[i], batch, sums)
	return summary, nil
}

// record takes one target's value in each realisation of a batch.
func (p *problem) record(summary *batchSummary, target int, values []float64, isKnown bool) {
	if isKnown {
		summary.values.set(target, values[:1]) // without rounding
	} else {
		summary.values.set(target, values)
	}
	for t, threshold := range p.Thresholds {
		exceeding := 0.0
		for _, v := range values {
			if v > threshold {
				exceeding++
			}
		}
		summary.exceeding[t][target] = exceeding
	}
	for r, realisation := range summary.realisations {
		realisation[target] = values[r]
	}
}
