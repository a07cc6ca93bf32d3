package stvmfm

import (
	"cmp"
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/parallel"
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

	// So does the room for their semivariances and outcomes, since fresh memory is slow to touch.
	scratch                *host.Batch
	gammaRoom, outcomeRoom *host.Buffer
	scratchLanes           int
}

func (e *deviceEngine) release() {
	e.lasting.Release()
	e.scratch.Release()
}

func (e *deviceEngine) allocReals(b *host.Batch, count int) *host.Buffer {
	return b.Alloc(count * e.session.RealSize())
}

func (e *deviceEngine) tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(int, []tally)) error {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	tallies := make([]tally, classes.classes())
	parts := e.cutToFill(plan, len(tallies))
	items := len(parts.group)
	if items == 0 {
		return b.Err()
	}
	rectangles, places, values := host.Upload(b, parts.rectangles), b.Wides(points.places), b.Reals(points.values)
	noise := b.Reals(points.noise)
	launches := 1 + (items-1)/(talliesAtOnce/len(tallies))
	most, perItem := 1+(items-1)/launches, (len(tallies)+1)*tallyFields
	buffer, sums := e.allocReals(b, most*perItem), make([]float64, most*perItem)
	const turnCost = 6
	launch := host.Launch{
		Program: e.program, Kernel: "tally_pairs",
		Cost:  turnCost * (1 + parts.pairs()/items) * pairTurns(points.layers),
		Turns: len(tallies) + 1 + parts.mostLoad*pairTurns(points.layers),
	}
	for first := 0; first < items; first += most {
		count := min(most, items-first)
		launch.Items = count
		b.Run(launch, count, host.Upload(b, parts.first[first:first+count+1]), rectangles, points.stride, places, points.layers, values,
			noise, 1/classes.width, classes.bins, classes.directions, buffer)
		b.ReadReals(buffer, sums[:count*perItem])
		if b.Err() != nil {
			break
		}
		for item := range count {
			for class := range tallies {
				sum := sums[item*perItem+class*tallyFields:]
				tallies[class] = tally{sum[0], sum[1], sum[2], sum[3]}
			}
			receive(parts.group[first+item], tallies)
		}
	}
	return b.Err()
}

// cutToFill cuts the items of a plan until they fill the device, but leaves each more pairs than tallies.
// The groups of the new plan are the items of the old one.
func (e *deviceEngine) cutToFill(plan *pairPlan, tallies int) *pairPlan {
	const groupsPerUnit = 4
	units := parallel.UnitsToFill(e.session.Device.Kind == host.CPU, e.session.Device.Units)
	load := max(tallies, plan.pairs()/(groupsPerUnit*units*e.program.Group))
	if load >= plan.mostLoad {
		whole := *plan
		whole.group = make([]int, len(plan.group))
		for item := range whole.group {
			whole.group[item] = item
		}
		return &whole
	}
	parts := &pairPlan{mostLoad: load}
	for item := range plan.group {
		for r := range slices.Chunk(plan.rectangles[4*plan.first[item]:4*plan.first[item+1]], 4) {
			parts.add(item, int(r[0]), int(r[1]), int(r[2]), int(r[3]))
		}
	}
	parts.first = append(parts.first, int32(len(parts.rectangles)/4))
	return parts
}

// pairs counts those of the rectangles, which have none on or below the diagonal.
func (p *pairPlan) pairs() (count int) {
	among := func(from, to int32) int { return int(max(0, to-from)) * int(to-from-1) / 2 }
	for r := range slices.Chunk(p.rectangles, 4) {
		a, b, c, d := r[0], r[1], r[2], r[3]
		count += among(a, d) - among(b, d) - among(a, c) + among(b, c)
	}
	return count
}

// lanes is the number of probes, rounded up to whole vectors.
func (e *deviceEngine) lanes(p *probes) int {
	return (p.count() + e.session.Width - 1) / e.session.Width * e.session.Width
}

// runRows launches a kernel that has an item for each row and vector of probes.
func (e *deviceEngine) runRows(b *host.Batch, launch host.Launch, rows int, p *probes, args ...any) {
	launch.Program = e.program
	launch.Items = rows * e.lanes(p) / e.session.Width
	b.Run(launch, append([]any{rows, e.lanes(p)}, args...)...)
}

func (e *deviceEngine) semivariances(b *host.Batch, lags *host.Buffer, count int, p *probes, gammas *host.Buffer) {
	kinds := p.kinds()
	structures := len(kinds) / 2
	fields, cubics := p.fields(e.lanes(p))
	launch := host.Launch{Kernel: "semivariances", Cost: 60 * structures, Turns: structures + 1}
	e.runRows(b, launch, count, p, structures, host.Upload(b, kinds), b.Reals(fields), b.Reals(cubics), lags, gammas)
}

func (e *deviceEngine) misfits(bins *surface, p *probes) ([]float64, error) {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	count := len(bins.lags)
	modelled, buffer := e.allocReals(b, count*e.lanes(p)), e.allocReals(b, e.lanes(p))
	e.semivariances(b, uploadLags(b, bins.lags, p.units), count, p, modelled)
	launch := host.Launch{Kernel: "misfits", Cost: 40 * count, Turns: count + 1}
	e.runRows(b, launch, 1, p, count, modelled, b.Reals(bins.gammas), b.Reals(bins.weights), buffer)
	misfits := make([]float64, p.count())
	b.ReadReals(buffer, misfits)
	return misfits, b.Err()
}

func (e *deviceEngine) fitSills(c *curves, p *probes, nugget, psill float64) (byProbe, error) {
	b := e.session.Batch(e.ctx)
	defer b.Release()
	var fits byProbe
	fits.resize(3*c.count(), p.count(), e.lanes(p))
	rises, buffer := e.allocReals(b, len(c.lags)*e.lanes(p)), e.allocReals(b, len(fits.values))
	e.semivariances(b, uploadLags(b, c.lags, p.units), len(c.lags), p, rises)
	launch := host.Launch{Kernel: "fit_sills", Cost: 20 * len(c.lags) / c.count(), Turns: 3 * (c.longest() + 1)}
	e.runRows(b, launch, c.count(), p, host.Upload(b, c.first), rises, b.Reals(c.gammas), b.Reals(c.weights), nugget, psill, buffer)
	b.ReadReals(buffer, fits.values)
	return fits, b.Err()
}

// trialTurns bounds the loops of the largest trial, unrolled or not.
const trialTurns = mostNeighbours * mostNeighbours * (mostNeighbours/2 + 6)

// load puts trials on the device, with room for the probes.
func (e *deviceEngine) load(t *trials, p *probes) error {
	if e.loaded != t {
		b := e.lasting
		b.Release()
		headers := make([]int32, 0, 5*len(t.list))
		for _, trial := range t.list {
			headers = append(headers,
				int32(trial.size), int32(trial.columns), int32(trial.firstPair), int32(trial.firstValue), int32(trial.firstRow))
		}
		e.headers, e.pairs = host.Upload(b, headers), host.Upload(b, t.pairs)
		e.lags, e.increments = uploadLags(b, t.lags, p.units), b.Reals(t.increments)
		e.loaded, e.scratchLanes = t, 0
	}
	if lanes := e.lanes(p); lanes > e.scratchLanes {
		e.scratch.Release()
		e.gammaRoom, e.outcomeRoom = e.allocReals(e.scratch, len(t.lags)*lanes), e.allocReals(e.scratch, t.rows*lanes)
		e.scratchLanes = lanes
	}
	return cmp.Or(e.lasting.Err(), e.scratch.Err())
}

func (e *deviceEngine) predictTrials(t *trials, p *probes) (byProbe, error) {
	if err := e.load(t, p); err != nil {
		return byProbe{}, err
	}
	b := e.session.Batch(e.ctx)
	defer b.Release()
	e.semivariances(b, e.lags, len(t.lags), p, e.gammaRoom)
	team := 1 // the work-items of one system, as in cl/fit_trial.h
	if e.session.Width == 1 {
		team = e.program.Group
	}
	b.Run(host.Launch{
		Program: e.program, Kernel: "predict_trials", Items: len(t.list) * e.lanes(p) / e.session.Width * team,
		Cost: 16 * len(t.pairs) / len(t.list) / team, Turns: trialTurns,
	}, len(t.list), e.lanes(p), e.headers, e.pairs, e.gammaRoom, e.increments, e.outcomeRoom)
	e.outcomes.resize(t.rows, p.count(), e.lanes(p))
	b.ReadReals(e.outcomeRoom, e.outcomes.values)
	return e.outcomes, b.Err()
}
