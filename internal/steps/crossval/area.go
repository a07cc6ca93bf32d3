package crossval

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/steps/method"
)

// A validation by areas copies the gaps of the map. Around the place nearest to a target it leaves out a disc as wide
// as that target's distance from the data. Of the places in the discs it then tests those whose distances to the remaining
// data follow the targets' own, as in nearest-neighbour distance matching (Milà et al. 2022).

// disc is left out together.
type disc struct {
	centre *place
	radius float64
}

// hiddenPlace may be tested in one round.
type hiddenPlace struct {
	*place
	round     int
	remaining float64 // the distance to the nearest place that the round keeps
}

// affordableRounds falls as the data grows, since each round passes over all of it, or even factorises it.
func (g *gaps) affordableRounds() int {
	const fewest, quickPlaces, quickSystem = 8, 20_000, 400
	n := float64(len(g.list))
	affordable := quickPlaces / n
	if g.isDense {
		affordable *= min(1, quickSystem/n)
	}
	return max(fewest, int(affordable))
}

// areaFolds returns the rounds of a validation by areas. Each has two folds, of which only the discs' is tested.
// The second result is the median distance from the tested places to the remaining data.
func (g *gaps) areaFolds(mostTested, mostRounds int) (rounds []*method.Folds, remaining float64) {
	const fewestPlaces = 400 // where the discs are few, more of the places in each are tested
	const fewestParts = 6    // the less that a round hides, the less do its discs widen each other
	var hidden []hiddenPlace
	discs := g.moreDiscs(mostTested)
	left := discs
	for len(left) > 0 && len(rounds) < mostRounds {
		folds := &method.Folds{Of: make([]int32, g.set.Len()), Count: 2}
		var candidates []*place
		candidates, left = g.hide(folds, left, max(fewestParts, mostRounds/2))
		for _, p := range candidates {
			_, distance := g.nearest(&p.position, func(q *place, _ float64) bool { return folds.Of[q.from] == 0 })
			hidden = append(hidden, hiddenPlace{p, len(rounds), distance})
		}
		rounds = append(rounds, folds)
	}
	var distances []float64
	tested := 0
	for _, h := range g.match(hidden, min(mostTested, max(len(discs)-len(left), fewestPlaces))) {
		for o := h.from; o < h.to; o++ {
			rounds[h.round].Tested = append(rounds[h.round].Tested, o)
		}
		distances, tested = append(distances, h.remaining), tested+int(h.to-h.from)
	}
	for _, folds := range rounds {
		slices.Sort(folds.Tested)
		sample(folds, int(math.Ceil(float64(len(folds.Tested))*min(1, float64(mostTested)/float64(tested)))))
	}
	slices.Sort(distances)
	return slices.DeleteFunc(rounds, func(f *method.Folds) bool { return f.Tested == nil }), quantile(distances, 0.5)
}

// moreDiscs returns about so many, each around a place of its own. Those of the targets come first, and then random places
// get their radii.
func (g *gaps) moreDiscs(count int) (discs []disc) {
	const most = 8000
	candidates := slices.Clone(g.discs)
	for i, p := range g.some(min(count, most)) {
		candidates = append(candidates, disc{p, g.discs[i%len(g.discs)].radius})
	}
	isCentre, widest := map[*place]bool{}, g.set.Diagonal()/4
	for _, d := range candidates {
		if !isCentre[d.centre] && len(discs) < min(count, most) {
			isCentre[d.centre] = true
			discs = append(discs, disc{d.centre, min(d.radius, widest)})
		}
	}
	return discs
}

// hide puts discs into fold 1 until they hold one of so many parts of the data. It returns the discs that are left, and the
// centres and a sample of the other places that it hid.
func (g *gaps) hide(folds *method.Folds, discs []disc, parts int) (candidates []*place, left []disc) {
	const mostOthers = 500
	var others []*place
	hidden := 0
	for left = discs; len(left) > 0 && parts*hidden < len(g.list); left = left[1:] {
		d := left[0]
		inside := g.within(&d.centre.position, d.radius*(1-1e-9))
		inside = slices.DeleteFunc(inside, func(p *place) bool { return folds.Of[p.from] == 1 })
		if hidden+len(inside) == len(g.list) {
			inside = []*place{d.centre} // something must remain
		}
		for _, p := range inside {
			for o := p.from; o < p.to; o++ {
				folds.Of[o] = 1
			}
		}
		candidates, others, hidden = append(candidates, d.centre), append(others, inside...), hidden+len(inside)
	}
	fixedRandom().Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return append(candidates, others[:min(len(others), mostOthers)]...), left
}

// match takes, for so many quantiles of the targets' distances, the unused place whose own distance is closest.
func (g *gaps) match(hidden []hiddenPlace, count int) (matched []hiddenPlace) {
	slices.SortStableFunc(hidden, func(a, b hiddenPlace) int { return cmp.Compare(a.remaining, b.remaining) })
	isUsed := map[*place]bool{}
	for _, rank := range fixedRandom().Perm(count) {
		wanted := quantile(g.distances, (float64(rank)+0.5)/float64(count))
		for len(hidden) > 0 {
			i, _ := slices.BinarySearchFunc(hidden, wanted, func(h hiddenPlace, d float64) int { return cmp.Compare(h.remaining, d) })
			if i == len(hidden) || i > 0 && wanted-hidden[i-1].remaining < hidden[i].remaining-wanted {
				i--
			}
			closest := hidden[i]
			hidden = slices.Delete(hidden, i, i+1)
			if !isUsed[closest.place] {
				isUsed[closest.place], matched = true, append(matched, closest)
				break
			}
		}
	}
	return matched
}
