package aidw

import (
	"github.com/krigo/krigo/host"
)

// gridBuffers are the sources sorted into even grids, as knn_cells.h describes them.
type gridBuffers struct{ grids, inner, starts, sorted, positions *host.Buffer }

const (
	latticeDepth = 44 // DEPTH in knn_cells.h
	cellPoints   = 16 // the most that a grid's average cell holds
	crowded      = 64 // a cell with more gets a grid of its own
)

// grid is one even grid of knn_cells.h.
type grid struct {
	first, cells     int32
	level, cellLevel int32
	outer, code      int32
	start            int32 // the slot of its first point
}

// gridPlan grows by a generation of grids at a time: the device bins and scans, and the host finds crowded cells.
type gridPlan struct {
	axes   int32
	grids  []grid
	inner  []int32 // by cell: the grid inside it, or 0
	starts []int32 // by cell: the slot of its first point; known for all but the newest generation
}

// add plans a grid for some points in a block.
func (p *gridPlan) add(g grid, points int32) {
	g.first, g.cellLevel, g.cells = int32(len(p.inner)), g.level+1, 1<<p.axes
	for g.cells < points/cellPoints && g.cellLevel < latticeDepth {
		g.cellLevel, g.cells = g.cellLevel+1, g.cells<<p.axes
	}
	p.grids, p.inner = append(p.grids, g), append(p.inner, make([]int32, g.cells+1)...)
}

// settle takes the scanned counts of the newest generation, the grids from a number on, and plans the next.
func (p *gridPlan) settle(from int, scanned []int32) {
	for i, g := range p.grids[from:] {
		own := scanned[:g.cells+1]
		scanned = scanned[len(own):]
		for code, before := range own {
			start := g.start + before - own[0]
			p.starts = append(p.starts, start)
			if code < int(g.cells) && own[code+1]-before > crowded && g.cellLevel < latticeDepth {
				p.inner[int(g.first)+code] = int32(len(p.grids))
				p.add(grid{level: g.cellLevel, outer: int32(from + i), code: int32(code), start: start}, own[code+1]-before)
			}
		}
	}
}

func (p *gridPlan) upload(b *host.Batch) (grids, inner *host.Buffer) {
	var fields []int32
	for _, g := range p.grids {
		fields = append(fields, g.first, g.level, g.cellLevel, g.outer, g.code)
	}
	return host.Upload(b, fields), host.Upload(b, p.inner)
}

// buildGrids leaves any failure in the resident batch.
func (e *deviceEngine) buildGrids() {
	b := e.resident.Nested()
	defer b.Release()
	n, g := e.sources.len(), &e.grids
	cells, ranks := b.Alloc(4*n), b.Alloc(4*n)
	plan := e.planGrids(b, cells, ranks)
	g.grids, g.inner = plan.upload(e.resident)
	g.starts = host.Upload(e.resident, plan.starts)
	g.sorted, g.positions = e.resident.Alloc(n*int(plan.axes)*wideSize), e.resident.Alloc(4*n)
	e.runGridKernel(b, "scatter", n, n, e.passes[0].points, g.starts, cells, ranks, g.sorted, g.positions)
}

// planGrids also fills two buffers with each point's cell, and its rank there.
func (e *deviceEngine) planGrids(b *host.Batch, cells, ranks *host.Buffer) *gridPlan {
	n := e.sources.len()
	plan := &gridPlan{axes: int32(e.sources.space.dimensions)}
	plan.add(grid{}, int32(n))
	for settled := 0; settled < len(plan.grids) && b.Err() == nil; {
		generation := b.Nested()
		fresh := len(plan.starts)
		scanned := make([]int32, len(plan.inner)-fresh)
		grids, inner := plan.upload(generation)
		counts := host.Upload(generation, scanned)
		e.runGridKernel(generation, "bin", n, n, e.passes[0].points, grids, inner, fresh, cells, ranks, counts)
		e.scan(generation, counts, len(scanned))
		host.Download(generation, counts, scanned)
		generation.Release()
		from := settled
		settled = len(plan.grids)
		plan.settle(from, scanned)
	}
	return plan
}

// scan replaces each of some numbers by the sum of those before it.
func (e *deviceEngine) scan(b *host.Batch, numbers *host.Buffer, count int) {
	const run = 16
	runs := (count + run - 1) / run
	starts := host.Upload(b, make([]int32, runs))
	if runs > 1 {
		e.runGridKernel(b, "sum_runs", runs, count, run, numbers, starts)
		e.scan(b, starts, runs)
	}
	e.runGridKernel(b, "scan_runs", runs, count, run, numbers, starts)
}

func (e *deviceEngine) runGridKernel(b *host.Batch, kernel string, items int, arguments ...any) {
	b.Run(host.Launch{Program: e.search, Kernel: kernel, Items: items, Cost: 100}, arguments...)
}
