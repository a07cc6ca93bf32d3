package panel

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/stdom"
)

// piece is a span of all the places of some images. Its target is the first of them, among the places of the sweep.
type piece struct {
	span
	request int  // which of the times of the sweep it is
	redone  bool // single precision could not serve
}

// assignment is the times that one window has a share in.
type assignment struct {
	requests      []int
	times, shares []float64
}

func (l *layout) assign(times []float64) []assignment {
	assignments := make([]assignment, l.windows)
	for request, time := range times {
		window, next := l.blend(time)
		for i, share := range [2]float64{1 - next, next} {
			if share > 0 {
				a := &assignments[window+i]
				a.requests = append(a.requests, request)
				a.times = append(a.times, time)
				a.shares = append(a.shares, share)
			}
		}
	}
	return assignments
}

// sweep maps all places at all times, and hands over the pieces in a fixed order.
func (p *Predictor) sweep(ctx context.Context, places *stdom.Targets, times []float64, visit func(*images, piece)) error {
	if places.Len() == 0 {
		return nil
	}
	for number, a := range p.solution.layout.assign(times) {
		if len(a.times) == 0 {
			continue
		}
		w, err := p.solution.window(ctx, number, ignoreProgress)
		if err != nil {
			return err
		}
		runs := indices.CeilDiv(places.Len(), w.placesAtOnce())
		for run := range slices.Chunk(indices.Below(places.Len()), indices.CeilDiv(places.Len(), runs)) {
			err := p.sweepWindow(ctx, w, iterative.PickTargets(places, run), a, func(m *images, piece piece) {
				piece.target = int(run[0])
				visit(m, piece)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// placesAtOnce keeps an evaluator's largest matrix within 32 MB.
func (w *window) placesAtOnce() int {
	rows := max(len(w.stations), slabTimes*(len(w.coefficients)+2))
	if w.bands != nil {
		rows = max(rows, len(w.bands.inSpace)*len(w.stations))
	}
	return min(4096, max(192, (32<<20)/8/rows))
}

// sweepWindow compares what single precision gives with the Go engine, on a sample of the places. From the first
// slab that is too far off, the Go engine takes over.
func (p *Predictor) sweepWindow(ctx context.Context, w *window, places *stdom.Targets, a assignment, visit func(*images, piece)) error {
	const sampleSize = 12
	e, err := w.newEvaluator(ctx, p.session, places)
	if err != nil {
		return err
	}
	defer e.work.release()
	var sample *evaluator
	stride, redone := indices.CeilDiv(places.Len(), sampleSize), false
	if isSingle(p.session) {
		var picked []int32
		for place := 0; place < places.Len(); place += stride {
			picked = append(picked, int32(place))
		}
		if sample, err = w.newEvaluator(ctx, nil, iterative.PickTargets(places, picked)); err != nil {
			return err
		}
	}
	for first := 0; first < len(a.times); {
		s, err := w.slab(ctx, a.times[first:min(first+slabTimes, len(a.times))])
		if err != nil {
			return err
		}
		m, err := e.evaluate(s)
		if err != nil {
			return err
		}
		if sample != nil && !redone {
			exact, err := sample.evaluate(s)
			if err != nil {
				return err
			}
			if !m.agreeWith(exact, stride) {
				redone = true
				if e, err = w.newEvaluator(ctx, nil, places); err != nil {
					return err
				}
				continue
			}
		}
		for time := range m.times {
			visit(m, piece{span{time: time, length: places.Len(), share: a.shares[first+time]}, a.requests[first+time], redone})
		}
		first += m.times
	}
	return nil
}
