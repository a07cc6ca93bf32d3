package target

import "github.com/krigo/krigo/internal/tile"

// Task returns some places of one sheet, in the coordinates of the data. Those of a grid must be whole rows.
func (t *Targets) Task(sheet, from, to int) (*tile.Task, error) {
	var task *tile.Task
	if t.Grid != nil {
		task = t.rows(from/t.Grid.Columns, to/t.Grid.Columns)
	} else {
		task = t.points(from, to)
	}
	time, level := t.Sheet(sheet)
	if t.Times != nil {
		task.Time = t.Times[time]
	}
	if t.Levels != nil {
		task.Z = []float64{t.Levels[level]}
		if t.data.ZDown {
			task.Z[0] = -task.Z[0]
		}
	}
	return task, nil
}

func (t *Targets) rows(from, to int) *tile.Task {
	task := &tile.Task{Grid: true, X: t.columns, Drift: make([][]float64, len(t.rasters))}
	inside := make([]bool, len(t.columns))
	for row := from; row < to; row++ {
		y := t.Grid.Y(row)
		task.Y = append(task.Y, y)
		for d, r := range t.rasters {
			for _, x := range t.columns {
				task.Drift[d] = append(task.Drift[d], r.At(x, y))
			}
		}
		if t.Mask != nil {
			t.Mask.Row(*t.Grid, row, inside)
			for _, in := range inside {
				task.Skip = append(task.Skip, !in)
			}
		}
	}
	return task
}

func (t *Targets) points(from, to int) *tile.Task {
	p := t.Points
	task := &tile.Task{X: p.X[from:to], Y: p.Y[from:to]}
	if p.Z != nil {
		task.Z = p.Z[from:to]
	}
	if p.Times != nil {
		task.Times = p.Times[from:to]
	}
	for _, drift := range p.Drift {
		task.Drift = append(task.Drift, drift[from:to])
	}
	for i := from; t.Mask != nil && i < to; i++ {
		task.Skip = append(task.Skip, !t.Mask.Contains(p.X[i], p.Y[i]))
	}
	return task
}
