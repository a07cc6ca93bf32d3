package stvmfm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/model"
)

// exactLimit is the size of the block whose likelihood is computed exactly.
const exactLimit = 500

// rankExactly replaces, in every candidate's score, the approximate likelihood of a central block by the exact one.
// A product can pass noise off as a change that all stations share. A few neighbours never show that, but kriging
// from whole series of many stations then takes the noise for known, and its intervals are far too narrow.
func (a *automatic) rankExactly(ctx context.Context) error {
	n := a.Len()
	central := a.nearestTo(int32(n/2), plainMetric(a.units.distance/a.units.duration), exactLimit, 1)
	block, within := shuffled(central), a.trials
	if n > exactLimit {
		patterns, err := a.blockPatterns(ctx, block, a.metrics)
		if err == nil {
			within, err = a.newTrials(ctx, patterns)
		}
		if err != nil {
			return err
		}
	}
	encoded, corrections := make([]*probes, len(a.tried)), make([]float64, len(a.tried))
	for i := range a.tried {
		models := []model.Model{a.tried[i].Model}
		approximate, err := within.criterion(a.engine, a.encoder)(models)
		if err != nil {
			return err
		}
		encoded[i], corrections[i] = a.encode(models), -approximate.value
	}
	err := parallel.Chunks(ctx, len(encoded), 1, func(i, _ int) { corrections[i] += a.exactScore(block, encoded[i]) })
	if err != nil {
		return err
	}
	if slices.ContainsFunc(corrections, math.IsNaN) {
		a.noticef("a candidate is too near to singular for its exact likelihood, so all are ranked by the approximate one")
		return nil
	}
	for i, correction := range corrections {
		c := &a.tried[i]
		c.Score += a.trust * correction
		if len(c.Model.Joint) > 0 {
			c.Score -= metricPenalty // only its nugget gives an observation noise of its own, which is worth slower kriging
		}
	}
	return nil
}

// exactScore is minus twice the restricted log-likelihood of some observations, or NaN if the model is singular.
func (s *survey) exactScore(block []int32, p *probes) float64 {
	gamma := func(a, b int32) float64 {
		l := s.lagBetween(a, b)
		return p.semivariance(0, &l)
	}
	first, rest := block[0], block[1:]
	if s.anchored {
		first, rest = knownMean, block
	}
	toFirst, covariance := make([]float64, len(rest)), mat.NewSymDense(len(rest), nil)
	for i, a := range rest {
		toFirst[i] = gamma(a, first)
		covariance.SetSym(i, i, 2*toFirst[i])
		for j, b := range rest[:i] {
			covariance.SetSym(j, i, toFirst[i]+toFirst[j]-gamma(a, b))
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		return math.NaN()
	}
	var score float64
	increments, dual := make([]float64, len(rest)), mat.NewVecDense(len(rest), nil)
	for _, values := range s.values {
		for i, o := range rest {
			increments[i] = values[o] - valueOf(values, first)
		}
		if factor.SolveVecTo(dual, mat.NewVecDense(len(rest), increments)) != nil {
			return math.NaN()
		}
		score += factor.LogDet() + floats.Dot(increments, dual.RawVector().Data)
	}
	return score
}
