package vector

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/paulmach/orb"
)

func (p Point) isAt(other Point) bool { return p.X == other.X && p.Y == other.Y }

// Vertices are the points and those of the lines. A closed line gives its first only once.
func (g Geometry) Vertices() []Point {
	vertices := slices.Clip(g.Points)
	for _, line := range g.Lines {
		if last := len(line) - 1; last > 0 && line[0].isAt(line[last]) {
			line = line[:last]
		}
		vertices = append(vertices, line...)
	}
	return vertices
}

// JoinRings joins lines end to end into rings. If one stays open, it returns the loose end.
func JoinRings(lines [][]Point) (rings []orb.Ring, looseEnd *orb.Point) {
	var pieces []orb.Ring
	endingAt := map[orb.Point][]int{}
	for _, line := range lines {
		if len(line) > 1 {
			piece := ringOf(line)
			for _, end := range []orb.Point{piece[0], piece[len(piece)-1]} {
				endingAt[end] = append(endingAt[end], len(pieces))
			}
			pieces = append(pieces, piece)
		}
	}
	for i := range pieces {
		ring := pieces[i]
		pieces[i] = nil
		for ring != nil && ring[0] != ring[len(ring)-1] {
			end := ring[len(ring)-1]
			next := slices.IndexFunc(endingAt[end], func(piece int) bool { return pieces[piece] != nil })
			if next < 0 {
				return nil, &end
			}
			piece := &pieces[endingAt[end][next]]
			if (*piece)[0] != end {
				piece.Reverse()
			}
			ring, *piece = append(ring, (*piece)[1:]...), nil
		}
		if ring != nil {
			rings = append(rings, ring)
		}
	}
	return rings, nil
}

// flattenArcs follows circular arcs, each through three points of which the last starts the next, with short straight steps.
func flattenArcs(points []Point) []Point {
	const step = 2 * math.Pi / 180 // which strays by less than a 6,000th of the radius
	line := slices.Clone(points[:min(1, len(points))])
	for ; len(points) >= 3; points = points[2:] {
		from := complex(points[0].X, points[0].Y)
		via, to := complex(points[1].X, points[1].Y)-from, complex(points[2].X, points[2].Y)-from
		turn := imag(cmplx.Conj(via) * to) // above 0 for an arc that runs anticlockwise
		centre, sweep := via/2, 2*math.Pi  // of a full circle
		if to != 0 {
			centre = via * to * cmplx.Conj(via-to) / complex(0, 2*turn)
			sweep = math.Copysign(math.Mod(math.Copysign(1, turn)*cmplx.Phase((centre-to)/centre)+2*math.Pi, 2*math.Pi), turn)
		}
		for angle := step; angle < math.Abs(sweep); angle += step { // three points in line have no sweep
			at := from + centre - centre*cmplx.Rect(1, math.Copysign(angle, sweep))
			line = append(line, Point{real(at), imag(at), points[0].Z + (points[2].Z-points[0].Z)*angle/math.Abs(sweep)})
		}
		line = append(line, points[2])
	}
	return line
}
