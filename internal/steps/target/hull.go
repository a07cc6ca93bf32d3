package target

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/modules/stdom"
)

// clipToHull keeps what lies above or below the convex hull of the data on the map.
func (r reader) clipToHull() (clip, error) {
	frame := &r.data.Sets[0].Frame
	x, y, z := r.sites()
	sites := flatten(frame, x, y, z)
	if slices.ContainsFunc(sites, func(p planePoint) bool { return math.IsNaN(p.x) }) {
		return nil, r.job.Errorf("target.clip", "the data spans too much of the earth to have a hull; give a distance in metres")
	}
	corners := convexHull(sites)
	if len(corners) < 3 {
		return nil, r.job.Errorf("target.clip", "the data lies on one line, so its hull has no area; give a distance")
	}
	tolerance := 1e-9 * r.data.Sets[0].Diagonal() // keeps the data's own places inside
	return func(x, y, z []float64, skip []bool) error {
		for i, p := range flatten(frame, x, y, z) {
			skip[i] = skip[i] || !hullHolds(corners, p, tolerance)
		}
		return nil
	}, nil
}

type planePoint struct{ x, y float64 }

// flatten puts places on a plane. For degrees it looks from the earth's centre, which makes great circles straight,
// and gives NaN near the horizon and beyond.
func flatten(frame *stdom.Frame, x, y, z []float64) []planePoint {
	const earthRadius = 6_371_000
	placed, flat := frame.PlaceAt(x, y, z), make([]planePoint, len(x))
	for i := range flat {
		cosine := 1.0
		if frame.Geographic() && z == nil {
			cosine += placed.Z[i] / earthRadius
		}
		if cosine < 0.05 {
			cosine = math.NaN()
		}
		flat[i] = planePoint{placed.X[i] / cosine, placed.Y[i] / cosine}
	}
	return flat
}

// turn is twice the area of a triangle, and positive if it runs anticlockwise.
func turn(a, b, c planePoint) float64 { return (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x) }

// convexHull gives the corners anticlockwise, by Andrew's monotone chain. It reorders the points.
func convexHull(points []planePoint) (corners []planePoint) {
	slices.SortFunc(points, func(a, b planePoint) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) })
	for range 2 { // the lower side, then the upper
		var chain []planePoint
		for _, p := range points {
			for len(chain) >= 2 && turn(chain[len(chain)-2], chain[len(chain)-1], p) <= 0 {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, p)
		}
		corners = append(corners, chain[:len(chain)-1]...)
		slices.Reverse(points)
	}
	return corners
}

func hullHolds(corners []planePoint, p planePoint, tolerance float64) bool {
	from := corners[len(corners)-1]
	for _, to := range corners {
		if area := turn(from, to, p); !(area >= 0 || area >= -tolerance*math.Hypot(to.x-from.x, to.y-from.y)) {
			return false
		}
		from = to
	}
	return true
}
