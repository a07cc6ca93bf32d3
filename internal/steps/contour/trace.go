package contour

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/read/raster"
)

// nudge keeps a line this share of a cell away from the cells' centres. No two lines then touch, even where values
// equal a level, and so every polygon is valid.
const nudge = 1e-4

// node is a place with a value. Its x is a column and its y minus a row, so that north stays up.
type node struct {
	at    orb.Point
	value float64
	band  int // how many levels the value reaches
}

// side is one of a square.
type side struct {
	ends    [2]node // between which values are interpolated: for half the way between two cells, those cells
	isOuter bool    // nothing beyond it has a value
}

// segment has the higher values on its left, or if it is part of an outline, the inside.
type segment struct{ from, to orb.Point }

// Tracing is the contours of one map.
type Tracing struct {
	grid     raster.Grid
	levels   []float64
	lines    [][]segment // by level
	outlines [][]segment // by band: where it meets the edge of the values
}

// Trace follows levels, which rise, through the values of a grid, by marching squares. Values are linear between the
// cells' centres, and go on to the edges of the outermost cells that have one. That, and the way through a saddle,
// is as in GDAL.
func Trace(grid raster.Grid, values, levels []float64) *Tracing {
	t := &Tracing{grid: grid, levels: levels, lines: make([][]segment, len(levels)), outlines: make([][]segment, len(levels)+1)}
	// A rim without values surrounds the grid.
	fill := func(nodes []node, row int) {
		for i := range nodes {
			value := math.NaN()
			if row >= 0 && row < grid.Rows && i > 0 && i <= grid.Columns {
				value = values[row*grid.Columns+i-1]
			}
			nodes[i] = t.node(orb.Point{float64(i - 1), float64(-row)}, value)
		}
	}
	upper, lower := make([]node, grid.Columns+2), make([]node, grid.Columns+2)
	fill(lower, -1)
	for row := range grid.Rows + 1 {
		upper, lower = lower, upper
		fill(lower, row)
		for i := range grid.Columns + 1 {
			if band := upper[i].band; band != lower[i].band || band != lower[i+1].band || band != upper[i+1].band {
				t.addSquare([4]node{upper[i], lower[i], lower[i+1], upper[i+1]})
			}
		}
	}
	return t
}

const noBand = -1

func (t *Tracing) node(at orb.Point, value float64) node {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return node{at, value, noBand}
	}
	band, isLevel := slices.BinarySearch(t.levels, value)
	if isLevel {
		band++
	}
	return node{at, value, band}
}

// between is the middle of some nodes, with the mean of the values that they have.
func (t *Tracing) between(nodes ...node) node {
	var at orb.Point
	sum, count, low, high := 0.0, 0.0, math.Inf(1), math.Inf(-1)
	for _, n := range nodes {
		at = orb.Point{at[0] + n.at[0]/float64(len(nodes)), at[1] + n.at[1]/float64(len(nodes))}
		if n.band != noBand {
			sum, count, low, high = sum+n.value, count+1, min(low, n.value), max(high, n.value)
		}
	}
	return t.node(at, min(max(sum/count, low), high))
}

// addSquare takes the centres of four cells, anticlockwise from the north-west. If some lack a value, each of the
// others gets its quarter of the square.
func (t *Tracing) addSquare(corners [4]node) {
	var sides [4]side
	if !slices.ContainsFunc(corners[:], func(n node) bool { return n.band == noBand }) {
		for i := range sides {
			sides[i].ends = [2]node{corners[i], corners[(i+1)%4]}
		}
		t.cross(corners, sides)
		return
	}
	for own, corner := range corners {
		if corner.band == noBand {
			continue
		}
		next, opposite, previous := (own+1)%4, (own+2)%4, (own+3)%4
		lacksNext, lacksPrevious := corners[next].band == noBand, corners[previous].band == noBand
		centre := t.between(corners[:]...)
		if lacksNext && lacksPrevious && corners[opposite].band != noBand { // two cells would touch in a point
			centre.at = along(centre.at, corner.at, nudge)
		}
		var quarter [4]node
		quarter[own], quarter[opposite] = corner, centre
		quarter[next], quarter[previous] = t.between(corner, corners[next]), t.between(corner, corners[previous])
		sides[own] = side{ends: [2]node{corner, corners[next]}}
		sides[next] = side{[2]node{quarter[next], centre}, lacksNext}
		sides[opposite] = side{[2]node{centre, quarter[previous]}, lacksPrevious}
		sides[previous] = side{ends: [2]node{corners[previous], corner}}
		t.cross(quarter, sides)
	}
}

// cross adds the segments of a square whose corners all have values. Side i leads from corner i to the next.
func (t *Tracing) cross(corners [4]node, sides [4]side) {
	for i, s := range sides {
		from, to := corners[i], corners[(i+1)%4]
		if s.isOuter {
			t.addOutline(s)
		}
		for level := to.band; level < from.band; level++ {
			// A line enters where the rim falls below its level, and leaves where that rises again. In a saddle the
			// west side pairs with the south, and the east with the north.
			exit := i ^ 1
			for corners[exit].band > level || corners[(exit+1)%4].band <= level {
				exit = (exit + 1) % 4
			}
			t.lines[level] = append(t.lines[level], segment{t.crossing(s, level), t.crossing(sides[exit], level)})
		}
	}
}

func (t *Tracing) addOutline(s side) {
	at, band, to := s.ends[0].at, s.ends[0].band, s.ends[1]
	for band != to.band {
		next := band + cmp.Compare(to.band, band)
		crossing := t.crossing(s, min(band, next))
		t.outlines[band] = append(t.outlines[band], segment{at, crossing})
		at, band = crossing, next
	}
	t.outlines[band] = append(t.outlines[band], segment{at, to.at})
}

// crossing is the same to the last bit for the squares on both sides, so that their segments can be joined by it.
func (t *Tracing) crossing(s side, level int) orb.Point {
	low, high := s.ends[0], s.ends[1]
	if low.value > high.value {
		low, high = high, low
	}
	share := (t.levels[level] - low.value) / (high.value - low.value)
	return along(low.at, high.at, nudge+share*(1-3*nudge)) // uneven, so that halfway misses the corner of a quarter
}

func along(from, to orb.Point, share float64) orb.Point {
	return orb.Point{from[0] + share*(to[0]-from[0]), from[1] + share*(to[1]-from[1])}
}
