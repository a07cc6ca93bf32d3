package scatter

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// preconditioner turns a residual into nearly the weights that it asks for. It is symmetric and positive.
// Its coarse points are the patches' landmarks, and then the observations outside all patches.
type preconditioner struct {
	patches []*patch
	starts  []int   // of each patch's landmarks among the coarse points, and then of the others
	outside []int32 // the observations in no patch
	path    []int32 // through the coarse points
	factor  *vecchia.Factor

	// For an unknown mean and a factor that takes it as known: the weights that a residual of ones asks for.
	ofOnes []float64
}

func (p *problem) newPreconditioner(ctx context.Context, session *host.Session) (*preconditioner, error) {
	patches, err := p.findPatches(ctx)
	if err != nil {
		return nil, err
	}
	m := &preconditioner{patches: patches}
	var points []int32
	var noise []float64
	all, done := indices.Below(len(p.places)), int32(0)
	for _, own := range patches {
		m.starts = append(m.starts, len(points))
		points, noise = append(points, own.landmarks...), append(noise, own.noise...)
		m.outside, done = append(m.outside, all[done:own.from]...), own.to
	}
	m.starts, m.outside = append(m.starts, len(points)), append(m.outside, all[done:]...)
	points, noise = append(points, m.outside...), append(noise, indices.Pick(p.noise, m.outside)...)

	m.path = vecchia.CoarseToFine(indices.Pick(p.tree.Positions, points))
	points = indices.Pick(points, m.path)
	// Patches mean a smooth field, in which near points screen far ones badly. The work that they save buys neighbours.
	const usualWidth, worthACompile = 32, 1 << 12
	width := min(2*usualWidth, int(usualWidth*math.Cbrt(float64(len(all))/float64(len(points)))))
	if len(points) < worthACompile {
		session = nil
		width = min(4*usualWidth, max(usualWidth, int(usualWidth*math.Cbrt(float64(len(all))/float64(8*len(points))))))
	}
	graph, err := vecchia.Predecessors(ctx, indices.Pick(p.tree.Positions, points), 0, width)
	if err != nil {
		return nil, err
	}
	// With a sill, simple kriging is the better factor: it knows that distant points are independent.
	field := &vecchia.Field{
		Variogram: p.variogram, Places: indices.Pick(p.places, points), Axes: p.axes,
		Noise: indices.Pick(noise, m.path), KnownMean: p.variogram.Bounded(),
	}
	if m.factor, err = vecchia.Weigh(ctx, session, field, graph); err != nil {
		return nil, err
	}
	for i, variance := range m.factor.Variance {
		m.factor.Variance[i] = max(variance, 1e-15*p.greatest) // changes the path of the iteration, and not its end
	}
	if field.KnownMean && p.options.Mean == nil {
		ofOnes := make([]float64, len(p.places))
		err = m.apply(ctx, ofOnes, slices.Repeat([]float64{1}, len(p.places)))
		m.ofOnes = ofOnes
	}
	return m, err
}

// meanPrecision is about the mean of the diagonal of the inverse covariance.
func (m *preconditioner) meanPrecision() float64 {
	var sum float64
	count := len(m.outside)
	for _, variance := range m.factor.Variance {
		sum += 1 / variance
	}
	for _, own := range m.patches {
		sum += floats.Sum(own.precision)
		count += own.len()
	}
	return sum / float64(count)
}

// apply sets the weights for a residual. For an unknown mean they sum to 0.
func (m *preconditioner) apply(ctx context.Context, weights, residual []float64) error {
	coarse, moments := make([]float64, len(m.path)), make([]*mat.VecDense, len(m.patches))
	err := parallel.Chunks(ctx, len(m.patches), 1, func(i, _ int) {
		own := m.patches[i]
		moments[i] = own.fit(coarse[m.starts[i]:], residual[own.from:own.to], weights[own.from:own.to])
	})
	if err != nil {
		return err
	}
	others := coarse[m.starts[len(m.patches)]:]
	for i, point := range m.outside {
		others[i] = residual[point]
	}
	if err := m.applyFactor(ctx, coarse); err != nil {
		return err
	}
	for i, point := range m.outside {
		weights[point] = others[i]
	}
	err = parallel.Chunks(ctx, len(m.patches), 1, func(i, _ int) {
		own := m.patches[i]
		own.weigh(weights[own.from:own.to], residual[own.from:own.to], coarse[m.starts[i]:], moments[i])
	})
	if m.ofOnes != nil {
		floats.AddScaled(weights, -floats.Sum(weights)/floats.Sum(m.ofOnes), m.ofOnes)
	}
	return err
}

// applyFactor multiplies values at the coarse points by the Vecchia inverse of their covariance.
func (m *preconditioner) applyFactor(ctx context.Context, values []float64) error {
	const shares = 4 // fixed, so that the order of the sums does not depend on the machine
	f, along := m.factor, indices.Pick(values, m.path)
	sums := indices.Matrix(shares, len(along))
	err := parallel.Chunks(ctx, shares, 1, func(share, _ int) {
		sum := sums[share]
		for row := share * len(along) / shares; row < (share+1)*len(along)/shares; row++ {
			neighbours := f.Row(row)
			weights, innovation := f.Weights[row*f.Width:][:len(neighbours)], along[row]
			for k, neighbour := range neighbours {
				innovation -= weights[k] * along[neighbour]
			}
			innovation /= f.Variance[row]
			sum[row] += innovation
			for k, neighbour := range neighbours {
				sum[neighbour] -= weights[k] * innovation
			}
		}
	})
	for _, sum := range sums[1:] {
		floats.Add(sums[0], sum)
	}
	for row, point := range m.path {
		values[point] = sums[0][row]
	}
	return err
}
