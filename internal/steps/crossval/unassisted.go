package crossval

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/method"
)

// AddUnassisted gives each layer the scores that it would have without any secondary data, on the same tests.
func (s Study) AddUnassisted(ctx context.Context, leave Leave, engines engine.Engines, layers []Residuals) error {
	assisted, is := s.Problem.(method.Assisted)
	if !is {
		return nil
	}
	silent := notes.New(notes.Listener{})
	s.Predictor = assisted.Unassisted().Open(engines[:1], silent)[0]
	defer s.Predictor.Close()
	plain, _, err := s.Sample(ctx, leave, math.MaxInt, silent)
	for i := range plain {
		layers[i].Unassisted = &plain[i].Scores
	}
	return err
}
