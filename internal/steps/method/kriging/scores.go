package kriging

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
)

// Scored is one layer at some targets, on its model's scale and without the model's noise.
type Scored struct {
	Mean     []float64
	Variance []float64 // the model's own; nil unless the Problem has Variance
	Widening []float64 // the map's variance over the model's; nil without a Calibration
}

// Calibration holds what the map of a part does to the model's distributions: a local spread, a variance scale, and
// certainty at dry times. The steps after the solver follow it, so that they agree with the map.
type Calibration struct{ kriger *kriger }

// Calibration needs a Problem with Variance, if any group of the part has a local spread or a variance scale.
func (p *Problem) Calibration(part int) *Calibration {
	return &Calibration{newKriger(p, &p.Parts[part], nil, nil)}
}

// Scores kriges all the layers of a part at targets of one step. The calibration may be nil.
func Scores(ctx context.Context, solver Solver, calibration *Calibration, targets *method.Placed, layers int, tally *tile.Tally) ([]Scored, error) {
	scores := make([]Scored, layers)
	if targets.Len() == 0 {
		return scores, nil
	}
	steps, err := solver.Predict(ctx, targets, tally)
	if err != nil {
		return nil, err
	}
	for i, e := range steps[0] {
		scores[i] = Scored{Mean: e.Prediction, Variance: e.variance}
		if calibration == nil {
			continue
		}
		if err := calibration.apply(ctx, i, targets, &scores[i]); err != nil {
			return nil, err
		}
	}
	return scores, nil
}

func (c *Calibration) apply(ctx context.Context, layer int, targets *method.Placed, s *Scored) (err error) {
	d := c.kriger.layers[layer]
	s.Widening = slices.Repeat([]float64{1}, targets.Len())
	own := d.ofMeasurement(transform.Kriged{Mean: s.Mean, Variance: s.Variance}, func(int) float64 { return 1 })
	if d.spread != nil {
		if s.Widening, err = d.spread.Factors(ctx, &targets.Targets, own.Variance, c.kriger.atStations(targets)); err != nil {
			return err
		}
		own = own.Scaled(s.Widening)
	}
	for i, variance := range d.calibrated(own).Variance {
		if !(variance > 0) {
			continue
		}
		if d.transform.Kind == transform.Log {
			s.Mean[i] -= d.extra / own.Variance[i] * s.Widening[i] * s.Variance[i] / 2 // as on the map, the extra variance leaves the mean value alone
		}
		s.Widening[i] *= variance / own.Variance[i]
	}
	for _, i := range d.dry.among(&targets.Targets) {
		if !math.IsNaN(s.Mean[i]) {
			s.Mean[i], s.Widening[i] = d.transform.Score(0), 0
		}
	}
	return nil
}
