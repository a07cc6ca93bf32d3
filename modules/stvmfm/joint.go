package stvmfm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

// surface is a sample variogram as least squares sees it, in the survey's units.
type surface struct {
	lags            []lag
	gammas, weights []float64
}

// surfaceWeight is the sum of a surface's weights. Pairs share observations, so their number overstates the evidence.
const surfaceWeight = 2000

// newSurface weights a bin by its pairs, and by how near it is to the origin, where kriging reads the model.
func newSurface(v *sampleVariogram) *surface {
	// The mean of cos 2(θ - axis) over a sector, which blurs the anisotropy that its bins show.
	const sectorFocus = 2 * math.Sqrt2 / math.Pi
	s := &surface{}
	for group, tallies := range v.groups {
		for class, t := range tallies {
			if t.pairs == 0 {
				continue
			}
			var sin, cos float64
			if v.directions > 1 {
				sin, cos = math.Sincos(float64(class/(v.bins+1)) * math.Pi / 2)
			}
			distance := t.distance / t.pairs
			half := distance * distance / 2
			s.lags = append(s.lags, lag{
				half * (1 - sectorFocus*cos), half * sectorFocus * sin, half * (1 + sectorFocus*cos), 0, t.duration / t.pairs,
			})
			steps := distance / v.width
			s.gammas = append(s.gammas, t.gamma())
			s.weights = append(s.weights, t.pairs/(1+steps*steps+float64(group*group)))
		}
	}
	floats.Scale(surfaceWeight/floats.Sum(s.weights), s.weights)
	return s
}

// criterion has its minimum where least squares with Cressie's weights, weight / γ², no longer moves the model.
// A surface is so small that the host evaluates it faster than a device starts.
func (s *surface) criterion(coder encoder) criterion {
	return func(models []model.Model) (*quadratic, error) {
		p, q := coder.encode(models), newQuadratic(len(models)-1)
		gammas := make([]float64, len(models))
		for i := range s.lags {
			for probe := range gammas {
				gammas[probe] = p.semivariance(probe, &s.lags[i])
			}
			q.addVariance(gammas, s.weights[i], s.weights[i]*s.gammas[i])
			q.value -= s.weights[i] * (1 + math.Log(max(s.gammas[i], 1e-12))) // a perfect fit scores 0
		}
		return q, nil
	}
}

// fitSurface scores many starts on the engine, and polishes the best few.
func (f *fitter) fitSurface(family *family, starts, polished int, tolerance float64) (estimate, error) {
	points := family.scatter(starts)
	misfits, err := f.engine.misfits(f.surface, f.encode(family.modelsAt(points)))
	if err != nil {
		return estimate{}, err
	}
	best := estimate{family, points[0], math.Inf(1), NoProgress}
	for range polished {
		start := floats.MinIdx(misfits)
		misfits[start] = math.Inf(1)
		found, err := family.minimise(f.surface.criterion(f.encoder), points[start], tolerance, math.Inf(1))
		if err != nil {
			return best, err
		}
		if found.score < best.score-1e-2 {
			best = found
		}
	}
	return best, nil
}

// scatter returns the centre and a fixed random spread of points around it.
func (f *family) scatter(count int) [][]float64 {
	points := make([][]float64, count)
	for k := range points {
		points[k] = make([]float64, len(f.parameters))
		for i, p := range f.parameters {
			if k > 0 && p.quantity != smoothness { // each smoothness would need its own table
				width := min(p.spread, 2.5)
				points[k][i] = width * (2*draw(k*len(f.parameters)+i) - 1)
			}
		}
	}
	return points
}

// flat reports whether there is nothing to fit: no bins, or no differences in them.
func (s *surface) flat() bool { return floats.Sum(s.gammas) == 0 }
