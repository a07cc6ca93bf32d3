package panel

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

const streams = 3 // STREAMS of cl/panel.h

// deviceWorkspace runs cl/panel_products.cl and cl/panel_targets.cl.
type deviceWorkspace struct {
	session      *host.Session
	batch        *host.Batch
	products     *host.Program
	lanes, depth int    // LANES and DEPTH of the kernels
	fewestTiles  int    // of a product that is summed in tiles, and not entry by entry
	mostTurns    int    // of a work-item of gaps, unless one block of rows takes more
	buildFailure *error // shared with nested workspaces
}

func newDeviceWorkspace(ctx context.Context, session *host.Session) (workspace, error) {
	d := &deviceWorkspace{session: session, batch: session.Batch(ctx), lanes: session.Group, depth: 4, buildFailure: new(error)}
	if session.Width == 1 || session.Width*session.RealSize() == 64 {
		d.depth = 8 // a GPU and AVX-512 have the registers for it
	}
	if session.Width == 1 {
		d.fewestTiles = session.Device.Units
	}
	d.mostTurns = 1 << 18
	for session.Device.CutsLoopsShort(2 * d.mostTurns) {
		d.mostTurns /= 2
	}
	var err error
	d.products, err = session.Program("panel_products.cl", host.Macros{"LANES": d.lanes, "DEPTH": d.depth})
	if err != nil {
		return nil, err
	}
	return d, nil
}

func (d *deviceWorkspace) nested() workspace {
	inner := *d
	inner.batch = d.batch.Nested()
	return &inner
}

func (d *deviceWorkspace) release()   { d.batch.Release() }
func (d *deviceWorkspace) err() error { return cmp.Or(*d.buildFailure, d.batch.Err()) }

func (d *deviceWorkspace) stripWidth() int        { return streams * d.lanes * d.session.Width }
func (d *deviceWorkspace) strips(columns int) int { return indices.CeilDiv(columns, d.stripWidth()) }

func (d *deviceWorkspace) alloc(reals int) *host.Buffer {
	return d.batch.Alloc(reals * d.session.RealSize())
}

func (d *deviceWorkspace) inStrips(rows, columns int) operand {
	return operand{rows: rows, columns: columns, buffer: d.alloc(rows * d.strips(columns) * d.stripWidth())}
}

func (d *deviceWorkspace) run(kernel string, tiles, cost, turns int, args ...any) {
	if d.err() == nil {
		d.batch.Run(host.Launch{Program: d.products, Kernel: kernel, Items: tiles * d.lanes, Cost: cost, Turns: turns}, args...)
	}
}

func (d *deviceWorkspace) left(m *mat.Dense) operand {
	rows, columns := m.Dims()
	return operand{rows: rows, columns: columns, buffer: d.batch.Reals(entries(m))}
}

func (d *deviceWorkspace) right(m *mat.Dense) operand {
	rows, columns := m.Dims()
	width := d.stripWidth()
	packed := make([]float64, d.strips(columns)*rows*width)
	for i := range rows {
		for strip := range d.strips(columns) {
			copy(packed[(strip*rows+i)*width:][:width], m.RawRowView(i)[strip*width:])
		}
	}
	return operand{rows: rows, columns: columns, buffer: d.batch.Reals(packed)}
}

func (d *deviceWorkspace) semivariances(c *covariance, stations []variogram.Lag, targets *stdom.Targets, block bool) operand {
	const run, semivarianceCost = 64, 40
	result, fields := d.inStrips(len(stations)+1, targets.Len()), [][]float64{targets.X, targets.Y}
	if targets.Z != nil {
		fields = append(fields, targets.Z)
	}
	axes, sides := len(fields), 0
	if block {
		sides = 2 + min(1, targets.Up.Len())
		fields = append(fields, variogram.BlockFields(targets, sides, axes)...)
	}
	macros := c.space.Macros(axes, sides)
	macros["LANES"], macros["DRIFTS"] = d.lanes, 0
	program, err := d.session.Program("panel_targets.cl", macros)
	if err != nil {
		*d.buildFailure = err
		return result
	}
	var places []float64
	for _, station := range stations {
		places = variogram.AppendPlace(places, d.session, axes, station)
	}
	vectors, terms := d.strips(targets.Len())*streams*d.lanes, run*variogram.BlockPoints(sides)
	model, tables := c.space.Upload(d.batch)
	d.batch.Run(host.Launch{
		Program: program, Kernel: "semivariances", Items: vectors * indices.CeilDiv(result.rows, run),
		Cost: terms * semivarianceCost, Turns: terms * c.space.Turns(),
	}, vectors, len(stations), run, d.batch.Reals(places), model, tables,
		targets.Len(), 0, (*host.Buffer)(nil), d.batch.Wides(fields...), result.buffer)
	return result
}

func (d *deviceWorkspace) multiply(left, right operand, inStrips bool, result *host.Buffer) {
	kernel, tiles, cost := "multiply", d.strips(right.columns)*indices.CeilDiv(left.rows, d.depth), left.columns*d.depth*streams
	if tiles < d.fewestTiles {
		kernel, tiles, cost = "multiply_entries", indices.CeilDiv(left.rows*right.columns, d.lanes), left.columns
	}
	d.run(kernel, tiles, cost, left.columns, left.rows, left.columns, right.columns, inStrips, left.buffer, right.buffer, result)
}

func (d *deviceWorkspace) product(left, right operand) operand {
	result := d.inStrips(left.rows, right.columns)
	d.multiply(left, right, true, result.buffer)
	return result
}

func (d *deviceWorkspace) productInto(result *mat.Dense, left, right operand) {
	buffer := d.alloc(left.rows * right.columns)
	d.multiply(left, right, false, buffer)
	d.batch.ReadReals(buffer, entries(result))
}

func (d *deviceWorkspace) square(right operand) {
	stripRows := d.strips(right.columns) * right.rows
	d.run("square", stripRows, 0, 0, stripRows, right.buffer)
}

func (d *deviceWorkspace) gapsInto(result *mat.Dense, roots []*gapRoot, bands int, weights operand) {
	var starts, members []int32
	size, most := 0, 0
	for _, root := range roots {
		starts = append(starts, int32(len(members)), int32(size))
		members = append(members, root.members...)
		count := len(root.members)
		size += len(root.shares)
		for first := 0; first < count; first += d.depth {
			size += d.depth * min(first+d.depth, count)
		}
		most = max(most, count)
	}
	starts = append(starts, int32(len(members)))
	if most == 0 {
		result.Zero()
		return
	}
	reals := d.batch.Stream(size * d.session.RealSize())
	for _, root := range roots {
		d.streamRoot(reals, root)
	}
	buffer := d.alloc(len(roots) * weights.columns)
	buffers := []any{host.Upload(d.batch, starts), host.Upload(d.batch, members), reals.Finish(), weights.buffer, buffer}
	for first, end := 0, 0; first < most; first = end {
		var terms int
		end, terms = d.sectionOfRoot(first, most, bands)
		sizes := []any{len(roots), weights.columns, weights.rows / bands, bands, first, end}
		d.run("gaps", d.strips(weights.columns)*len(roots), terms*(d.depth+bands)*streams, terms*(1+bands), append(sizes, buffers...)...)
		if first == 0 {
			d.batch.ReadReals(buffer, entries(result))
			continue
		}
		section := make([]float64, len(entries(result)))
		d.batch.ReadReals(buffer, section)
		floats.Add(entries(result), section)
	}
}

// sectionOfRoot takes as many blocks of a root's rows, from first on, as one launch may. It counts their columns.
func (d *deviceWorkspace) sectionOfRoot(first, rows, bands int) (end, terms int) {
	for end = first; end < rows; end += d.depth {
		if terms > 0 && (terms+end+d.depth)*(1+bands) > d.mostTurns {
			break
		}
		terms += end + d.depth
	}
	return end, terms
}

// streamRoot lays out one time's reals for the kernel gaps.
func (d *deviceWorkspace) streamRoot(reals *host.Stream, root *gapRoot) {
	for _, share := range root.shares {
		reals.Real(share)
	}
	count := len(root.members)
	for first := 0; first < count; first += d.depth {
		for column := range min(first+d.depth, count) {
			for row := first; row < first+d.depth; row++ {
				if column <= row && row < count {
					reals.Real(root.row(row)[column])
				} else {
					reals.Real(0)
				}
			}
		}
	}
}
