package stvmfm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// surface is a sample variogram as least squares sees it. Its gammas are in the survey's units, and hold the usual
// noise, which keeps them above 0.
type surface struct {
	lags                   []lag
	gammas, weights, pairs []float64
	turn                   float64 // a bin's directions are stood for by its lag, turned so many radians either way
}

// surfaceWeight is the sum of a surface's weights. Pairs share observations, so their number overstates the evidence.
const surfaceWeight = 2000

// newSurface weights a bin by its pairs, and by how near it is to the origin, where kriging reads the model.
// Down is nil in two dimensions.
func (s *survey) newSurface(across, down *sampleVariogram) *surface {
	bins := &surface{turn: math.Pi / 4}
	if across.directions > 1 {
		bins.turn = math.Pi / 8 / math.Sqrt(3) // Gauss's two points in a sector
	}
	s.addBins(bins, across, func(sector int) variogram.Lag {
		east, north := math.Sincos(float64(sector) * math.Pi / compassDirections)
		return variogram.Lag{east, north}
	})
	if down != nil {
		s.addBins(bins, down, func(int) variogram.Lag { return variogram.Lag{2: 1} })
	}
	return bins
}

func (s *survey) addBins(bins *surface, v *sampleVariogram, direction func(sector int) variogram.Lag) {
	first, noise := len(bins.lags), s.usualNoise()
	for group, tallies := range v.groups {
		for class, t := range tallies {
			if !t.separates() {
				continue
			}
			distance := t.distance / t.pairs
			apart := direction(class / (v.bins + 1))
			floats.Scale(distance*s.units.distance, apart[:3])
			apart[3] = t.duration / t.pairs * s.units.duration
			steps := distance / v.width
			bins.lags = append(bins.lags, lag{apart: apart, noise: noise, noiseShare: 1})
			bins.gammas = append(bins.gammas, max(t.squares/(2*t.pairs)+noise, 0))
			bins.pairs = append(bins.pairs, t.pairs)
			bins.weights = append(bins.weights, t.pairs/(1+steps*steps+float64(group*group)))
		}
	}
	floats.Scale(surfaceWeight/floats.Sum(bins.weights[first:]), bins.weights[first:])
}

// modelled is a probe's mean over the directions of a bin.
func (s *surface) modelled(p *probes, probe, bin int, directional bool) float64 {
	l := s.lags[bin]
	if !directional {
		return p.semivariance(probe, &l)
	}
	sin, cos := math.Sincos(s.turn)
	east, north := l.apart[0], l.apart[1]
	var mean float64
	for _, side := range [2]float64{sin, -sin} {
		l.apart[0], l.apart[1] = east*cos+north*side, north*cos-east*side
		mean += p.semivariance(probe, &l) / 2
	}
	return mean
}

// criterion has its minimum where least squares with Cressie's weights, weight / γ², no longer moves the model.
// A surface is so small that the host evaluates it faster than a device starts.
func (s *surface) criterion(coder encoder) criterion {
	return func(models []model.Model) (*quadratic, error) {
		p, q := coder.encode(models), newQuadratic(len(models)-1)
		gammas := make([]float64, len(models))
		turned := slices.ContainsFunc(models, func(m model.Model) bool { return directional(&m) })
		for i := range s.lags {
			for probe := range gammas {
				gammas[probe] = s.modelled(p, probe, i, turned)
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

// departure is the root mean square of a model's relative misfit, over the pairs.
func (s *surface) departure(coder encoder, m *model.Model) float64 {
	p := coder.encode([]model.Model{*m})
	var sum float64
	for bin, gamma := range s.gammas {
		modelled := s.modelled(p, 0, bin, directional(m))
		miss := (modelled - gamma) / max(modelled, gamma)
		sum += s.pairs[bin] * miss * miss
	}
	return math.Sqrt(sum / floats.Sum(s.pairs))
}
