package panel

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/krigo/krigo/modules/stdom"
)

// probes are places among a window's stations and times in its course, which stand for the targets to come.
type probes struct {
	*evaluator
	times        []float64
	withinBlocks []float64
}

func (w *window) newProbes(ctx context.Context) (*probes, error) {
	const places, times = 64, 32
	random := rand.New(rand.NewPCG(2, uint64(w.number)))
	var coordinates [3][]float64
	for range places {
		a, b := w.stations[random.IntN(len(w.stations))], w.stations[random.IntN(len(w.stations))]
		along := 1.4*random.Float64() - 0.2
		for axis := range coordinates {
			coordinates[axis] = append(coordinates[axis], a[axis]+along*(b[axis]-a[axis]))
		}
	}
	targets := &stdom.Targets{Points: stdom.Points{X: coordinates[0], Y: coordinates[1], Z: coordinates[2]}}
	side := w.set.Diagonal() / math.Sqrt(float64(len(w.stations))) / 4 // of a block, whose true size is not known yet
	targets.East = stdom.Points{X: []float64{side}, Y: []float64{0}}
	targets.North = stdom.Points{X: []float64{0}, Y: []float64{side}}

	p := &probes{withinBlocks: w.withinBlocks(targets)}
	for i := range times {
		step := int((float64(i) + random.Float64()) * float64(len(w.times)) / times)
		time := w.times[step]
		if i%4 == 3 { // between steps, and after the last
			time += random.Float64() * (w.times[len(w.times)-1] - w.times[0]) / float64(len(w.times))
		}
		p.times = append(p.times, time)
	}
	var err error
	p.evaluator, err = w.newEvaluator(ctx, nil, targets)
	return p, err
}

// variances are those with the window's present draws.
func (p *probes) variances(ctx context.Context) ([]float64, error) {
	s, err := p.newSlab(ctx, p.times)
	if err != nil {
		return nil, err
	}
	m, err := p.evaluate(s)
	if err != nil {
		return nil, err
	}
	var variances []float64
	for time := range p.times {
		for place := range p.semivariances.columns {
			variance := m.knownTrendVariance(time, place)
			if p.withinBlocks != nil {
				variance += p.withinBlocks[place] / p.covariance.unit
			}
			if variance < roundingVariance {
				variance = 0
			}
			variances = append(variances, variance)
		}
	}
	return variances, nil
}

// A variance below this is that of a probe on an observation.
const roundingVariance = 1e-10
