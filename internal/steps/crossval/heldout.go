package crossval

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/steps/method"
)

// HeldOut is the division of a Set that is most like the job's map, kept to test several methods alike.
type HeldOut struct{ rounds []*method.Folds }

// HoldOut divides the first Set as Likeliest says, into so few solves that the test is quick. It tests about so many
// observations at most.
func (s Study) HoldOut(most int) (*HeldOut, error) {
	const solves = 6
	g, err := s.gapsOf(0)
	if err != nil {
		return nil, err
	}
	leave, _ := s.likeliest(g)
	if leave.Area {
		rounds, _ := g.areaFolds(most, solves)
		return &HeldOut{rounds}, nil
	}
	if g.set.Timed && g.set.HasSeries() {
		leave.Folds = solves
	}
	folds := deal(unitsOf(g.set, leave), leave.Folds)
	sample(folds, most)
	return &HeldOut{[]*method.Folds{folds}}, nil
}

// Test returns the residuals of the first Set's layers.
func (s Study) Test(ctx context.Context, h *HeldOut) ([]Residuals, error) {
	out, tested, err := s.validate(ctx, 0, h.rounds)
	if err != nil {
		return nil, err
	}
	return s.residuals(s.Data.Sets[0], out, tested), nil
}

// Estimate is a mean over some tested observations.
type Estimate struct {
	Mean  float64
	Error float64 // its standard error
	Count int
}

// MeanOf passes over NaN. The values of one station count as one draw, since its errors persist, unless the stations are
// too few to show their scatter.
func MeanOf(values []float64, stations []int32) (e Estimate) {
	const fewestStations = 5
	for _, value := range values {
		if !math.IsNaN(value) {
			e.Mean += value
			e.Count++
		}
	}
	if e.Count < 2 {
		return Estimate{e.Mean / float64(e.Count), math.NaN(), e.Count}
	}
	e.Mean /= float64(e.Count)
	byStation, squares := map[int32]float64{}, 0.0
	for i, value := range values {
		if !math.IsNaN(value) {
			byStation[stations[i]] += value - e.Mean
			squares += (value - e.Mean) * (value - e.Mean)
		}
	}
	draws := float64(e.Count)
	if len(byStation) >= fewestStations {
		draws, squares = float64(len(byStation)), 0
		for _, station := range slices.Sorted(maps.Keys(byStation)) {
			squares += byStation[station] * byStation[station]
		}
	}
	e.Error = math.Sqrt(squares*draws/(draws-1)) / float64(e.Count)
	return e
}
