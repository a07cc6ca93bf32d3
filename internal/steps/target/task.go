package target

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/run/tile"
)

// Task returns some places of one sheet, in the coordinates of the data. Those of a grid must be whole rows.
// Its slices are for reading only.
func (t *Targets) Task(sheet, from, to int) (*tile.Task, error) {
	time, level := t.Sheet(sheet)
	task, err := t.cachedPlaces(span{from, to, level})
	if err != nil {
		return nil, err
	}
	task.Drift, task.Z = t.driftOf(level, from, to), t.heights(level, from, to)
	task.Bounds = t.boundsOf(from, to)
	if t.Times != nil {
		task.Time = t.Times[time]
	}
	if t.Points != nil && t.Points.Times != nil {
		task.Times = t.Points.Times[from:to]
	}
	return &task, nil
}

func (t *Targets) driftOf(level, from, to int) (drift [][]float64) {
	for _, d := range t.drifts {
		drift = append(drift, d.rows(t, level, from/t.Grid.Columns, to/t.Grid.Columns))
	}
	for i := 0; t.Points != nil && i < len(t.Points.Drift); i++ {
		drift = append(drift, t.Points.Drift[i][from:to])
	}
	return drift
}

// heights gives one for all places, one for each, or none.
func (t *Targets) heights(level, from, to int) []float64 {
	switch {
	case t.Levels != nil && t.data.ZDown:
		return []float64{-t.Levels[level]}
	case t.Levels != nil:
		return []float64{t.Levels[level]}
	case t.Points != nil && t.Points.Z != nil:
		return t.Points.Z[from:to]
	}
	return nil
}

// span is some places of one level.
type span struct{ from, to, level int }

// cache keeps the spans that were costly to place, since every time asks for them again.
type cache struct {
	mutex sync.Mutex
	tasks map[span]tile.Task
	bytes int
}

func (t *Targets) cachedPlaces(s span) (tile.Task, error) {
	const bytesPerPlace, maxBytes = 50, 512 << 20
	if t.clip == nil {
		s.level = 0
		if !t.systems.differ() && (t.Mask == nil || t.toMask.IsIdentity()) {
			return t.places(s)
		}
	}
	m := t.cache
	m.mutex.Lock()
	task, known := m.tasks[s]
	m.mutex.Unlock()
	if known {
		return task, nil
	}
	task, err := t.places(s)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if err == nil && m.bytes < min(maxBytes, memory.Total()/16) {
		m.tasks[s] = task
		m.bytes += bytesPerPlace * (s.to - s.from)
	}
	return task, err
}

// places fills in where the targets lie, and which to skip.
func (t *Targets) places(s span) (task tile.Task, err error) {
	task.Skip = t.masked(s)
	if g := t.Grid; g != nil && !t.systems.differ() {
		task.Grid, task.X = true, t.columns
		for row := s.from / g.Columns; row < s.to/g.Columns; row++ {
			task.Y = append(task.Y, g.Y(row))
		}
		if t.clip == nil {
			return task, nil
		}
	}
	mapX, mapY := t.coordinates(s)
	x, y := transformed(t.systems.toData, mapX, mapY)
	if !task.Grid {
		task.X, task.Y = x, y
	}
	if t.systems.differ() {
		t.completeReprojected(&task, mapX, mapY)
	}
	if t.clip == nil {
		return task, nil
	}
	z := t.heights(s.level, s.from, s.to)
	if len(z) == 1 {
		z = slices.Repeat(z, len(x))
	}
	if task.Skip == nil {
		task.Skip = make([]bool, len(x))
	}
	return task, t.clip(x, y, z, task.Skip)
}

// completeReprojected turns the blocks, and skips the cells that have no place in the data's CRS, such as those in
// the corners of a map of the world.
func (t *Targets) completeReprojected(task *tile.Task, mapX, mapY []float64) {
	if len(t.Block) > 0 {
		task.East, task.North = t.blockSide(mapX, mapY, t.Block[0], 0), t.blockSide(mapX, mapY, 0, t.Block[1])
	}
	for i, x := range task.X {
		if !math.IsNaN(x) && (len(t.Block) == 0 || !math.IsNaN(task.East[0][i]+task.North[0][i])) {
			continue
		}
		if task.Skip == nil {
			task.Skip = make([]bool, len(task.X))
		}
		task.Skip[i], task.X[i], task.Y[i] = true, t.data.X[0], t.data.Y[0]
	}
}

// blockSide turns a step on the map into a step in the data's coordinates, around each place.
func (t *Targets) blockSide(x, y []float64, stepX, stepY float64) [2][]float64 {
	end := func(share float64) (endX, endY []float64) {
		for i := range x {
			endX, endY = append(endX, x[i]+share*stepX), append(endY, y[i]+share*stepY)
		}
		t.systems.toData.Apply(endX, endY)
		return endX, endY
	}
	fromX, fromY := end(-0.5)
	sideX, sideY := end(0.5)
	for i := range x {
		sideX[i] -= fromX[i]
		sideY[i] -= fromY[i]
		if t.data.Geographic {
			sideX[i] = math.Remainder(sideX[i], 360)
		}
	}
	return [2][]float64{sideX, sideY}
}

// coordinates are those on the map, for reading only.
func (t *Targets) coordinates(s span) (x, y []float64) {
	if t.Grid == nil {
		return t.Points.X[s.from:s.to], t.Points.Y[s.from:s.to]
	}
	return t.centres(s.from/t.Grid.Columns, s.to/t.Grid.Columns)
}

func (t *Targets) centres(fromRow, toRow int) (x, y []float64) {
	x = slices.Repeat(t.columns, toRow-fromRow)
	y = make([]float64, 0, len(x))
	for row := fromRow; row < toRow; row++ {
		y = append(y, slices.Repeat([]float64{t.Grid.Y(row)}, len(t.columns))...)
	}
	return x, y
}

// masked is nil without a mask.
func (t *Targets) masked(s span) []bool {
	if t.Mask == nil {
		return nil
	}
	inside := make([]bool, s.to-s.from)
	if g := t.Grid; g != nil && t.toMask.IsIdentity() {
		for first := s.from; first < s.to; first += g.Columns {
			t.Mask.Row(*g, first/g.Columns, inside[first-s.from:])
		}
	} else {
		x, y := t.coordinates(s)
		x, y = transformed(t.toMask, x, y)
		for i := range inside {
			inside[i] = t.Mask.Contains(x[i], y[i])
		}
	}
	skip := inside
	for i := range skip {
		skip[i] = !inside[i]
	}
	return skip
}
