package spread

import (
	"context"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Local is the local spread of one layer under one model. It measures errors at their first use, since a map without
// variance needs none. It is safe for concurrent use.
type Local struct {
	set   *stdom.Set
	model model.Model

	mutex    sync.Mutex
	measured [situations]*residuals
}

// situation says what a prediction can draw on.
type situation int

const (
	newPlace    situation = iota // other stations
	gapInSeries                  // its own station's other times too
	situations
)

// New takes a Set of one layer, on the model's scale.
func New(set *stdom.Set, m model.Model) *Local { return &Local{set: set, model: m} }

// HasSeries reports whether there are several stations that are visited again. Only then do targets at a station differ.
func HasSeries(set *stdom.Set) bool { return len(set.X) > 1 && 2*set.Len() >= 3*len(set.X) }

func (l *Local) residualsAt(ctx context.Context, s situation) (_ *residuals, err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.measured[s] == nil {
		l.measured[s], err = measure(ctx, l.set, l.model, metricOf(l.set, &l.model, s), foldsOf(l.set, s))
	}
	return l.measured[s], err
}

// Factors returns the number that multiplies each target's kriging variance. AtStations lists the targets that lie at
// a station of a Set that HasSeries.
func (l *Local) Factors(ctx context.Context, targets *stdom.Targets, variances []float64, atStations []int32) ([]float64, error) {
	var factors []float64
	if len(atStations) == targets.Len() {
		factors = make([]float64, targets.Len())
	} else {
		r, err := l.residualsAt(ctx, newPlace)
		if err != nil {
			return nil, err
		}
		factors = r.factors(targets, variances)
	}
	if len(atStations) == 0 {
		return factors, nil
	}
	r, err := l.residualsAt(ctx, gapInSeries)
	if err != nil {
		return nil, err
	}
	gaps := &stdom.Targets{Time: targets.Time, Times: indices.Pick(targets.Times, atStations)}
	gaps.X, gaps.Y, gaps.Z = indices.Pick(targets.X, atStations), indices.Pick(targets.Y, atStations), indices.Pick(targets.Z, atStations)
	for i, factor := range r.factors(gaps, indices.Pick(variances, atStations)) {
		factors[atStations[i]] = factor
	}
	return factors, nil
}

// Hides reports whether cross-validation leaves out another observation while it tests one.
// It holds where the two are the same.
type Hides func(tested, other int32) bool

// LeaveOut is Factors for each tested observation, free of every value that is hidden from it.
func (l *Local) LeaveOut(ctx context.Context, session *host.Session, tested []int32, variances []float64, hides Hides) ([]float64, error) {
	var positions [situations][]int32
	for i, o := range tested {
		s := l.situationOf(o, hides)
		positions[s] = append(positions[s], int32(i))
	}
	factors := make([]float64, len(tested))
	for s, own := range positions {
		if own == nil {
			continue
		}
		r, err := l.residualsAt(ctx, situation(s))
		if err != nil {
			return nil, err
		}
		found, err := r.leaveOut(ctx, session, indices.Pick(tested, own), indices.Pick(variances, own), hides)
		if err != nil {
			return nil, err
		}
		for i, factor := range found {
			factors[own[i]] = factor
		}
	}
	return factors, nil
}

// situationOf looks for a value that is left just before or after a tested one in its series.
func (l *Local) situationOf(tested int32, hides Hides) situation {
	const eachWay = 4
	if !HasSeries(l.set) {
		return newPlace
	}
	station := l.set.Station[tested]
	for other := max(tested-eachWay, l.set.First[station]); other <= min(tested+eachWay, l.set.First[station+1]-1); other++ {
		if !hides(tested, other) {
			return gapInSeries
		}
	}
	return newPlace
}
