package crossval

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/steps/method"
)

// disc is a tested place and the data that is left out with it.
type disc struct {
	centre    *place
	radius    float64 // the places up to here are left out
	remaining float64 // the distance to the nearest one that is not
	clearance float64 // another disc this close would take away what it is predicted from
}

// discs returns at most n, in random order. As in nearest-neighbour distance matching (Milà et al. 2022), their
// distances to the remaining data follow those of the targets rank by rank, so data that is as sparse as the
// targets loses nothing but the tested place.
func (g *gaps) discs(n int) []disc {
	const supports = 3 // places beyond the disc that lie within its clearance
	widest := g.set.Diagonal() / 3
	var discs []disc
	for _, centre := range g.some(n) {
		_, spacing := g.beyond(&centre.position, 0)
		discs = append(discs, disc{centre: centre, remaining: spacing})
	}
	bySpacing := make([]*disc, len(discs))
	for i := range discs {
		bySpacing[i] = &discs[i]
	}
	slices.SortStableFunc(bySpacing, func(a, b *disc) int { return cmp.Compare(a.remaining, b.remaining) })
	for rank, d := range bySpacing {
		wanted := quantile(g.distances, (float64(rank)+0.5)/float64(len(discs)))
		g.widen(d, min(wanted, widest))
		d.clearance = d.remaining
		for range supports {
			if next, distance := g.beyond(&d.centre.position, d.clearance); next != nil {
				d.clearance = distance
			}
		}
	}
	return discs
}

// widen leaves out the places that bring the remaining distance closest to the wanted one.
func (g *gaps) widen(d *disc, wanted float64) {
	var inside float64
	for _, distance := range g.within(&d.centre.position, wanted) {
		inside = max(inside, distance)
	}
	_, outside := g.beyond(&d.centre.position, inside)
	d.radius, d.remaining = inside, outside
	if inside > 0 && wanted-inside < outside-wanted {
		d.radius, d.remaining = inside*(1-1e-9), inside
	}
}

// rounds packs discs that lie far apart into at most so many rounds, each of which takes one solve. It stops at the
// first that fits nowhere: passing over it would favour the small ones.
func rounds(discs []disc, most int) (packed [][]disc) {
	const apart = 1.5
	for _, d := range discs {
		round := slices.IndexFunc(packed, func(others []disc) bool {
			return !slices.ContainsFunc(others, func(other disc) bool {
				return between(&d.centre.position, &other.centre.position) < apart*(d.clearance+other.clearance)
			})
		})
		switch {
		case round >= 0:
			packed[round] = append(packed[round], d)
		case len(packed) < most:
			packed = append(packed, []disc{d})
		default:
			return packed
		}
	}
	return packed
}

// affordableRounds falls as the data grows, since each round passes over all of it, or even factorises it.
func (g *gaps) affordableRounds(discs int) int {
	const fewest, placesPerDisc, quickSystem = 8, 20, 400
	n := float64(len(g.list))
	affordable := placesPerDisc * float64(discs) / n
	if g.isDense {
		affordable *= min(1, quickSystem/n)
	}
	return max(fewest, int(affordable))
}

// areaFolds returns the rounds of a validation by areas. Each has two folds, of which only the discs' is tested.
// The second result is the median distance from the tested places to the remaining data.
func (g *gaps) areaFolds(mostTested int) (all []*method.Folds, remaining float64) {
	const mostDiscs = 8000
	discs := min(mostTested, mostDiscs)
	packed := rounds(g.discs(discs), g.affordableRounds(discs))
	var distances []float64
	var tested int
	for _, round := range packed {
		folds := &method.Folds{Of: make([]int32, g.set.Len()), Count: 2}
		for _, d := range round {
			for hidden := range g.within(&d.centre.position, d.radius) {
				for o := hidden.from; o < hidden.to; o++ {
					folds.Of[o] = 1
				}
			}
			for o := d.centre.from; o < d.centre.to; o++ {
				folds.Tested = append(folds.Tested, o)
			}
			distances = append(distances, d.remaining)
		}
		slices.Sort(folds.Tested)
		tested += len(folds.Tested)
		all = append(all, folds)
	}
	for _, folds := range all {
		sample(folds, int(math.Ceil(float64(len(folds.Tested))*min(1, float64(mostTested)/float64(tested)))))
	}
	slices.Sort(distances)
	return all, quantile(distances, 0.5)
}
