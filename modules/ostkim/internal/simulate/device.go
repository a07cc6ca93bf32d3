package simulate

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// device holds a Sampler's rows on an OpenCL device.
type device struct {
	session  *host.Session
	program  *host.Program
	resident *host.Batch

	observations, width, terms                             int
	order, neighbours, weights, deviations, numbers, drift *host.Buffer

	// A launch draws the rows of the order from one of these to the next.
	launches []int
}

func newDevice(ctx context.Context, session *host.Session, w *weighing, graph *vecchia.Graph, numbers []int32, t *trend) (*device, error) {
	program, err := session.Program("simulate.cl", nil)
	if err != nil {
		return nil, err
	}
	b := session.Batch(context.Background()) // it outlives the call that makes it
	d := &device{session: session, program: program, resident: b, observations: graph.First, width: graph.Width, terms: t.terms}
	var order []int32
	if d.inWaves() {
		order, d.launches = waves(graph)
	} else {
		order, d.launches = runs(graph, &session.Device)
	}
	d.order, d.neighbours, d.numbers = host.Upload(b, order), host.Upload(b, graph.Neighbours), host.Upload(b, numbers)
	if t.terms > 0 {
		d.drift = b.Reals(t.values[:graph.First*t.terms])
	}
	if err := cmp.Or(d.uploadWeights(ctx, w, graph), b.Err()); err != nil {
		b.Release()
		return nil, err
	}
	return d, nil
}

// uploadWeights sends each block of rows while the next is solved.
func (d *device) uploadWeights(ctx context.Context, w *weighing, graph *vecchia.Graph) (err error) {
	weights := d.resident.Stream(len(graph.Neighbours) * d.session.RealSize())
	deviations := make([]float64, 0, graph.Rows())
	var sending sync.WaitGroup
	defer sending.Wait()
	var block, other *vecchia.Factor
	for from, end := graph.First, graph.First+graph.Rows(); from < end; from += vecchia.BlockRows {
		if block, err = w.solve(ctx, from, min(from+vecchia.BlockRows, end), block); err != nil {
			return err
		}
		deviations = w.appendDeviations(deviations, block)
		sending.Wait()
		if err := d.resident.Err(); err != nil {
			return err
		}
		solved := block.Weights
		sending.Go(func() {
			for _, weight := range solved {
				weights.Real(weight)
			}
		})
		block, other = other, block
	}
	sending.Wait()
	d.weights, d.deviations = weights.Finish(), d.resident.Reals(deviations)
	return nil
}

// inWaves is for a GPU, which needs more work-items than there are realisations.
func (d *device) inWaves() bool { return d.session.Width == 1 }

// turnsOfRow errs on the high side.
func turnsOfRow(width int) int { return width/2 + 64 }

// runs keeps the path's order, in which a CPU finds most neighbours in its cache.
func runs(g *vecchia.Graph, device *host.Device) (order []int32, starts []int) {
	length := max(1, (1<<21)/g.Width)
	for length > 1 && device.CutsLoopsShort(length*turnsOfRow(g.Width)) {
		length /= 2
	}
	for start := 0; start < g.Rows(); start += length {
		starts = append(starts, start)
	}
	return indices.Below(g.Rows()), append(starts, g.Rows())
}

// waves puts each row into the first wave after those of its neighbours.
func waves(g *vecchia.Graph) (order []int32, starts []int) {
	wave := make([]int32, g.Rows())
	for row := range wave {
		for _, neighbour := range g.Row(row) {
			if int(neighbour) >= g.First {
				wave[row] = max(wave[row], wave[int(neighbour)-g.First]+1)
			}
		}
	}
	return indices.ByKey(wave, int(slices.Max(wave))+1)
}

// deviceField is the memory of some Draws on a device. It passes from one batch of realisations to the next, since
// fresh pages would cost a CPU as much as the sweep.
type deviceField struct {
	owner  *host.Batch
	buffer *host.Buffer
	size   int // in reals
}

func (f *deviceField) release() {
	if f.owner != nil {
		f.owner.Release()
	}
	*f = deviceField{}
}

func (f *deviceField) reserve(session *host.Session, size int) error {
	if f.size >= size {
		return nil
	}
	f.release()
	owner := session.Batch(context.Background())
	buffer := owner.Alloc(size * session.RealSize())
	if err := owner.Err(); err != nil {
		owner.Release()
		return err
	}
	*f = deviceField{owner, buffer, size}
	return nil
}

// sweep gives some Draws their values, of which there are so many.
func (d *device) sweep(ctx context.Context, stream Stream, firstRealisation, size int, draws *Draws) error {
	if err := draws.onDevice.reserve(d.session, size); err != nil {
		return err
	}
	b := d.session.Batch(ctx)
	defer b.Release()
	vectors, field := draws.vectors(), draws.onDevice.buffer
	var coefficients *host.Buffer
	if d.terms > 0 {
		coefficients = b.Reals(slices.Concat(draws.coefficients...))
	}
	b.Run(host.Launch{Program: d.program, Kernel: "start", Items: d.observations * vectors, Turns: d.terms},
		d.observations, vectors, d.terms, d.drift, coefficients, draws.pointStride, draws.vectorStride, field)
	for i, first := range d.launches[:len(d.launches)-1] {
		end := d.launches[i+1]
		run := end - first
		if d.inWaves() {
			run = 1
		}
		launch := host.Launch{
			Program: d.program, Kernel: "sweep", Items: (end - first) / run * vectors,
			Cost: run * (4*d.width + 300), Turns: run * turnsOfRow(d.width),
		}
		b.Run(launch, first, end, run, d.order, d.observations, d.width, d.neighbours, d.weights, d.deviations, d.numbers,
			stream.Seed, stream.Layer, firstRealisation, vectors, draws.pointStride, draws.vectorStride, field)
	}
	draws.values = b.ViewReals(field, size, draws.values)
	return b.Err()
}
