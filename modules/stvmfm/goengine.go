package stvmfm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
)

// goEngine runs the algorithms of the kernels on goroutines.
type goEngine struct {
	ctx      context.Context
	gammas   []float64 // by probe, then by lag
	outcomes byProbe
}

func (*goEngine) release() {}

func (e *goEngine) tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(int, []tally)) error {
	size := classes.classes()
	for first, most := 0, talliesAtOnce/size; first < len(plan.group); first += most {
		count := min(most, len(plan.group)-first)
		tallies := make([]tally, count*size)
		err := parallel.Chunks(e.ctx, count, 8, func(from, to int) {
			for item := from; item < to; item++ {
				for r := plan.first[first+item]; r < plan.first[first+item+1]; r++ {
					points.tallyRectangle(plan.rectangles[4*r:], classes, tallies[item*size:])
				}
			}
		})
		if err != nil {
			return err
		}
		for item := range count {
			receive(first+item, tallies[item*size:][:size])
		}
	}
	return nil
}

func (c *cloud) tallyRectangle(corners []int32, classes binning, tallies []tally) {
	x, y, z, time := c.places, c.places[c.stride:], c.places[2*c.stride:], c.places[3*c.stride:]
	const edgeSlack = 1e-11 // keeps a distance on the edge of a bin in the lower one, whatever its rounding
	perWidth, last := (1-edgeSlack)/classes.width, float64(classes.bins)
	for i := int(corners[0]); i < int(corners[1]); i++ {
		for j := max(int(corners[2]), i+1); j < int(corners[3]); j++ {
			east, north, up := x[j]-x[i], y[j]-y[i], z[j]-z[i]
			distance := math.Sqrt(east*east + north*north + up*up)
			if distance*perWidth > last {
				continue
			}
			class := int(math.Ceil(distance * perWidth))
			if classes.directions > 1 {
				class += compassDirection(east, north) * (classes.bins + 1)
			}
			squares := -c.noise[i] - c.noise[j]
			for at := 0; at < len(c.values); at += c.stride {
				change := c.values[at+j] - c.values[at+i]
				squares += change * change
			}
			tallies[class].add(tally{1, distance, time[j] - time[i], squares})
		}
	}
}

func compassDirection(east, north float64) int {
	const halfSector = math.Sqrt2 - 1 // tan 22.5°
	switch {
	case math.Abs(east) <= halfSector*math.Abs(north):
		return 0
	case math.Abs(north) <= halfSector*math.Abs(east):
		return 2
	case east*north > 0:
		return 1
	}
	return 3
}

func (e *goEngine) misfits(bins *surface, p *probes) ([]float64, error) {
	misfits := make([]float64, p.count())
	return misfits, parallel.Chunks(e.ctx, len(misfits), 16, func(from, to int) {
		for probe := from; probe < to; probe++ {
			for i := range bins.lags {
				gamma := p.semivariance(probe, &bins.lags[i])
				misfits[probe] += bins.weights[i] * (math.Log(gamma) + bins.gammas[i]/gamma)
			}
		}
	})
}

func (e *goEngine) fitSills(c *curves, p *probes, givenNugget, givenPSill float64) (byProbe, error) {
	var fits byProbe
	fits.resize(3*c.count(), p.count(), p.count())
	return fits, parallel.Chunks(e.ctx, c.count(), 1, func(curve, _ int) {
		from, to := c.first[curve], c.first[curve+1]
		gammas, weights, rises := c.gammas[from:to], c.weights[from:to], make([]float64, to-from)
		meanGamma := floats.Dot(weights, gammas)
		for probe := range p.count() {
			for b := range rises {
				rises[b] = p.semivariance(probe, &c.lags[int(from)+b])
			}
			meanRise := floats.Dot(weights, rises)
			var spread, together, misfit float64
			for b, rise := range rises {
				spread += weights[b] * (rise - meanRise) * (rise - meanRise)
				together += weights[b] * (rise - meanRise) * (gammas[b] - meanGamma)
			}
			nugget, psill := givenNugget, givenPSill
			if givenPSill < 0 && spread > 1e-9 {
				psill = together / spread
			}
			if givenNugget < 0 {
				nugget = max(meanGamma-max(psill, 0)*meanRise, 0)
			}
			if givenPSill < 0 {
				psill = max((together+meanRise*(meanGamma-nugget))/(spread+meanRise*meanRise), 0)
			}
			for b, rise := range rises {
				miss := nugget + psill*rise - gammas[b]
				misfit += weights[b] * miss * miss
			}
			fits.row(3 * curve)[probe], fits.row(3*curve + 1)[probe], fits.row(3*curve + 2)[probe] = nugget, psill, misfit
		}
	})
}

func (e *goEngine) predictTrials(t *trials, p *probes) (byProbe, error) {
	count, lags := p.count(), len(t.lags)
	e.gammas = slices.Grow(e.gammas[:0], count*lags)[:count*lags]
	err := parallel.Chunks(e.ctx, lags, 512, func(from, to int) {
		for probe := range count {
			for i := from; i < to; i++ {
				e.gammas[probe*lags+i] = p.semivariance(probe, &t.lags[i])
			}
		}
	})
	if err != nil {
		return byProbe{}, err
	}
	e.outcomes.resize(t.rows, count, count)
	return e.outcomes, parallel.Chunks(e.ctx, len(t.list), 8, func(from, to int) {
		var system incrementSystem
		for _, trial := range t.list[from:to] {
			for probe := range count {
				variance, weights := system.solve(trial.size, t.pairs[trial.firstPair:], e.gammas[probe*lags:])
				e.outcomes.row(trial.firstRow)[probe] = variance
				for c := range trial.columns {
					e.outcomes.row(trial.firstRow + 1 + c)[probe] = floats.Dot(weights, t.increments[trial.firstValue+c*trial.size:][:trial.size])
				}
			}
		}
	})
}

// incrementSystem is the workspace of one trial, as in cl/fit_trial.h.
type incrementSystem struct {
	factor          [mostNeighbours + 3][mostNeighbours]float64 // three spare rows let four go at once
	toFirst, column [mostNeighbours]float64
}

// solve returns the kriging variance, and the weights that turn increments into the error.
func (s *incrementSystem) solve(size int, pairs []int32, gammas []float64) (variance float64, weights []float64) {
	for i := range size {
		s.toFirst[i] = gammas[pairs[i]]
		for j, pair := range pairs[:i] {
			s.factor[i][j] = s.toFirst[i] + s.toFirst[j] - gammas[pair]
		}
		pairs = pairs[i+1:]
	}
	clear(s.factor[size : size+3])
	for j := range size {
		variance = 2 * s.toFirst[j]
		scaled := s.column[:j]
		for k := range scaled {
			scaled[k] = s.factor[j][k] * s.factor[k][k]
			variance -= scaled[k] * s.factor[j][k]
		}
		if !(variance > s.toFirst[j]*0x1p-45) {
			variance = math.NaN()
		}
		s.factor[j][j] = variance
		for i, perPivot := j+1, 1/variance; i < size; i += 4 {
			rows := (*[4][mostNeighbours]float64)(s.factor[i:])
			a, b, c, d := rows[0][j], rows[1][j], rows[2][j], rows[3][j]
			for k, v := range scaled {
				a, b, c, d = a-rows[0][k]*v, b-rows[1][k]*v, c-rows[2][k]*v, d-rows[3][k]*v
			}
			rows[0][j], rows[1][j], rows[2][j], rows[3][j] = a*perPivot, b*perPivot, c*perPivot, d*perPivot
		}
	}
	weights = s.column[:size]
	clear(weights)
	weights[size-1] = 1
	for i := size - 1; i > 0; i-- {
		floats.AddScaled(weights[:i], -weights[i], s.factor[i][:i])
	}
	return variance, weights
}
