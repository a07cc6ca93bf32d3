package scatter

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

// column is one right-hand side, and its solution so far.
type column struct {
	values, weights []float64
	total           float64 // of the weights, under an unknown mean
	constant        float64
	iterative.Conjugate
}

func (c *column) reset() {
	clear(c.weights)
	c.weights[0] = c.total
}

// iteration is preconditioned conjugate gradients on one cloud.
type iteration struct {
	*problem
	preconditioner *preconditioner
	pairs          *pairs
	device         *devicePairs // nil for the Go engine
	load           *load
	sums           [][]float64

	goal     float64             // for each column's error
	steps    int                 // the most that a block of columns took
	progress func(share float64) // of one block
}

// maxSteps is far beyond what a solvable system takes. So is maxIdleSteps, the steps without a gain.
const maxSteps, maxIdleSteps = 600, 40

func (p *problem) newIteration(b *host.Batch, session *host.Session, m *preconditioner, sources *cloud, a *accuracy) (*iteration, error) {
	it := &iteration{problem: p, preconditioner: m, pairs: newPairs(sources, sources, a)}
	if session == nil {
		return it, nil
	}
	d, err := p.uploadSources(session, b, sources)
	if err != nil {
		return nil, err
	}
	it.device = d.uploadPairs(b, it.pairs)
	return it, b.Err()
}

// multiply returns the covariances times each of some weights, in memory that the next call reuses.
func (it *iteration) multiply(ctx context.Context, weights [][]float64) ([][]float64, error) {
	if err := it.load.set(ctx, it.pairs.sources, weights); err != nil {
		return nil, err
	}
	sums := it.sums[:len(weights)]
	var err error
	if it.device == nil {
		err = it.pairs.sumOnHost(ctx, it.variogram, it.load, sums)
	} else {
		b := it.device.session.Batch(ctx)
		defer b.Release()
		buffers := uploadWeights(b, it.device.session, it.load)
		if err = b.Err(); err == nil {
			err = it.device.sum(ctx, buffers, sums)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := it.pairs.finish(ctx, it.variogram, it.load, sums); err != nil {
		return nil, err
	}
	products := make([][]float64, len(weights))
	for c, column := range weights {
		products[c] = sums[c][:len(column)]
		level := it.sill() * floats.Sum(column)
		for i, weight := range column {
			products[c][i] = it.noise[i]*weight + level - products[c][i]
		}
	}
	return products, nil
}

// run improves a block of columns, from the weights that they have, and reports whether all reached the goal.
func (it *iteration) run(ctx context.Context, columns []*column) (settled bool, err error) {
	it.load, it.sums = it.pairs.sources.newLoad(len(columns)), indices.Matrix(len(columns), len(it.pairs.sources.places))
	if err := it.restart(ctx, columns); err != nil {
		return false, err
	}
	active, preconditioned := slices.Clone(columns), make([]float64, len(it.places))
	var first, least float64
	for step, lastGain := 0, 0; ; step++ {
		it.steps = max(it.steps, step)
		var worst float64
		var directions [][]float64
		unsettled := active[:0]
		for _, c := range active {
			if err := it.preconditioner.apply(ctx, preconditioned, c.Residual); err != nil {
				return false, err
			}
			c.Turn(preconditioned)
			if estimate := it.errorOf(c); !(estimate <= it.goal) {
				worst = max(worst, estimate)
				unsettled, directions = append(unsettled, c), append(directions, c.Direction)
			}
		}
		active = unsettled
		if step == 0 {
			first, least = worst, worst
		} else if worst < least/2 {
			least, lastGain = worst, step
		}
		if len(active) == 0 || math.IsNaN(worst) || step == maxSteps || step-lastGain == maxIdleSteps {
			return len(active) == 0, nil
		}
		it.progress(math.Log(first/least) / math.Log(first/it.goal))
		products, err := it.multiply(ctx, directions)
		if err != nil {
			return false, err
		}
		for i, c := range active {
			if _, descends := c.Step(c.weights, products[i]); !descends {
				return false, nil // the sums are too rough for this system
			}
			it.centreResidual(c)
		}
	}
}

// restart sets the residuals from the weights.
func (it *iteration) restart(ctx context.Context, columns []*column) error {
	var weights [][]float64
	for _, c := range columns {
		c.Residual, c.constant, c.Direction = slices.Clone(c.values), 0, nil
		weights = append(weights, c.weights)
	}
	if slices.ContainsFunc(weights, func(w []float64) bool { return largest(w) > 0 }) {
		products, err := it.multiply(ctx, weights)
		if err != nil {
			return err
		}
		for i, c := range columns {
			floats.Sub(c.Residual, products[i])
		}
	}
	for _, c := range columns {
		it.centreResidual(c)
	}
	return nil
}

// centreResidual moves the residual's mean into the constant, unless the mean is known.
func (it *iteration) centreResidual(c *column) {
	if it.options.Mean == nil {
		mean := floats.Sum(c.Residual) / float64(len(c.Residual))
		floats.AddConst(-mean, c.Residual)
		c.constant += mean
	}
}

// errorOf estimates the error of a prediction. Among the data it is about the residual. Far from them it can be much
// more, up to the root of the kriging variance times the energy; but the energy is spread over many observations,
// of which one target feels few.
func (it *iteration) errorOf(c *column) float64 {
	localEnergy := math.Abs(c.Energy) / math.Sqrt(float64(len(c.Residual)))
	return max(largest(c.Residual), math.Sqrt(it.greatest*localEnergy))
}
