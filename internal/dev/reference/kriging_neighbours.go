package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/kyroy/kdtree"
	"gonum.org/v1/gonum/spatial/r3"
)

// Neighbourhood picks the observations that serve a target. A zero sets no limit.
type Neighbourhood struct {
	Stations, Times int     // every value at the nearest stations and the nearest times
	Nearest         int     // instead: this many observations, by h² + (TimeScale u)²
	TimeScale       float64 // distance per unit of time
	MaxDistance     float64 // in space; an observation at exactly this distance serves
	Min             int     // with fewer observations a target gets none

	Transform  [3][3]float64 // distances, MaxDistance too, are the lengths of lags times this; zero is plain distance
	Sectors    int           // 4 or 8: each gives its share of the stations, or of the nearest
	PerStation int           // the most observations with one station id
}

// site is a point of the kd-tree: a station with its series or, for Nearest, a single observation.
type site struct {
	at         [4]float64 // east, north, scaled time, up
	dimensions int        // those after these are 0 for every site
	rank       int        // the lower wins a tie
	series     []*sample
}

func (s *site) Dimensions() int         { return s.dimensions }
func (s *site) Dimension(i int) float64 { return s.at[i] }

func (s *site) squaredDistance(to *site) float64 {
	var sum float64
	for i := range s.at {
		sum += (s.at[i] - to.at[i]) * (s.at[i] - to.at[i])
	}
	return sum
}

type neighbourSearch struct {
	Neighbourhood
	times      []float64 // distinct and ascending
	sites      []kdtree.Point
	dimensions int
	tree       *kdtree.KDTree
}

// newNeighbourSearch takes samples that are sorted by place, then time.
func newNeighbourSearch(n Neighbourhood, samples []*sample) *neighbourSearch {
	search := &neighbourSearch{Neighbourhood: n, dimensions: 2}
	if n.Nearest == 0 {
		search.TimeScale = 0
	}
	if slices.ContainsFunc(samples, func(s *sample) bool { return s.position.Z != 0 }) {
		search.dimensions = 4
	} else if search.TimeScale != 0 {
		search.dimensions = 3
	}
	var last *site
	for i, s := range samples {
		if n.Nearest > 0 || i == 0 || s.position != samples[i-1].position {
			last = search.siteOf(s)
			last.rank = i
			search.sites = append(search.sites, last)
		}
		last.series = append(last.series, s)
		search.times = append(search.times, s.time)
	}
	slices.Sort(search.times)
	search.times = slices.Compact(search.times)
	search.tree = kdtree.New(slices.Clone(search.sites))
	return search
}

func (n *neighbourSearch) siteOf(s *sample) *site {
	return &site{at: [4]float64{s.position.X, s.position.Y, n.TimeScale * s.time, s.position.Z}, dimensions: n.dimensions}
}

// window returns the first and the last of the times nearest to t. Of two equally near, the earlier wins.
func (n *neighbourSearch) window(t float64) (first, last float64) {
	if n.Nearest > 0 || n.Times == 0 || n.Times >= len(n.times) {
		return math.Inf(-1), math.Inf(1)
	}
	times := slices.Clone(n.times)
	slices.SortStableFunc(times, func(a, b float64) int { return cmp.Compare(math.Abs(a-t), math.Abs(b-t)) })
	return slices.Min(times[:n.Times]), slices.Max(times[:n.Times])
}

// around returns the observations that serve a target.
func (n *neighbourSearch) around(target *sample) []*sample {
	first, last := n.window(target.time)
	serves := func(s *sample) bool {
		near := n.MaxDistance == 0 || r3.Norm(n.lag(s, target)) <= n.MaxDistance
		return near && first <= s.time && s.time <= last
	}
	count := cmp.Or(n.Nearest, n.Stations, math.MaxInt)
	var sites []*site
	if n.Transform == [3][3]float64{} && n.Sectors == 0 && n.PerStation == 0 {
		sites = n.nearestSites(n.siteOf(target), min(count, len(n.sites)), serves)
	} else {
		sites = n.sortedSites(target)
	}
	var neighbours []*sample
	inSector, ofStation := map[[3]bool]int{}, map[int32]int{}
	for _, s := range sites {
		sector, before := n.sector(s.series[0], target), len(neighbours)
		if inSector[sector] == count/max(1, n.Sectors) {
			continue
		}
		series := slices.Clone(s.series)
		if n.PerStation > 0 {
			slices.SortStableFunc(series, func(a, b *sample) int {
				return cmp.Compare(math.Abs(a.time-target.time), math.Abs(b.time-target.time))
			})
		}
		for _, observation := range series {
			if serves(observation) && (n.PerStation == 0 || ofStation[observation.id] < n.PerStation) {
				neighbours = append(neighbours, observation)
				ofStation[observation.id]++
			}
		}
		if len(neighbours) > before {
			inSector[sector]++
		}
	}
	if len(neighbours) < n.Min {
		return nil
	}
	return neighbours
}

// lag leads from the target to a sample, through the Transform.
func (n *neighbourSearch) lag(s, target *sample) r3.Vec {
	lag := r3.Sub(s.position, target.position)
	if n.Transform == [3][3]float64{} {
		return lag
	}
	return r3.NewMat(slices.Concat(n.Transform[0][:], n.Transform[1][:], n.Transform[2][:])).MulVec(lag)
}

// sector names the sides of the target on which a sample lies. One on a border goes east, or else north or up.
func (n *neighbourSearch) sector(s, target *sample) [3]bool {
	lag := r3.Sub(s.position, target.position)
	switch {
	case n.Sectors == 0:
		return [3]bool{}
	case n.Sectors == 4:
		return [3]bool{lag.X >= 0, lag.Y >= 0}
	case s.solid:
		return [3]bool{lag.X >= 0, lag.Y >= 0, lag.Z >= 0}
	}
	return [3]bool{lag.X >= 0, lag.Y >= 0, (lag.X >= lag.Y) == (lag.X >= -lag.Y)}
}

// sortedSites returns every site, the nearest to the target first.
func (n *neighbourSearch) sortedSites(target *sample) []*site {
	sites, distance := make([]*site, len(n.sites)), map[*site]float64{}
	for i := range sites {
		sites[i] = n.sites[i].(*site)
		first := sites[i].series[0]
		duration := n.TimeScale * (first.time - target.time)
		distance[sites[i]] = r3.Norm2(n.lag(first, target)) + duration*duration
	}
	slices.SortStableFunc(sites, func(a, b *site) int { return cmp.Compare(distance[a], distance[b]) })
	return sites
}

// nearestSites returns the k sites nearest to centre among those with an observation that serves. The tree knows
// neither that rule nor the one for ties, so it is asked for more until its farthest lies beyond the k-th.
func (n *neighbourSearch) nearestSites(centre *site, k int, serves func(*sample) bool) []*site {
	for asked := k + 1; ; asked *= 2 {
		candidates, everyone := n.sites, asked >= len(n.sites)
		if !everyone {
			candidates = n.tree.KNN(centre, asked)
		}
		var found []*site
		var reach float64
		for _, candidate := range candidates {
			s := candidate.(*site)
			reach = max(reach, s.squaredDistance(centre))
			if slices.ContainsFunc(s.series, serves) {
				found = append(found, s)
			}
		}
		slices.SortFunc(found, func(a, b *site) int {
			return cmp.Or(cmp.Compare(a.squaredDistance(centre), b.squaredDistance(centre)), a.rank-b.rank)
		})
		found = found[:min(k, len(found))]
		beyondLimit := n.MaxDistance > 0 && n.TimeScale == 0 && reach > n.MaxDistance*n.MaxDistance*(1+1e-12)
		if everyone || beyondLimit || len(found) == k && reach > found[k-1].squaredDistance(centre)*(1+1e-12) {
			return found
		}
	}
}
