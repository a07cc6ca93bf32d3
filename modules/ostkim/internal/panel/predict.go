package panel

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Predictor maps a Solution on one device.
type Predictor struct {
	solution *Solution
	session  *host.Session
}

// Open returns a Predictor on a session, which need not be the one that solves.
func (s *Solution) Open(session *host.Session) (*Predictor, error) {
	work, err := newWorkspace(context.Background(), session) // so that a failure to build shows now
	if err != nil {
		return nil, err
	}
	work.release()
	return &Predictor{solution: s, session: session}, nil
}

// Close is there for callers that treat all predictors alike: this one holds nothing on the device between calls.
func (p *Predictor) Close() {}

// Predict kriges a tile of targets.
func (p *Predictor) Predict(ctx context.Context, targets *stdom.Targets) (*krige.Result, error) {
	if targets.Times != nil {
		return p.predictPoints(ctx, targets)
	}
	results, err := p.PredictTimes(ctx, targets, []float64{targets.Time})
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// PredictTimes kriges the same places, with the same drift, at each of the times.
// It is quickest with a few thousand places and some hundred times, and when calls with the same times follow each other.
func (p *Predictor) PredictTimes(ctx context.Context, places *stdom.Targets, times []float64) ([]*krige.Result, error) {
	s := p.solution
	results, drift := make([]*krige.Result, len(times)), s.scaledDrift(places)
	for i := range results {
		results[i] = s.newResult(places.Len())
	}
	err := p.sweep(ctx, places, times, func(m *images, piece piece) {
		m.addTo(results[piece.request], drift, piece.span)
		if piece.redone {
			results[piece.request].Redone = min(places.Len(), results[piece.request].Redone+piece.length)
		}
	})
	if err != nil {
		return nil, err
	}
	withinBlocks := s.withinBlocks(places)
	for _, result := range results {
		finish(result, withinBlocks)
	}
	return results, nil
}

func (s *Solution) scaledDrift(targets *stdom.Targets) [][]float64 {
	scaled := make([][]float64, len(s.drift))
	for d, scale := range s.drift {
		for _, v := range targets.Drift[d] {
			scaled[d] = append(scaled[d], scale.Apply(v))
		}
	}
	return scaled
}

func (s *Solution) newResult(targets int) *krige.Result {
	result := &krige.Result{}
	for range s.layers {
		result.Predictions = append(result.Predictions, make([]float64, targets))
	}
	if s.options.Variance {
		result.Variance = make([]float64, targets)
	}
	if s.options.Lognormal {
		result.Correction = make([]float64, targets)
	}
	return result
}

// withinBlocks returns what each target's block adds to the variance of a point, which is negative; or nil.
func (s *Solution) withinBlocks(targets *stdom.Targets) []float64 {
	if !s.options.Block || !s.options.Variance {
		return nil
	}
	within := make([]float64, targets.Len())
	s.covariance.space.SubtractWithin(targets, within)
	floats.Scale(s.covariance.unit*s.covariance.timeSill, within)
	return within
}

func finish(result *krige.Result, withinBlocks []float64) {
	if result.Correction != nil {
		floats.AddScaled(result.Correction, 0.5, result.Variance)
	}
	if withinBlocks != nil {
		floats.Add(result.Variance, withinBlocks)
	}
	for i, v := range result.Variance {
		if v < 0 {
			result.Variance[i] = 0 // rounding, at or next to an observation
		}
	}
}
