package stvmfm

import (
	"context"

	"github.com/krigo/krigo/host"
)

// engine does the arithmetic of one call to Sample or Fit. Results for probes are by row, then by probe.
type engine interface {
	// tallyPairs hands over the tallies of each item of the plan, in order.
	tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(item int, tallies []tally)) error

	// misfits returns the misfit of each probe to a surface.
	misfits(bins *surface, p *probes) ([]float64, error)
}

func newEngine(ctx context.Context, session *host.Session) (engine, error) {
	return goEngine{ctx}, nil
}

// talliesAtOnce bounds the memory for the results of work-items.
const talliesAtOnce = 1 << 19

// edgeSlack keeps a distance that lies on the edge of a bin in the lower one, whatever its rounding.
const edgeSlack = 1e-11
