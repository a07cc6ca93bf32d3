package krigo

import (
	"math"

	"github.com/krigo/krigo/internal/tile"
)

// A tile holds at most tileTargets, and fewer where each is costly or has many values. The job alone decides, so
// that any device or rank computes the same tiles.
const (
	tileTargets  = 1 << 17
	tileValues   = 1 << 19
	tileCost     = 1e10 // operations: a few tenths of a second
	fewestInTile = 1 << 12
)

// tiling cuts the targets of each time into runs: whole rows, for a grid.
type tiling struct {
	*targets
	size, perTime int
	columns       []float64 // a grid's x
}

func newTiling(t *targets, p *problem) *tiling {
	most := tileTargets
	if t.steps() >= 16 {
		most *= 2 // with many times, fewer launches outweigh the memory to set up
	}
	size := min(most, max(fewestInTile, min(tileValues/p.fields(), int(tileCost/p.costOfTarget()))))
	if first := p.Parts[0]; !takesAll(first.Rule, first.Set) && first.Set.Len() > t.places()/256 {
		// Few targets then share a neighbourhood, and each is listed.
		size = min(size, max(fewestInTile, (1<<20)/typicalNeighbours(first.Rule, first.Set)))
	}
	g := &tiling{targets: t, size: size}
	if t.grid != nil {
		g.size = max(1, size/t.grid.Columns) * t.grid.Columns
		for column := range t.grid.Columns {
			g.columns = append(g.columns, t.grid.X(column))
		}
	}
	g.perTime = (t.places() + g.size - 1) / g.size
	return g
}

// costOfTarget is a rough count of operations.
func (p *problem) costOfTarget() (cost float64) {
	for _, part := range p.Parts {
		n := float64(min(typicalNeighbours(part.Rule, part.Set), len(part.Set.X)))
		switch {
		case p.Kriging && p.Variance:
			cost += float64(len(part.Models)) * n * (40 + n/2)
		case p.Kriging:
			cost += float64(len(part.Models)) * n * 40
		case p.Tolerance > 0:
			cost += 10 * math.Min(n, 4000)
		default:
			cost += 10 * n
		}
	}
	return cost
}

func (g *tiling) tiles() int { return g.perTime * g.steps() }

// span returns a tile's time step and its targets.
func (g *tiling) span(index int) (step, from, to int) {
	from = index % g.perTime * g.size
	return index / g.perTime, from, min(from+g.size, g.places())
}

func (g *tiling) task(index int) *tile.Task {
	step, from, to := g.span(index)
	var task *tile.Task
	if g.grid != nil {
		task = g.rows(from/g.grid.Columns, to/g.grid.Columns)
	} else {
		task = g.run(from, to)
	}
	if g.times != nil {
		task.Time = g.times[step]
	}
	return task
}

func (g *tiling) rows(from, to int) *tile.Task {
	task := &tile.Task{Grid: true, X: g.columns, Drift: make([][]float64, len(g.rasters))}
	inside := make([]bool, len(g.columns))
	for row := from; row < to; row++ {
		y := g.grid.Y(row)
		task.Y = append(task.Y, y)
		for d, r := range g.rasters {
			for _, x := range g.columns {
				task.Drift[d] = append(task.Drift[d], r.At(x, y))
			}
		}
		if g.mask != nil {
			g.mask.Row(*g.grid, row, inside)
			for _, in := range inside {
				task.Skip = append(task.Skip, !in)
			}
		}
	}
	return task
}

func (g *tiling) run(from, to int) *tile.Task {
	p := g.points
	task := &tile.Task{X: p.x[from:to], Y: p.y[from:to]}
	if p.times != nil {
		task.Times = p.times[from:to]
	}
	for _, drift := range p.drift {
		task.Drift = append(task.Drift, drift[from:to])
	}
	for i := from; g.mask != nil && i < to; i++ {
		task.Skip = append(task.Skip, !g.mask.Contains(p.x[i], p.y[i]))
	}
	return task
}
