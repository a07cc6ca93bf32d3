package aidw

import (
	"context"
	"slices"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
)

// deviceEngine runs the kernels. Its sources stay on the device until it is closed.
type deviceEngine struct {
	programs
	session  *host.Session
	sources  *sources
	options  Options
	resident *host.Batch

	longestLoop, itemsToFill int // see the functions of these names

	passes []pass
	boxes  boxBuffers  // for the tuned kernel
	grids  gridBuffers // for the grid search
}

// pass holds the sources with the values of passLayers layers.
type pass struct {
	points  *host.Buffer
	records *host.Buffer // for the tuned kernel
}

func newDeviceEngine(ctx context.Context, session *host.Session, built programs, s *sources, options Options, setup *Stages) (engine, error) {
	e := &deviceEngine{programs: built, session: session, sources: s, options: options, resident: session.Batch(ctx)}
	e.longestLoop, e.itemsToFill = longestLoop(session.Device), itemsToFill(session)
	start := time.Now()
	for first := 0; first < len(s.values); first += e.passLayers {
		e.passes = append(e.passes, pass{e.uploadPoints(s.values[first:]), e.uploadRecords(first)})
	}
	e.boxes = e.uploadBoxes()
	s.payload = payload{}
	uploaded := time.Now()
	if options.Adaptive && options.Search == Grid {
		e.buildGrids()
	}
	if err := e.resident.Err(); err != nil {
		e.close()
		return nil, err
	}
	setup.Weighting += uploaded.Sub(start)
	if options.Adaptive {
		setup.Search = time.Since(uploaded)
	}
	return e, nil
}

func (e *deviceEngine) close() { e.resident.Release() }

func (e *deviceEngine) walksTree() bool {
	return e.options.Kernel == Tuned && !e.options.Neighbourhoods
}

// targetArguments are the kernels' TARGETS.
func (e *deviceEngine) targetArguments(b *host.Batch, q *queries) []any {
	axes := e.sources.space.dimensions
	places := b.Stream(q.len() * axes * wideSize)
	for i := range q.points {
		for _, c := range q.points[i][:axes] {
			places.Wide(c)
		}
	}
	return []any{q.len(), places.Finish(), host.Upload(b, q.leftOut)}
}

func (e *deviceEngine) weigh(ctx context.Context, q *queries, stretch float64) (*means, error) {
	b := e.session.Batch(ctx)
	defer b.Release()
	positions, pairs := e.workOfQuery(q, stretch)
	sum := sumOnDevice{sections: e.sectionsOf(q.len(), positions, pairs), targets: q.len(), pairs: pairs}
	const otherFields = 3 // of a slot, beside the means
	sum.results = b.Alloc(sum.slots() * (otherFields + e.passLayers) * q.len() * e.session.RealSize())
	sum.hits = b.Alloc(sum.slots() * 4 * q.len())
	sum.powers = b.Reals(q.powers)
	targets := append(e.targetArguments(b, q), sum.powers)
	var lists []any
	if e.options.Neighbourhoods {
		bounds := make([]int32, 0, 2*q.len())
		for _, list := range q.lists {
			bounds = append(bounds, list.from, list.to)
		}
		lists = []any{host.Upload(b, bounds), host.Upload(b, q.members)}
	}
	if stretch == everyPair {
		stretch = 0
	}
	m := q.blankMeans(len(e.sources.scales))
	for i, pass := range e.passes {
		arguments := slices.Concat(targets, []any{e.sources.len(), pass.points, sum.results, sum.hits}, lists)
		if e.walksTree() {
			arguments = append(arguments, pass.records, e.boxes.links, e.boxes.centres, e.boxes.extents, stretch)
		}
		e.runSections(b, &sum, arguments)
		layers := m.values[i*e.passLayers : min((i+1)*e.passLayers, len(m.values))]
		b.ReadReals(sum.results, append([][]float64{m.bulkShares}, layers...)...)
	}
	host.Download(b, sum.hits, m.hits)
	return m, b.Err()
}

// sumOnDevice is one call of weigh.
type sumOnDevice struct {
	sections
	targets, pairs        int
	powers, results, hits *host.Buffer
}

// runSections leaves the whole sum in the first slot. The arguments are those of weigh after its SECTIONS.
func (e *deviceEngine) runSections(b *host.Batch, sum *sumOnDevice, arguments []any) {
	const pairCost = 30
	pairs := indices.CeilDiv(sum.pairs, sum.count)
	for first := 0; first < sum.count; first += sum.together {
		count, firstSlot := min(sum.together, sum.count-first), min(first, 1)
		b.Run(host.Launch{
			Program: e.programs.weigh, Kernel: "weigh", Items: count * sum.items, Cost: pairCost * e.width * pairs, Turns: 2 * pairs,
		}, append([]any{sum.size, first, firstSlot}, arguments...)...)
		if slots := firstSlot + count; slots > 1 {
			b.Run(host.Launch{
				Program: e.programs.weigh, Kernel: "merge", Items: sum.items, Cost: 2 * pairCost * e.width * slots, Turns: slots,
			}, sum.targets, sum.powers, sum.results, sum.hits, slots)
		}
	}
}

// workOfQuery returns the most positions that a query's sum covers, and the most pairs that it sums for them.
// Where proxies serve, the pairs are those of a few queries.
func (e *deviceEngine) workOfQuery(q *queries, stretch float64) (positions, pairs int) {
	switch {
	case e.options.Neighbourhoods:
		for _, list := range q.lists {
			pairs = max(pairs, list.len())
		}
		return pairs, pairs
	case stretch == everyPair:
		return e.sources.len(), e.sources.len()
	}
	const walks = 8
	for i := 0; i < q.len(); i += indices.CeilDiv(q.len(), walks) {
		own := 0
		e.sources.walk(&q.points[i], stretch, func(n *node) { own += n.Len() }, func(n *node) { own += int(n.proxies.To - n.proxies.From) })
		pairs = max(pairs, own)
	}
	return e.sources.len(), pairs
}
