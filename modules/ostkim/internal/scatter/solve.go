package scatter

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

// dual is the solved system. Its columns are the layers, the drift variables, and for a lognormal correction under
// an unknown mean one more, whose prediction is the Lagrange multiplier.
type dual struct {
	scalings   []krige.Scaling // by layer
	regression *regression
	constants  []float64 // by column
	accuracy   *accuracy
	sources    *cloud
	load       *load
	check      iterative.Check
}

// The shares of the tolerance that go to stopping the iteration, to interpolating the sums, and to both together.
const (
	iterationShare = 0.2
	sumShare       = 0.5
	checkedShare   = 0.5
)

// solve iterates, checks against exact sums, and goes on more closely for as long as that check fails.
func (p *problem) solve(ctx context.Context, session *host.Session) (*dual, error) {
	const attempts = 4
	p.options.Progress(0)
	d := &dual{}
	columns, err := p.newColumns(d)
	if err != nil {
		return nil, err
	}
	m, err := p.newPreconditioner(ctx, session)
	if err != nil {
		return nil, err
	}
	limit, err := p.firstLimit(ctx, m, columns)
	if err != nil {
		return nil, err
	}
	tolerance, layers := p.options.Tolerance, len(d.scalings)
	goal, shown := iterationShare*tolerance/float64(1+len(p.set.Drift)), 0.0
	progress := func(share float64) {
		const prepared, iterated = 0.1, 0.95
		shown = max(shown, prepared+(iterated-prepared)*share)
		p.options.Progress(shown)
	}
	for range attempts {
		d.accuracy = p.newAccuracy(limit)
		d.sources = newCloud(p.tree, p.places, p.metric, d.accuracy)
		settled, err := p.iterate(ctx, session, m, d, columns, goal, progress)
		if err != nil {
			return nil, err
		}
		if settled {
			if err := d.regression.fit(columns[:layers], columns[layers:][:len(p.set.Drift)]); err != nil {
				return nil, err
			}
		}
		if err := p.checkExactly(ctx, d, columns); err != nil {
			return nil, err
		}
		exact := settled && d.check.Residual <= checkedShare*tolerance
		switch {
		case exact && goal*d.regression.leverage() <= checkedShare*tolerance:
			p.options.Progress(1)
			return d, d.keep(ctx, p, columns)
		case exact:
		case session != nil && session.Precision == host.Single:
			session, d.check.SolvedOnHost = nil, true
		default:
			limit /= 100
		}
		goal = min(goal, iterationShare*tolerance/d.regression.leverage())
		if !(d.check.Residual < 1) {
			for _, c := range columns {
				c.reset()
			}
		}
	}
	return nil, &iterative.ConvergenceError{Iterations: d.check.Iterations, Residual: d.check.Residual, Tolerance: tolerance}
}

// newColumns also sets the scalings and the regression.
func (p *problem) newColumns(d *dual) (columns []*column, err error) {
	var all [][]float64
	d.scalings = iterative.ScalingsOf(p.set.Values, p.options.Mean)
	for layer, s := range d.scalings {
		all = append(all, indices.Pick(p.set.Values[layer], p.tree.Order))
		scale(all[layer], s)
	}
	var drift [][]float64
	d.regression, drift, err = p.newRegression()
	for _, values := range append(all, drift...) {
		columns = append(columns, &column{values: values, weights: make([]float64, len(values))})
	}
	if p.options.Lognormal && p.options.Mean == nil {
		// The multiplier is the kriging of values of 0 by weights that sum to 1.
		c := &column{values: make([]float64, len(p.places)), weights: make([]float64, len(p.places)), total: 1 / p.greatest}
		c.reset()
		columns = append(columns, c)
	}
	return columns, err
}

// firstLimit is the error to allow in a semivariance. The errors of a sum have mixed signs, so they add up to about
// that limit times the length of the weights, which the preconditioner foretells. Kriging far from
// precise data then magnifies them.
func (p *problem) firstLimit(ctx context.Context, m *preconditioner, columns []*column) (float64, error) {
	weights, length := make([]float64, len(p.places)), 1/p.greatest
	for _, c := range columns {
		if err := m.apply(ctx, weights, c.values); err != nil {
			return 0, err
		}
		length = max(length, floats.Norm(weights, 2))
	}
	magnification := max(1, math.Sqrt(p.greatest*m.meanPrecision())/8)
	return sumShare * p.options.Tolerance / (length * magnification), nil
}

// iterate takes the columns a block at a time, and reports whether they all reached the goal.
func (p *problem) iterate(ctx context.Context, session *host.Session, m *preconditioner, d *dual, columns []*column,
	goal float64, progress func(float64),
) (bool, error) {
	var b *host.Batch
	if session != nil {
		b = session.Batch(ctx)
		defer b.Release()
	}
	it, err := p.newIteration(b, session, m, d.sources, d.accuracy)
	if err != nil {
		return false, err
	}
	it.goal = goal
	settled := true
	for first := 0; first < len(columns) && settled && err == nil; first += wideBlock {
		block := columns[first:min(first+wideBlock, len(columns))]
		it.progress = func(share float64) { progress((float64(first) + share*float64(len(block))) / float64(len(columns))) }
		settled, err = it.run(ctx, block)
		for _, c := range block {
			c.Direction = nil
		}
	}
	d.check.Iterations += it.steps
	return settled, err
}

// keep takes what predictions need from the columns.
func (d *dual) keep(ctx context.Context, p *problem, columns []*column) error {
	var weights [][]float64
	for _, c := range columns {
		weights = append(weights, c.weights)
		d.constants = append(d.constants, c.constant+p.sill()*floats.Sum(c.weights))
	}
	d.load = d.sources.newLoad(len(columns))
	return d.load.set(ctx, d.sources, weights)
}
