package stvmfm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

const (
	// plainDeparture is the misfit to a sample variogram, as a share of its values, that a reader of the plot notices.
	plainDeparture = 0.1

	// mostSacrifice is the share of the error that following may cost.
	mostSacrifice = 0.003
)

// followSample draws the best model towards the whole sample variogram, as far as it predicts as well: within
// mostSacrifice, and within chance. The predictions leave the sill and the long range loose,
// and a reader trusts a curve that passes through the points.
func (a *automatic) followSample(best *candidate) error {
	if a.surface.flat() || len(best.point) == 0 || dips(&best.Model) {
		return nil
	}
	whole := a.surface.evenly()
	if whole.departure(a.encoder, &best.Model) < plainDeparture {
		return nil
	}
	drawn := func(models []model.Model) (*quadratic, error) {
		sum, err := a.score(models)
		if err != nil {
			return nil, err
		}
		return sum, sum.include(whole.criterion(a.encoder), models, 1)
	}
	found, err := best.family.minimise(drawn, best.point, autoTolerance/4, math.Inf(1))
	if err != nil {
		return err
	}
	// The score is about twice the logarithm of each error.
	allowance := min(a.chanceAllowance(), 2*mostSacrifice*a.trust*a.trials.count)
	best.point, err = best.family.towards(a.score, best.point, found.point, allowance)
	if err != nil {
		return err
	}
	best.Model = best.family.at(best.point)
	a.tried[slices.IndexFunc(a.tried, func(c candidate) bool { return c.Name == best.Name })] = *best
	if departure := whole.departure(a.encoder, &best.Model); departure > plainDeparture {
		a.result.Departure = fmt.Sprintf("The model misses the points of the sample variogram by about %.0f%%. It was fitted to "+
			"predict the observations, and was drawn towards the points only as far as that cost no accuracy.", 100*departure)
	}
	return nil
}

// chanceAllowance is a rise of the score that is no evidence of a worse model. The sample variogram of many times is
// firm enough to deserve a wide one. That of a single field strays by chance, which its likelihood already allows for.
func (a *automatic) chanceAllowance() float64 {
	if a.stations != nil {
		return 2 * parameterPenalty
	}
	return 0.5
}

// towards goes from a minimum of a score towards another point, as far as the score rises by an allowance at most.
func (f *family) towards(score criterion, minimum, to []float64, allowance float64) ([]float64, error) {
	const attempts = 3
	least, err := f.explore(score, minimum)
	if err != nil {
		return nil, err
	}
	way := floats.SubTo(make([]float64, len(to)), to, minimum)
	for range attempts {
		point := floats.AddTo(make([]float64, len(to)), minimum, way)
		there, err := f.explore(score, point)
		if err != nil || !there.finite() {
			return minimum, err
		}
		cost := there.value - least.value
		if cost <= allowance {
			return point, nil
		}
		floats.Scale(math.Sqrt(0.8*allowance/cost), way) // the score is about a parabola
	}
	return minimum, nil
}

// evenly weights the bins by their pairs alone.
func (s *surface) evenly() *surface {
	even := *s
	even.weights = slices.Clone(s.pairs)
	floats.Scale(surfaceWeight/floats.Sum(even.weights), even.weights)
	return &even
}

// departure is the weighted root mean square of a model's relative misfit.
func (s *surface) departure(coder encoder, m *model.Model) float64 {
	p := coder.encode([]model.Model{*m})
	var sum float64
	for bin, gamma := range s.gammas {
		modelled := s.modelled(p, 0, bin, directional(m))
		miss := (modelled - gamma) / max(modelled, gamma)
		sum += s.weights[bin] * miss * miss
	}
	return math.Sqrt(sum / floats.Sum(s.weights))
}
