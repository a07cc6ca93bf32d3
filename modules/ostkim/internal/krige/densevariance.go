package krige

import (
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
)

// varianceJob is the arguments of the kernel variance.
type varianceJob struct {
	begin, end     int
	unit           bool
	observations   *host.Buffer // unused for unit vectors
	column, budget int
}

func (d *device) variance(parent *host.Batch, l *largeSystem, job varianceJob, modelTile []any) {
	streams := denseStreams(d.session)
	f, tile := l.dense, streams*d.session.Width
	bytes, cost := f.size*tile*d.session.RealSize(), streams*f.size*(f.size/2+d.termCost())
	for begin := job.begin; begin < job.end && parent.Err() == nil; {
		tiles, items := d.itemsFor(indices.CeilDiv(job.end-begin, tile), bytes, cost, job.budget)
		end, b := min(job.end, begin+tiles*tile), parent.Nested()
		memory, stages := b.Alloc(indices.RoundUp(items, f.program.Group)*bytes), 1
		if tiles == items {
			stages = indices.CeilDiv(cost, d.longestItem())
		}
		// A row's work grows with its number, so the later stages have fewer rows, and all are equally long.
		row := func(stage int) int {
			if stage == stages {
				return f.size
			}
			fixed := float64(d.termCost())
			return indices.RoundUp(int(math.Sqrt(fixed*fixed+2*float64(cost/streams*stage/stages))-fixed), f.panel)
		}
		turns := func() int { return f.size*f.size/8/stages + row(1)*(streams*d.termTurns()+4) }
		for stages < f.size && d.session.Device.CutsLoopsShort(turns()) {
			stages *= 2
		}
		for stage := range stages {
			if row(stage) == row(stage+1) {
				continue
			}
			launch := host.Launch{Program: f.program, Kernel: "variance", Items: items, Cost: cost * indices.CeilDiv(tiles, items) / stages, Turns: turns()}
			b.Run(launch, append([]any{
				items, begin, end, job.unit, row(stage), row(stage + 1), f.size, f.increments, len(l.observations), job.observations, f.buffer,
				memory, job.column,
			}, modelTile...)...)
		}
		b.Release()
		begin = end
	}
}
