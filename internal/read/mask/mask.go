package mask

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// Mask is an area. It is safe for concurrent use.
type Mask struct {
	// Geographic makes x a longitude, which may be in either convention. Set it before any use.
	Geographic bool

	CRS       crs.CRS // that the file names, if any. The mask stays in the file's coordinates.
	InDegrees bool    // it is GeoJSON that names none, and its coordinates may be the degrees that the format prescribes
	Files     []string
	Notices   []string

	bound orb.Bound
	sides [][2]float64 // each polygon's least and greatest x
	bands [][]edge     // for equal slices of the bound's height, the edges that reach into each, polygon by polygon
}

// edge runs upwards, so that two polygons that share it find the same crossings.
type edge struct {
	low, high orb.Point
	polygon   int
}

// newMask returns nil for polygons without an area.
func newMask(polygons orb.MultiPolygon) *Mask {
	var edges []edge
	for i, polygon := range polygons {
		for _, ring := range polygon {
			for j, from := range ring {
				if to := ring[(j+1)%len(ring)]; from.Y() < to.Y() {
					edges = append(edges, edge{from, to, i})
				} else if from.Y() > to.Y() {
					edges = append(edges, edge{to, from, i})
				}
			}
		}
	}
	if len(edges) == 0 {
		return nil
	}
	m := &Mask{bound: edges[0].low.Bound()}
	for _, polygon := range polygons {
		if len(polygon) > 0 && len(polygon[0]) > 0 {
			bound := orb.MultiPoint(slices.Concat(polygon...)).Bound() // the first ring need not hold the others
			m.sides = append(m.sides, [2]float64{bound.Left(), bound.Right()})
		}
	}
	for _, e := range edges {
		m.bound = m.bound.Extend(e.low).Extend(e.high)
	}
	width, height := m.bound.Right()-m.bound.Left(), m.bound.Top()-m.bound.Bottom()
	if width == 0 || math.IsInf(width+height, 0) {
		return nil
	}
	// With this many bands an edge lies in about three, however long the edges are.
	var climbs float64
	for _, e := range edges {
		climbs += (e.high.Y() - e.low.Y()) / height
	}
	m.bands = make([][]edge, 1+int(float64(len(edges))/max(climbs, 8)))
	for _, e := range edges {
		for band := m.band(e.low.Y()); band <= m.band(e.high.Y()); band++ {
			m.bands[band] = append(m.bands[band], e)
		}
	}
	return m
}

func (m *Mask) band(y float64) int {
	share := (y - m.bound.Bottom()) / (m.bound.Top() - m.bound.Bottom())
	return min(int(share*float64(len(m.bands))), len(m.bands)-1)
}

// Bounds is the box around the polygons. Where they are split at the date line, it runs on past 180.
func (m *Mask) Bounds() (xMin, yMin, xMax, yMax float64) {
	xMin, xMax = math.Inf(1), math.Inf(-1)
	for _, span := range m.sides {
		if span[1] <= 0 {
			span[0], span[1] = span[0]+360, span[1]+360
		}
		xMin, xMax = min(xMin, span[0]), max(xMax, span[1])
	}
	if !m.Geographic || xMax-xMin > m.bound.Right()-m.bound.Left()-1e-6 {
		xMin, xMax = m.bound.Left(), m.bound.Right()
	}
	return xMin, m.bound.Bottom(), xMax, m.bound.Top()
}

type crossing struct {
	polygon int
	x       float64
}

// spans yields the stretches [west, east) of a line of constant y that lie inside a polygon.
func (m *Mask) spans(y float64) iter.Seq2[float64, float64] {
	return func(yield func(west, east float64) bool) {
		if !(y >= m.bound.Bottom() && y < m.bound.Top()) {
			return
		}
		crossings := make([]crossing, 0, 32)
		for _, e := range m.bands[m.band(y)] {
			if y >= e.low.Y() && y < e.high.Y() {
				share := (y - e.low.Y()) / (e.high.Y() - e.low.Y())
				crossings = append(crossings, crossing{e.polygon, e.low.X() + float64(share*(e.high.X()-e.low.X()))})
			}
		}
		slices.SortFunc(crossings, func(a, b crossing) int {
			return cmp.Or(cmp.Compare(a.polygon, b.polygon), cmp.Compare(a.x, b.x))
		})
		turns := []float64{0, -360, 360}
		if !m.Geographic {
			turns = turns[:1]
		}
		// A line crosses every closed ring an even number of times.
		for pair := range slices.Chunk(crossings, 2) {
			for _, turn := range turns {
				if !yield(pair[0].x+turn, pair[1].x+turn) {
					return
				}
			}
		}
	}
}

// Contains reports whether a point is inside.
func (m *Mask) Contains(x, y float64) bool {
	for west, east := range m.spans(y) {
		if x >= west && x < east {
			return true
		}
	}
	return false
}

// Row sets inside[column] to whether that cell's centre is inside, for a whole row of a grid.
func (m *Mask) Row(grid raster.Grid, row int, inside []bool) {
	clear(inside[:grid.Columns])
	for west, east := range m.spans(grid.Y(row)) {
		column := sort.Search(grid.Columns, func(column int) bool { return grid.X(column) >= west })
		for ; column < grid.Columns && grid.X(column) < east; column++ {
			inside[column] = true
		}
	}
}
