package contour

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"
)

// Lines returns those of a level, each with the higher values on its left.
func (t *Tracing) Lines(level int) orb.MultiLineString {
	return project.MultiLineString(joined(t.lines[level]), t.onMap)
}

// Polygons returns where the values reach so many of the levels, and not the next.
func (t *Tracing) Polygons(band int) orb.MultiPolygon {
	segments := slices.Clone(t.outlines[band])
	if band > 0 {
		segments = append(segments, t.lines[band-1]...)
	}
	if band < len(t.levels) {
		for _, s := range t.lines[band] {
			segments = append(segments, segment{s.to, s.from})
		}
	}
	return project.MultiPolygon(nested(joined(segments)), t.onMap)
}

func (t *Tracing) onMap(p orb.Point) orb.Point {
	return orb.Point{t.grid.XMin + (p[0]+0.5)*t.grid.CellWidth(), t.grid.YMax + (p[1]-0.5)*t.grid.CellHeight()}
}

// joined chains segments into open lines, and then into closed ones.
func joined(segments []segment) (lines orb.MultiLineString) {
	unused, isEnd := make(map[orb.Point]orb.Point, len(segments)), make(map[orb.Point]bool, len(segments))
	for _, s := range segments {
		unused[s.from], isEnd[s.to] = s.to, true
	}
	for _, closed := range []bool{false, true} {
		for _, s := range segments {
			if isEnd[s.from] != closed {
				continue
			}
			line := orb.LineString{s.from}
			for next, goesOn := unused[s.from]; goesOn; next, goesOn = unused[next] {
				delete(unused, line[len(line)-1])
				line = append(line, next)
			}
			if len(line) > 1 {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// nested gives each clockwise ring, which is a hole, to the ring around it. The first ring that one meets going west
// from a hole is that ring, or another of its holes. Testing each pair of rings would be too slow for a rough map.
func nested(rings orb.MultiLineString) (polygons orb.MultiPolygon) {
	type edge struct {
		segment
		ring int
	}
	byRow := map[float64][]edge{} // no segment reaches beyond its row of squares
	owner, westmost := make([]int, len(rings)), make([]orb.Point, len(rings))
	var holes []int
	for r, ring := range rings {
		for i, to := range ring[1:] {
			row := math.Floor(min(ring[i][1], to[1]))
			byRow[row] = append(byRow[row], edge{segment{ring[i], to}, r})
		}
		if orb.Ring(ring).Orientation() == orb.CW {
			holes = append(holes, r)
			westmost[r] = slices.MinFunc(ring, func(a, b orb.Point) int { return cmp.Compare(a[0], b[0]) })
		} else {
			owner[r] = len(polygons)
			polygons = append(polygons, orb.Polygon{orb.Ring(ring)})
		}
	}
	slices.SortStableFunc(holes, func(a, b int) int { return cmp.Compare(westmost[a][0], westmost[b][0]) })
	for _, hole := range holes {
		x, y, nearest := westmost[hole][0], westmost[hole][1], math.Inf(-1)
		for _, e := range byRow[math.Floor(y)] {
			if e.ring == hole || e.from[1] > y == (e.to[1] > y) {
				continue
			}
			if met := along(e.from, e.to, (y-e.from[1])/(e.to[1]-e.from[1]))[0]; met < x && met > nearest {
				nearest, owner[hole] = met, owner[e.ring]
			}
		}
		polygons[owner[hole]] = append(polygons[owner[hole]], orb.Ring(rings[hole]))
	}
	return polygons
}
