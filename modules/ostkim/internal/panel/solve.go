package panel

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/numeric/cholesky"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

// solve fills the tables of the trend's terms and of the layers, and keeps their coefficients.
func (w *window) solve(ctx context.Context, progress func(float64)) error {
	if err := w.checkDrift(ctx); err != nil {
		return err
	}
	space, err := newWorkspace(ctx, w.session)
	if err != nil {
		return err
	}
	defer space.release()
	fast := w.q.multiplier(space)
	exact := fast
	if isSingle(w.session) {
		exact = w.q.multiplier(&goWorkspace{ctx: ctx})
	}
	f, done, reached := newFiller(w, fast, exact), 0, 0.0
	f.progress = func(share float64) {
		reached = max(reached, (float64(done)+share)/float64(w.trendTerms()+len(w.layers)))
		progress(reached)
	}
	terms := make([]*column, w.trendTerms())
	for term := range terms {
		terms[term] = w.newColumn(func(observation int32) float64 { return w.termAt(term, observation) })
		if err := f.fill(ctx, terms[term]); err != nil {
			return err
		}
		done++
	}
	if err := w.invertTrend(f, terms); err != nil {
		return err
	}
	for layer := range w.layers {
		if err := w.solveLayer(ctx, f, layer, terms); err != nil {
			return err
		}
		done++
	}
	for i := 0; i < len(terms) && w.options.Variance; i++ {
		coefficients, err := exact.coefficients(terms[i].table)
		if err != nil {
			return err
		}
		w.coefficients = append(w.coefficients, coefficients)
	}
	if w.shiftsForecasts() {
		w.shifts = w.levelShifts()
	}
	f.progress = ignoreProgress
	if w.options.Variance && len(f.entry) > 0 && !w.skipDraws {
		if err := w.refineVariance(ctx, f); err != nil {
			return err
		}
	}
	w.record(f.check)
	return nil
}

func (w *window) termAt(term int, observation int32) float64 {
	if term == 0 {
		return 1
	}
	return w.drift[term-1].Apply(w.set.Drift[term-1][observation])
}

// checkDrift fails unless each term of the trend varies in a way that the earlier ones do not.
func (w *window) checkDrift(ctx context.Context) error {
	const minShare = 1e-10
	if len(w.drift) == 0 {
		return nil
	}
	terms, products := make([]float64, w.trendTerms()), cholesky.Factor{Positive: w.trendTerms()}
	products.Allocate(len(terms))
	for _, row := range products.Rows {
		clear(row)
	}
	for _, observation := range w.observationAt {
		for term := 0; observation >= 0 && term < len(terms); term++ {
			terms[term] = w.termAt(term, observation)
			floats.AddScaled(products.Rows[term], terms[term], terms[:term+1])
		}
	}
	if share, err := products.Decompose(ctx); err != nil || share < minShare {
		return cmp.Or(err, iterative.ErrDrift)
	}
	return nil
}

// newColumn tabulates values. The first guess at a gap is its station's mean plus its step's mean anomaly.
func (w *window) newColumn(value func(observation int32) float64) *column {
	steps, stations := len(w.times), len(w.stations)
	c := &column{table: w.newTable(), weights: w.newTable(), shifts: make([]float64, len(w.unknowns.entry))}
	means, counts := make([]float64, stations), make([]float64, stations)
	for step := range steps {
		row := c.table.RawRowView(step)
		for station, observation := range w.observationAt[step*stations:][:stations] {
			if observation >= 0 {
				row[station] = value(observation)
				means[station] += row[station]
				counts[station]++
			}
		}
	}
	floats.Div(means, counts)
	for step := range steps {
		row, observationAt := c.table.RawRowView(step), w.observationAt[step*stations:][:stations]
		var anomaly, count float64
		for station, observation := range observationAt {
			if observation >= 0 {
				anomaly += row[station] - means[station]
				count++
			}
		}
		for station, observation := range observationAt {
			if observation < 0 {
				row[station] = means[station] + anomaly/count
			}
		}
	}
	return c
}

// invertTrend finds the covariance of the trend's coefficients. Under a known mean, the covariance's excess is
// taken away as a constant with a negative variance.
func (w *window) invertTrend(f *filler, terms []*column) error {
	if len(terms) == 0 {
		return nil
	}
	information := mat.NewDense(len(terms), len(terms), nil)
	information.Apply(func(i, j int, _ float64) float64 { return f.inner(terms[max(i, j)], terms[min(i, j)]) }, information)
	if w.options.Mean != nil {
		information.Set(0, 0, information.At(0, 0)-1/w.covariance.excess())
	}
	w.trendCovariance = &mat.Dense{}
	if w.trendCovariance.Inverse(information) != nil {
		return iterative.ErrDrift
	}
	return nil
}

func (w *window) solveLayer(ctx context.Context, f *filler, layer int, terms []*column) error {
	c := w.newColumn(func(observation int32) float64 { return w.layers[layer].Apply(w.set.Values[layer][observation]) })
	if err := f.fill(ctx, c); err != nil {
		return err
	}
	products, trend := make([]float64, len(terms)), make([]float64, len(terms))
	for i, term := range terms {
		products[i] = f.inner(term, c)
	}
	for i, term := range terms {
		trend[i] = floats.Dot(w.trendCovariance.RawRowView(i), products)
		c.addScaled(-trend[i], term)
	}
	if floats.Norm(trend, 1) > 1 { // it has magnified the errors of its terms
		if err := f.fill(ctx, c); err != nil {
			return err
		}
	}
	coefficients, err := f.exact.coefficients(c.table)
	if err != nil {
		return err
	}
	w.trend = append(w.trend, trend)
	w.coefficients = append(w.coefficients, coefficients)

	residual, sampled := w.sampleResidual(c, coefficients)
	residual = max(residual, f.worstResidual(c))
	if !(residual <= w.options.Tolerance) {
		return f.unsettled(residual)
	}
	f.check.Residual = max(f.check.Residual, residual)
	f.check.Checked += sampled + len(f.entry)
	return nil
}

// sampleResidual is the most that the table differs, at a sample of its entries, from its kriging by the model's exact sums.
func (w *window) sampleResidual(c *column, coefficients *mat.Dense) (worst float64, sampled int) {
	const sampleSteps, sampleStations = 8, 8
	spread := func(i, count, size int) int { return (2*i + 1) * size / (2 * count) }
	steps, times := make([]int, min(sampleSteps, len(w.times))), []float64(nil)
	for i := range steps {
		steps[i] = spread(i, len(steps), len(w.times))
		times = append(times, w.times[steps[i]])
	}
	var duals mat.Dense
	duals.Mul(w.timeWeights(times, w.timeCovariances(times)), coefficients)
	covariances, count := make([]float64, len(w.stations)), min(sampleStations, len(w.stations))
	for i := range count {
		station := spread(i, count, len(w.stations))
		for other := range covariances {
			covariances[other] = w.covariance.exactlyInSpace(w.stations[station], w.stations[other])
		}
		for row, step := range steps {
			sum := floats.Dot(duals.RawRowView(row), covariances) + w.q.noise*c.weights.At(step, station)
			worst = max(worst, math.Abs(sum-c.table.At(step, station)))
		}
	}
	return worst, count * len(steps)
}
