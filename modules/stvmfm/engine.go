package stvmfm

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// engine does the arithmetic of one call to Sample or Fit. The kernels of the same names explain each method.
type engine interface {
	// tallyPairs hands over the tallies of each item of the plan, in order. Those of one item may come in parts.
	tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(item int, tallies []tally)) error

	// misfits returns the misfit of each probe to a surface.
	misfits(bins *surface, p *probes) ([]float64, error)

	// fitSills returns three rows a curve: the nugget, partial sill and misfit. A negative nugget or psill is open.
	fitSills(c *curves, p *probes, nugget, psill float64) (byProbe, error)

	// predictTrials returns each trial's rows: the variance and the errors. They last until the next call.
	predictTrials(t *trials, p *probes) (byProbe, error)

	release()
}

// byProbe is a matrix with a column for each probe.
type byProbe struct {
	values         []float64
	probes, stride int
}

func (m byProbe) row(i int) []float64 { return m.values[i*m.stride:][:m.probes] }

// resize keeps the memory where it can, and leaves the values undefined.
func (m *byProbe) resize(rows, probes, stride int) {
	if cap(m.values) < rows*stride {
		m.values = make([]float64, rows*stride)
	}
	m.values, m.probes, m.stride = m.values[:rows*stride], probes, stride
}

func newEngine(ctx context.Context, session *host.Session) (engine, error) {
	if session == nil {
		return &goEngine{ctx: ctx}, nil
	}
	const largestGroup = 32 // on a GPU a group solves one trial, whose rows leave no work for more
	program, err := session.Program("fit.cl", host.Macros{
		"GROUP":           min(session.Group, largestGroup),
		"MOST_NEIGHBOURS": mostNeighbours,
		"SEGMENT_BITS":    variogram.Coarse.SegmentBits,
		"FIRST_OCTAVE":    variogram.Coarse.FirstOctave,
	})
	if err != nil {
		return nil, err
	}
	return &deviceEngine{ctx: ctx, session: session, program: program, lasting: session.Batch(ctx), scratch: session.Batch(ctx)}, nil
}

// talliesAtOnce bounds the memory for the results of work-items.
const talliesAtOnce = 1 << 19
