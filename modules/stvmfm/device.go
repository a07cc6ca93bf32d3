package stvmfm

import (
	"context"

	"github.com/krigo/krigo/host"
)

// deviceEngine launches the kernels of cl/fit.cl.
type deviceEngine struct {
	ctx     context.Context
	session *host.Session
	program *host.Program

	// The trials stay on the device from one call to the next.
	lasting                          *host.Batch
	loaded                           *trials
	headers, pairs, lags, increments *host.Buffer
	outcomes                         byProbe
}

func (e *deviceEngine) release() { e.lasting.Release() }

func (e *deviceEngine) allocReals(b *host.Batch, count int) *host.Buffer {
	return b.Alloc(count * e.session.RealSize())
}

func (e *deviceEngine) tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(int, []tally)) error {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	rectangles, places, values := host.Upload(b, plan.rectangles), b.Wides(points.places), b.Reals(points.values)
	tallies := make([]tally, classes.classes())
	perItem := (len(tallies) + 1) * tallyFields
	most := min(talliesAtOnce/len(tallies), len(plan.group))
	buffer, sums := e.allocReals(b, most*perItem), make([]float64, most*perItem)
	for first := 0; first < len(plan.group); first += most {
		count := min(most, len(plan.group)-first)
		b.Run(host.Launch{Program: e.program, Kernel: "tally_pairs", Items: count, Cost: 8 * itemWork},
			count, host.Upload(b, plan.first[first:first+count+1]), rectangles, points.stride, places, points.layers, values,
			1/classes.width, classes.bins, classes.directions, buffer)
		if b.ReadReals(buffer, sums[:count*perItem]); b.Err() != nil {
			break
		}
		for item := range count {
			for class := range tallies {
				sum := sums[item*perItem+class*tallyFields:]
				tallies[class] = tally{sum[0], sum[1], sum[2], sum[3]}
			}
			receive(first+item, tallies)
		}
	}
	return b.Err()
}

func uploadLags(b *host.Batch, lags []lag) *host.Buffer {
	flat := make([]float64, 0, lagFields*len(lags))
	for _, l := range lags {
		flat = append(flat, l.eastEast, l.eastNorth, l.northNorth, l.upUp, l.time)
	}
	return b.Reals(flat)
}

// lanes is the number of probes, rounded up to whole vectors.
func (e *deviceEngine) lanes(p *probes) int {
	return (len(p.fields) + e.session.Width - 1) / e.session.Width * e.session.Width
}

// runRows launches a kernel that has an item for each row and vector of probes.
func (e *deviceEngine) runRows(b *host.Batch, kernel string, rows, cost int, p *probes, args ...any) {
	launch := host.Launch{Program: e.program, Kernel: kernel, Items: rows * e.lanes(p) / e.session.Width, Cost: cost}
	b.Run(launch, append([]any{rows, e.lanes(p)}, args...)...)
}

func (e *deviceEngine) semivariances(b *host.Batch, lags *host.Buffer, count int, p *probes) *host.Buffer {
	lanes, structures := e.lanes(p), len(p.structures)/2
	fields := make([]float64, lanes*len(p.fields[0]))
	for lane := range lanes {
		for i, value := range p.fields[min(lane, len(p.fields)-1)] {
			fields[i*lanes+lane] = value
		}
	}
	gammas := e.allocReals(b, count*lanes)
	e.runRows(b, "semivariances", count, 60*structures, p,
		structures, host.Upload(b, p.structures), b.Reals(fields), b.Reals(p.tables), lags, gammas)
	return gammas
}

func (e *deviceEngine) misfits(bins *surface, p *probes) ([]float64, error) {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	count := len(bins.lags)
	modelled, buffer := e.semivariances(b, uploadLags(b, bins.lags), count, p), e.allocReals(b, e.lanes(p))
	e.runRows(b, "misfits", 1, 40*count, p, count, modelled, b.Reals(bins.gammas), b.Reals(bins.weights), buffer)
	misfits := make([]float64, len(p.fields))
	b.ReadReals(buffer, misfits)
	return misfits, b.Err()
}

func (e *deviceEngine) fitSills(c *curves, p *probes, nugget, psill float64) (byProbe, error) {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	var fits byProbe
	fits.resize(3*c.count(), len(p.fields), e.lanes(p))
	rises, buffer := e.semivariances(b, uploadLags(b, c.lags), len(c.lags), p), e.allocReals(b, len(fits.values))
	e.runRows(b, "fit_sills", c.count(), 20*len(c.lags)/c.count(), p,
		host.Upload(b, c.first), rises, b.Reals(c.gammas), b.Reals(c.weights), nugget, psill, buffer)
	b.ReadReals(buffer, fits.values)
	return fits, b.Err()
}

func (e *deviceEngine) predictTrials(t *trials, p *probes) (byProbe, error) {
	if b := e.lasting; e.loaded != t {
		b.Release()
		headers := make([]int32, 0, 5*len(t.list))
		for _, trial := range t.list {
			headers = append(headers,
				int32(trial.size), int32(trial.columns), int32(trial.firstPair), int32(trial.firstValue), int32(trial.firstRow))
		}
		e.loaded, e.headers, e.pairs = t, host.Upload(b, headers), host.Upload(b, t.pairs)
		e.lags, e.increments = uploadLags(b, t.lags), b.Reals(t.increments)
	}
	if err := e.lasting.Err(); err != nil {
		return byProbe{}, err
	}
	b := e.session.Batch(e.ctx)
	defer b.Release()
	e.outcomes.resize(t.rows, len(p.fields), e.lanes(p))
	gammas, buffer := e.semivariances(b, e.lags, len(t.lags), p), e.allocReals(b, len(e.outcomes.values))
	e.runRows(b, "predict_trials", len(t.list), 16*len(t.pairs)/len(t.list), p, e.headers, e.pairs, gammas, e.increments, buffer)
	b.ReadReals(buffer, e.outcomes.values)
	return e.outcomes, b.Err()
}
