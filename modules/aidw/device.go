package aidw

import (
	"context"
	"slices"
	"time"

	"github.com/krigo/krigo/host"
)

// deviceEngine runs the kernels. Its sources stay on the device until it is closed.
type deviceEngine struct {
	programs
	session  *host.Session
	sources  *sources
	options  Options
	resident *host.Batch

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
		for _, c := range q.points[i].at[:axes] {
			places.Wide(c)
		}
	}
	return []any{q.len(), places.Finish(), host.Upload(b, q.leftOut)}
}

func (e *deviceEngine) meanDistances(ctx context.Context, q *queries, k int) ([]float64, error) {
	b := e.session.Batch(ctx)
	defer b.Release()
	output := b.Alloc(q.len() * e.session.RealSize())
	arguments := append(e.targetArguments(b, q), k, output)
	launch := host.Launch{Program: e.search, Kernel: "search", Items: q.len(), Cost: 2000 + 20*k*k, Turns: 4 * k * k}
	if g := e.grids; e.options.Search == Grid {
		arguments = append(arguments, g.grids, g.inner, g.starts, g.sorted, g.positions)
	} else {
		arguments = append(arguments, e.sources.len(), e.passes[0].points)
		launch.Cost, launch.Turns = launch.Cost+10*e.sources.len(), launch.Turns+2*e.sources.len()
	}
	b.Run(launch, arguments...)
	distances := make([]float64, q.len())
	b.ReadReals(output, distances)
	return distances, b.Err()
}

func (e *deviceEngine) weigh(ctx context.Context, q *queries, stretch float64) (*means, error) {
	b := e.session.Batch(ctx)
	defer b.Release()
	m := q.blankMeans(len(e.sources.scales), stretch != everyPair)
	output, hits := b.Alloc(e.passLayers*q.len()*e.session.RealSize()), b.Alloc(4*q.len())
	powers := b.Stream(q.len() * e.session.RealSize())
	for _, power := range q.powers {
		powers.Real(power)
	}
	targets := append(e.targetArguments(b, q), powers.Finish())
	var lists []any
	if e.options.Neighbourhoods {
		bounds := make([]int32, 0, 2*q.len())
		for _, list := range q.lists {
			bounds = append(bounds, list.from, list.to)
		}
		lists = []any{host.Upload(b, bounds), host.Upload(b, q.members)}
	}
	const pairCost = 30
	pairs := e.pairsPerQuery(q, stretch)
	launch := host.Launch{
		Program: e.programs.weigh, Kernel: "weigh", Items: (q.len() + e.width - 1) / e.width,
		Cost: pairCost * e.width * pairs, Turns: 2 * pairs,
	}
	var shares *host.Buffer
	if stretch == everyPair {
		stretch = 0
	} else {
		shares = b.Alloc(q.len() * e.session.RealSize())
	}
	for i, pass := range e.passes {
		arguments := slices.Concat(targets, []any{e.sources.len(), pass.points, output, hits}, lists)
		if e.walksTree() {
			arguments = append(arguments, pass.records, e.boxes.links, e.boxes.centres, e.boxes.extents, stretch, shares)
		}
		b.Run(launch, arguments...)
		b.ReadReals(output, m.values[i*e.passLayers:min((i+1)*e.passLayers, len(m.values))]...)
	}
	host.Download(b, hits, m.hits)
	b.ReadReals(shares, m.bulkShares)
	return m, b.Err()
}

// pairsPerQuery estimates the work of a query, by that of the middle one where proxies serve.
func (e *deviceEngine) pairsPerQuery(q *queries, stretch float64) int {
	pairs := 0
	switch {
	case e.options.Neighbourhoods:
		for _, list := range q.lists {
			pairs = max(pairs, list.len())
		}
	case stretch == everyPair:
		pairs = e.sources.len()
	default:
		e.sources.walk(&q.points[q.len()/2].at, stretch,
			func(n *node) { pairs += n.points.len() }, func(n *node) { pairs += n.proxies.len() })
	}
	return pairs
}
