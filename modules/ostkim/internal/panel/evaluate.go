package panel

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/stdom"
)

// evaluator maps one window at some places, slab after slab.
type evaluator struct {
	*window
	work                            workspace
	semivariances, squares, weights operand
	atStations                      []int // as from stationsAt
	scratch                         []float64
}

func (w *window) newEvaluator(ctx context.Context, session *host.Session, places *stdom.Targets) (*evaluator, error) {
	work, err := newWorkspace(ctx, session)
	if err != nil {
		return nil, err
	}
	e := &evaluator{window: w, work: work, semivariances: work.semivariances(w.covariance, w.stations, places, w.options.Block)}
	if w.options.Variance {
		e.squares = work.product(work.left(w.bands.toModes), e.semivariances)
		work.square(e.squares)
		if len(w.unknowns.entry) > 0 {
			e.atStations = w.stationsAt(places)
			e.weights = work.product(work.left(w.bands.toWeights), e.semivariances)
		}
	}
	return e, nil
}

// evaluate returns images that last until the next call.
func (e *evaluator) evaluate(s *slab) (*images, error) {
	work := e.work.nested()
	defer work.release()
	rows, _ := s.duals.Dims()
	m, places := &images{window: e.window, times: rows / len(e.coefficients), roots: s.roots, atStations: e.atStations}, e.semivariances.columns
	all := rows + 2*len(s.roots)
	if len(e.scratch) < all*places {
		e.scratch = make([]float64, all*places)
	}
	results := mat.NewDense(all, places, e.scratch[:all*places])
	m.sums = rowsOf(results, 0, rows)
	work.productInto(m.sums, work.left(s.duals), e.semivariances)
	if e.options.Variance {
		m.explained, m.added = rowsOf(results, rows, rows+m.times), rowsOf(results, rows+m.times, all)
		work.productInto(m.explained, work.left(s.explained), e.squares)
		if len(e.unknowns.entry) > 0 {
			work.gapsInto(m.added, s.roots, len(e.bands.inTime), e.weights)
		} else {
			m.added.Zero()
		}
	}
	if e.draws.count() > 0 {
		m.drawn = mat.NewDense(m.times, places, nil)
		for time, root := range s.roots {
			e.sumSquares(rowsOf(m.drawn, time, time+1), root.remainder)
		}
		m.added.Add(m.added, m.drawn)
	}
	return m, work.err()
}

// sumSquares writes, for each place, the sum of the squares of what some rows make of its semivariances.
func (e *evaluator) sumSquares(sums, rows *mat.Dense) {
	work := e.work.nested()
	defer work.release()
	terms := work.product(work.left(rows), e.semivariances)
	work.square(terms)
	ones := mat.NewDense(1, terms.rows, slices.Repeat([]float64{1}, terms.rows))
	work.productInto(sums, work.left(ones), terms)
}
