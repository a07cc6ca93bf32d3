package krige

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// device is the OpenCL engine of a Kriger.
type device struct {
	*Kriger
	session     *host.Session
	macros      host.Macros
	program     *host.Program
	limitsLoops bool
	admitted    chan struct{} // holds a token for each tile on a GPU; nil on a CPU

	resident                         *host.Batch // owns the buffers below
	model, tables, records, stations *host.Buffer
}

func newDevice(k *Kriger, session *host.Session) (*device, error) {
	v := k.variogram
	d := &device{Kriger: k, session: session, limitsLoops: session.Device.CutsLoopsShort(math.MaxInt)}
	if session.Device.Kind != host.CPU {
		d.admitted = make(chan struct{}, tilesOnGPU)
	}
	d.macros = v.Macros(d.axes(), k.blockDimensions())
	d.macros["DRIFTS"] = len(k.drift)
	d.macros["COLUMN_BLOCK"] = min(k.columns(), 16)
	d.macros["NOISY"] = asInt(k.set.Noise != nil)
	d.macros["KNOWN_MEAN"] = k.knownMeans()
	d.macros["MAX_WIDTH"] = maxWidth
	if session.Width == 1 && !k.options.Variance {
		d.macros["MAX_WIDTH"] = k.firstTerm() + 1 // spares a GPU the private memory; a processor is spared a compile
	}
	program, err := session.Program("kriging.cl", d.macros)
	if err != nil {
		return nil, err
	}
	d.program = program
	b := session.Batch(context.Background())
	d.resident = b
	d.model, d.tables = v.Upload(b)
	d.records = b.Wides(d.recordWides())
	if k.set.Timed {
		d.stations = host.Upload(b, k.set.Station)
	}
	if err := b.Err(); err != nil {
		b.Release()
		return nil, err
	}
	return d, nil
}

func (d *device) axes() int { return variogram.Axes(d.set) }

func (d *device) placeSize() int { return variogram.PlaceSize(d.session, d.axes()) }

func (d *device) appendPlace(reals []float64, p lag) []float64 {
	return variogram.AppendPlace(reals, d.session, d.axes(), p)
}

// recordWides lays out the records of cl/system.h.
func (d *device) recordWides() []float64 {
	set := d.set
	wides := make([]float64, 0, set.Len()*(d.axes()+2+len(d.drift)+len(d.layers)))
	for o, station := range set.Station {
		x, y, z := set.Sites.At(int(station))
		wides = append(wides, []float64{x, y, z}[:d.axes()]...)
		if d.variogram.Timed() || d.isCokriging() {
			wides = append(wides, set.Times[set.Step[o]])
		}
		if set.Noise != nil {
			wides = append(wides, d.noise(int32(o)))
		}
		for i, s := range d.drift {
			wides = append(wides, s.Apply(set.Drift[i][o]))
		}
		for i, s := range d.layers {
			wides = append(wides, s.Apply(set.Values[i][o]))
		}
	}
	return wides
}

// deviceTile is a tile on its way through the device.
type deviceTile struct {
	*tile
	*device
	batch     *host.Batch
	budget    int // bytes of working memory
	results   *host.Buffer
	modelTile []any // MODEL_PARAMETERS and TILE_PARAMETERS
}

// predict fills the tile's rows and verdicts. A device short of memory gets less and less to hold at once.
func (d *device) predict(ctx context.Context, t *tile) error {
	if t.groups.Len() == 0 {
		return nil
	}
	if d.admitted != nil {
		d.admitted <- struct{}{}
		defer func() { <-d.admitted }()
	}
	for budget := d.budget(); ; budget /= 4 {
		err := d.attempt(ctx, t, budget)
		if !errors.Is(err, host.ErrMemory) || budget < 1<<20 {
			return err
		}
	}
}

// tilesOnGPU lets one tile go up and one come back while a third is computed. Each takes two budgets at most.
const tilesOnGPU = 3

// budget is large on a GPU, which needs thousands of systems in flight, and small where caches matter.
func (d *device) budget() int {
	if d.session.Device.Kind == host.CPU {
		return min(max(32, 4*d.session.Device.Units)<<20, d.session.Device.MaxBuffer)
	}
	return min(d.session.Device.Memory/8, d.session.Device.MaxBuffer, 1<<30)
}

// start uploads a tile. The caller must release its batch.
func (d *device) start(ctx context.Context, t *tile, budget int) *deviceTile {
	b := d.session.Batch(ctx)
	fields := slices.Concat([][]float64{t.targets.X, t.targets.Y, t.targets.Z}[:d.axes()], t.drift)
	columns := 0
	if d.axes() == 2 && t.targets.Columns > 0 {
		columns = t.targets.Columns
		fields[0], fields[1] = t.targets.X[:columns], nil
		for first := 0; first < t.targets.Len(); first += columns {
			fields[1] = append(fields[1], t.targets.Y[first])
		}
	}
	if d.options.Block {
		fields = append(fields, variogram.BlockFields(t.targets, d.blockDimensions(), d.axes())...)
	}
	_, members := t.groups.Lists()
	w := &deviceTile{tile: t, device: d, batch: b, budget: budget, results: b.Alloc(len(t.rows) * t.targets.Len() * d.session.RealSize())}
	w.modelTile = []any{d.model, d.tables, t.targets.Len(), columns, host.Upload(b, members), b.Wides(fields...), w.results}
	return w
}

func (d *device) attempt(ctx context.Context, t *tile, budget int) error {
	w := d.start(ctx, t, budget)
	defer w.batch.Release()
	var small []int32
	for g := range t.groups.Len() {
		if !t.isLarge(g) {
			small = append(small, int32(g))
		} else if err := w.predictLarge(ctx, g); err != nil {
			return err
		}
	}
	if err := w.predictSmall(small); err != nil {
		return err
	}
	w.batch.ReadReals(w.results, t.rows...)
	return w.batch.Err()
}

// longestItem is the operations that a work-item does in a few hundredths of a second.
func (d *device) longestItem() int {
	if d.session.Width == 1 {
		return 1 << 23
	}
	return 1 << 27
}

// itemsFor plans a launch whose work-items each loop over some of the jobs, with memory of their own. It returns
// how many jobs the launch can take, and its work-items.
func (d *device) itemsFor(jobs, bytesEach, costEach, budget int) (taken, items int) {
	most := max(1, budget/bytesEach)
	if d.session.Width == 1 {
		items = indices.CeilDiv(jobs, indices.CeilDiv(jobs, most)) // equal launches, so that the last is not a small one
		return items, items
	}
	repeats := max(1, d.longestItem()/costEach)
	units := d.session.Device.Units // few items reuse their memory in cache, and many share out the work evenly
	items = min(jobs, most, max(min(max(2*units, jobs/8), 16*units), indices.CeilDiv(jobs, repeats)))
	return min(jobs, items*repeats), items
}

func asInt(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
