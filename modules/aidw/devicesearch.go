package aidw

import (
	"context"

	"github.com/krigo/krigo/host"
)

func (e *deviceEngine) meanDistances(ctx context.Context, q *queries, k int) ([]float64, error) {
	if e.options.Search == Brute {
		return e.searchAll(ctx, q, k)
	}
	distances, err := e.searchGrids(ctx, q, k)
	if err != nil {
		return nil, err
	}
	var givenUp []int
	for i, distance := range distances {
		if distance < 0 {
			givenUp = append(givenUp, i)
		}
	}
	if givenUp == nil {
		return distances, nil
	}
	rest, err := e.searchAll(ctx, q.subset(givenUp), k)
	if err != nil {
		return nil, err
	}
	for j, i := range givenUp {
		distances[i] = rest[j]
	}
	return distances, nil
}

// searchLaunch counts the work of keeping the k nearest.
func searchLaunch(program *host.Program, q *queries, k int) host.Launch {
	return host.Launch{Program: program, Kernel: "search", Items: q.len(), Cost: 2000 + 20*k*k, Turns: 4 * k * k}
}

// searchGrids gives a negative distance where a query would take too long a loop.
func (e *deviceEngine) searchGrids(ctx context.Context, q *queries, k int) ([]float64, error) {
	b := e.session.Batch(ctx)
	defer b.Release()
	g, output := e.grids, b.Alloc(q.len()*e.session.RealSize())
	b.Run(searchLaunch(e.search, q, k),
		append(e.targetArguments(b, q), k, output, e.longestLoop, g.grids, g.inner, g.starts, g.sorted, g.positions)...)
	distances := make([]float64, q.len())
	b.ReadReals(output, distances)
	return distances, b.Err()
}

// searchAll reads every source for each query, in launches of a bounded loop.
func (e *deviceEngine) searchAll(ctx context.Context, q *queries, k int) ([]float64, error) {
	program, err := e.buildSearch(Brute)
	if err != nil {
		return nil, err
	}
	n, together := e.sources.len(), q.len()
	section := min(n, e.longestLoop)
	if section < n {
		const mostKept = 1 << 23 // squared distances, between launches
		together = mostKept / k
	}
	distances := make([]float64, q.len())
	b := e.session.Batch(ctx)
	defer b.Release()
	for first := 0; first < q.len(); first += together {
		end := min(first+together, q.len())
		some := &queries{points: q.points[first:end], leftOut: q.leftOut[first:end]}
		output := b.Alloc(some.len() * e.session.RealSize())
		var kept *host.Buffer
		if section < n {
			kept = b.Alloc(some.len() * k * e.session.RealSize())
		}
		launch, arguments := searchLaunch(program, some, k), append(e.targetArguments(b, some), k, output)
		launch.Cost += 10 * section
		launch.Turns += 2 * section
		for from := 0; from < n; from += section {
			b.Run(launch, append(arguments, n, e.passes[0].points, from, min(from+section, n), kept)...)
		}
		b.ReadReals(output, distances[first:end])
		b.Release()
	}
	return distances, b.Err()
}
