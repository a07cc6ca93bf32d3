package krige

import (
	"context"
	"maps"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
)

// denseStreams is STREAMS of cl/dense.cl.
func denseStreams(session *host.Session) int {
	if session.Width == 1 {
		return 1
	}
	return 3
}

// denseFactor is a large system's factor on the device.
type denseFactor struct {
	program          *host.Program
	owner            *host.Batch
	buffer           *host.Buffer
	panel            int
	increments, size int // padded to whole panels
}

// FactorBytes is the size of the factor of a system of n observations. A device and the host each hold one.
func FactorBytes(n int) int { return (n + 48) * (n + 48) / 2 * 8 }

func (f *denseFactor) panelStart(panel int) int { return panel * (panel + 1) / 2 * f.panel * f.panel }

// factorise solves a system: the factor on the device, and the few dual weights on the host.
func (d *device) factorise(ctx context.Context, s *system) (*denseFactor, error) {
	f := &denseFactor{panel: max(8, d.session.Width)}
	if d.session.Width == 1 {
		f.panel = 16
	}
	macros := maps.Clone(d.macros)
	delete(macros, "COLUMN_BLOCK")
	delete(macros, "MAX_WIDTH")
	macros["PANEL"] = f.panel
	program, err := d.session.Program("dense.cl", macros)
	if err != nil {
		return nil, err
	}
	f.program = program
	var origin float64 // of the times, so that single precision keeps their differences
	if d.set.Timed {
		origin = s.places[0][3]
	}
	var absent int
	for drift := range s.drift {
		if s.lacksVariable(drift) {
			absent |= 1 << drift
		}
	}
	f.increments = indices.RoundUp(max(1, s.Positive), f.panel)
	f.size = f.increments + indices.RoundUp(len(s.drift), f.panel)
	reals := f.panelStart(f.size / f.panel)
	f.owner = d.session.Batch(ctx)
	f.buffer = f.owner.Alloc(reals * d.session.RealSize())

	b := f.owner.Nested()
	defer b.Release()
	const section = 256 // columns
	fill := host.Launch{
		Program: f.program, Kernel: "fill", Items: f.size / d.session.Width * indices.CeilDiv(f.size, section),
		Cost: section * semivarianceCost / 2, Turns: section * d.variogram.Turns(), // half of the items lie above the diagonal
	}
	b.Run(fill, f.size, section, f.increments, len(s.observations), absent, b.Reals(d.denseObservations(s, origin)), f.buffer, d.model, d.tables)
	f.decompose(b, d.session)
	if b.Err() == nil {
		panels := make([]float64, reals)
		b.ReadReals(f.buffer, panels)
		s.minRelativePivot = s.Adopt(f.unpack(panels, s))
	}
	if err := b.Err(); err != nil {
		f.owner.Release()
		return nil, err
	}
	s.weigh()
	return f, nil
}

// decompose is a left-looking Cholesky factorisation, a band of columns at a time.
func (f *denseFactor) decompose(b *host.Batch, session *host.Session) {
	const band = 64
	streams := denseStreams(session)
	depth, group := 4, f.program.Group // DEPTH of cl/dense.cl
	if session.Width == 1 || session.Width*session.RealSize() == 64 {
		depth = 8
	}
	tiles := func(from int) int { return indices.CeilDiv(f.size-from, streams*session.Width*group) * group }
	for from, to := 0, 0; from < f.size; from = to {
		to = min(from+band, f.size)
		if from < f.increments {
			to = min(to, f.increments)
		}
		b.Run(host.Launch{Program: f.program, Kernel: "update", Items: tiles(from) * (to - from) / depth, Cost: from * depth * streams},
			f.size, f.increments, from, to, f.buffer)
		b.Run(host.Launch{Program: f.program, Kernel: "pivot", Items: group}, from, to, f.buffer)
		b.Run(host.Launch{Program: f.program, Kernel: "finish", Items: tiles(to), Cost: band * band * streams}, f.size, from, to, f.buffer)
	}
}

// unpack turns the panels into rows without padding, in place.
func (f *denseFactor) unpack(panels []float64, s *system) [][]float64 {
	var rows [][]float64
	var byColumn []float64
	for panel := range f.size / f.panel {
		own, length := panels[f.panelStart(panel):f.panelStart(panel+1)], (panel+1)*f.panel
		byColumn = append(byColumn[:0], own...)
		for i := range f.panel {
			row := own[i*length:][:length]
			for k := range row {
				row[k] = byColumn[k*f.panel+i]
			}
			if number := panel*f.panel + i; number < s.Positive {
				rows = append(rows, row)
			} else if number >= f.increments && len(rows) < s.size() {
				rows = append(rows, slices.Delete(row, s.Positive, f.increments))
			}
		}
	}
	return rows
}

// denseObservations lays out the observations of cl/dense.cl.
func (d *device) denseObservations(s *system, time float64) []float64 {
	var reals []float64
	for i, p := range s.places {
		p[3] -= time
		reals = append(d.appendPlace(reals, p), s.toReference[i], s.noise[i])
		for _, drift := range s.drift {
			if i == 0 {
				reals = append(reals, drift[0])
			} else {
				reals = append(reals, drift[i]-drift[0])
			}
		}
	}
	return reals
}

// residentOperator is a large system's operator on the device.
type residentOperator struct {
	owner               *host.Batch
	layout              operatorLayout
	reals, observations *host.Buffer // the observations only where the variance needs the factor
}

func (d *device) upload(op *operator) (*residentOperator, error) {
	b := d.session.Batch(context.Background())
	r := &residentOperator{owner: b, layout: d.operatorLayout(len(op.terms), op.root != nil)}
	r.reals = b.Reals(d.pack(op, r.layout))
	if d.options.Variance && op.root == nil {
		r.observations = b.Reals(d.denseObservations(op.system, op.time))
	}
	if err := b.Err(); err != nil {
		b.Release()
		return nil, err
	}
	return r, nil
}

func (w *deviceTile) predictLarge(ctx context.Context, g int) error {
	d := w.device
	return d.largeOnDevice.use(ctx, w.requestOf(g), func(l *largeSystem) error {
		w.verdict[g] = l.outcome
		if l.outcome != solved {
			return nil
		}
		b, op := w.batch.Nested(), l.resident
		defer b.Release()
		w.evaluate(b, w.appendPieces(nil, op.layout, 0, len(l.operator.terms), g), op.reals, op.layout)
		if op.observations != nil {
			_, first := w.groups.Starts(g)
			begin, end := int(first), int(first)+len(w.groups.Targets(g))
			d.variance(b, l, varianceJob{begin, end, false, op.observations, d.columns(), w.budget}, w.modelTile)
		}
		return b.Err()
	})
}
