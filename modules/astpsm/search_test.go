package astpsm

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kyroy/kdtree"
	"github.com/kyroy/kdtree/points"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/need"
	"github.com/krigo/krigo/modules/stdom"
)

// bruteForce follows the definition of a Rule word for word.
func bruteForce(set *stdom.Set, rule Rule, targets *stdom.Targets, target int, visible func(o int32) bool) []int32 {
	x, y, z := targets.At(target)
	time := targets.TimeOf(target)
	space := func(o int32) float64 {
		sx, sy, sz := set.Sites.At(int(set.Station[o]))
		return squares(sx-x, sy-y, sz-z)
	}
	lag := func(step int32) float64 { return math.Abs(set.Times[step] - time) }
	first := func(ids []int32, count int, by func(int32) float64) []int32 {
		slices.Sort(ids)
		ids = slices.Compact(ids)
		slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(by(a), by(b)) })
		return ids[:min(len(ids), cmp.Or(count, len(ids)))]
	}
	keep := func(observations, of []int32, count int, by func(int32) float64) []int32 {
		var ids []int32
		for _, o := range observations {
			ids = append(ids, of[o])
		}
		ids = first(ids, count, by)
		slices.Sort(ids)
		return slices.DeleteFunc(observations, func(o int32) bool { _, in := slices.BinarySearch(ids, of[o]); return !in })
	}
	found := slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return !visible(o) })
	if rule.Nearest == 0 {
		found = keep(found, set.Step, rule.Times, lag)
	}
	found = slices.DeleteFunc(found, func(o int32) bool { return rule.MaxDistance > 0 && space(o) > rule.MaxDistance*rule.MaxDistance })
	if rule.Nearest == 0 {
		found = keep(found, set.Station, rule.Stations, func(station int32) float64 { return space(set.First[station]) })
	} else {
		found = first(found, rule.Nearest, func(o int32) float64 { return space(o) + squares(rule.TimeScale*lag(set.Step[o]), 0, 0) })
	}
	if len(found) < rule.Min {
		return nil
	}
	slices.Sort(found)
	return found
}

func compare(t *testing.T, groups *Groups, count int, want func(target int) []int32) {
	t.Helper()
	got := make([][]int32, count)
	for g := range groups.Len() {
		for _, target := range groups.Targets(g) {
			if got[target] != nil {
				t.Fatalf("target %d is in two groups", target)
			}
			got[target] = slices.Sorted(slices.Values(groups.Observations(g)))
		}
	}
	for target := range got {
		if !slices.Equal(got[target], want(target)) {
			t.Fatalf("target %d has %v, want %v", target, got[target], want(target))
		}
	}
}

var patterns = map[string]func(r *rand.Rand, i int) (x, y float64){
	"random":    func(r *rand.Rand, _ int) (x, y float64) { return 20 * r.Float64(), 20 * r.Float64() },
	"gridded":   func(_ *rand.Rand, i int) (x, y float64) { return float64(i % 17), float64(i / 17) },
	"collinear": func(_ *rand.Rand, i int) (x, y float64) { return float64(i) / 8, float64(i) / 16 },
	"clustered": func(r *rand.Rand, i int) (x, y float64) {
		spread := math.Pow(10, -float64(i%4)*2)
		return float64(i%4)*5 + spread*r.NormFloat64(), 7 + spread*r.NormFloat64()
	},
}

func sampleSet(t testing.TB, pattern string, stations, times int, geographic bool) *stdom.Set {
	r := rand.New(rand.NewPCG(1, uint64(stations)))
	o := stdom.Observations{Layers: make([][]float64, 1), Geographic: geographic}
	for i := range stations {
		x, y := patterns[pattern](r, i)
		for step := range max(times, 1) {
			if times > 0 && (r.IntN(3) == 0 || step == 5 && i != 3) {
				continue
			}
			o.X, o.Y, o.Layers[0] = append(o.X, x), append(o.Y, y), append(o.Layers[0], 1)
			if times > 0 {
				o.Time = append(o.Time, float64(step))
			}
		}
	}
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	return sets[0]
}

func gridTargets(set *stdom.Set, side int, origin, cell float64) *stdom.Targets {
	var x, y []float64
	for i := range side * side {
		x, y = append(x, origin+cell*float64(i%side)), append(y, origin+cell*float64(side-i/side))
	}
	return &stdom.Targets{Points: set.Frame.Place(x, y), Columns: side}
}

func eachCase(t *testing.T, test func(t *testing.T, set *stdom.Set, rule Rule)) {
	spatial := []Rule{{}, {Stations: 1}, {Stations: 9}, {Nearest: 30}, {MaxDistance: 3, Min: 4}, {Stations: 6, MaxDistance: 2}, {Stations: 999}}
	timed := []Rule{
		{Stations: 5, Times: 2}, {Stations: 4, Times: 1, MaxDistance: 4, Min: 2}, {Times: 3}, {Stations: 3},
		{Nearest: 12, TimeScale: 2}, {Nearest: 7, TimeScale: 1, MaxDistance: 2},
	}
	for pattern := range patterns {
		for _, geographic := range []bool{false, true} {
			for i, rule := range slices.Concat(spatial, timed) {
				set := sampleSet(t, pattern, 260, 0, geographic)
				if i >= len(spatial) {
					set = sampleSet(t, pattern, 40, 9, geographic)
				}
				if geographic {
					rule.MaxDistance, rule.TimeScale = 1e5*rule.MaxDistance, 1e5*rule.TimeScale
				}
				t.Run(fmt.Sprint(pattern, geographic, rule), func(t *testing.T) { test(t, set, rule) })
			}
		}
	}
}

func TestSearchEqualsBruteForce(t *testing.T) {
	eachCase(t, func(t *testing.T, set *stdom.Set, rule Rule) {
		grid, far, scattered := gridTargets(set, 21, -1, 0.5), gridTargets(set, 6, -80, 0.01), gridTargets(set, 11, 0.1, 1.7)
		scattered.Columns = 0
		if set.Timed {
			grid.Time, far.Time = 3.5, -7
			for i := range scattered.Len() {
				scattered.Times = append(scattered.Times, float64(i%4)*2.5)
			}
		}
		index := New(set, rule)
		var groups Groups
		for _, targets := range []*stdom.Targets{grid, far, scattered} {
			need.NoError(t, index.Search(t.Context(), targets, &groups))
			compare(t, &groups, targets.Len(), func(i int) []int32 {
				return bruteForce(set, rule, targets, i, func(int32) bool { return true })
			})
		}
	})
}

func TestFoldsEqualBruteForceWithoutTheFold(t *testing.T) {
	eachCase(t, func(t *testing.T, set *stdom.Set, rule Rule) {
		all, thirds := indices.Below(set.Len()), indices.Below(set.Len())
		for i := range thirds {
			thirds[i] %= 3
		}
		targets := set.AsTargets(all)
		for _, fold := range [][]int32{all, set.Station, thirds} {
			var groups Groups
			need.NoError(t, New(set, rule).Folds(fold).Search(t.Context(), all, &groups))
			compare(t, &groups, len(all), func(i int) []int32 {
				return bruteForce(set, rule, targets, i, func(o int32) bool { return fold[o] != fold[i] })
			})
		}
	})
}

func TestOneGridOverManyTimes(t *testing.T) {
	set := sampleSet(t, "random", 30, 12, false)
	for _, rule := range []Rule{{Stations: 4, Times: 7}, {Stations: 4, Times: 2}, {Times: 6, MaxDistance: 3}} {
		index, targets := New(set, rule), gridTargets(set, 15, 0, 1.3)
		var groups Groups
		for targets.Time = 0; targets.Time < 12; targets.Time += 0.5 {
			need.NoError(t, index.Search(t.Context(), targets, &groups))
			compare(t, &groups, targets.Len(), func(i int) []int32 {
				return bruteForce(set, rule, targets, i, func(int32) bool { return true })
			})
		}
	}
}

func TestEachNeighbourhoodIsOneGroup(t *testing.T) {
	set := sampleSet(t, "random", 3000, 0, false)
	targets := gridTargets(set, 90, 0, 0.05)
	var groups Groups
	need.NoError(t, New(set, Rule{Stations: 8}).Search(t.Context(), targets, &groups))
	seen := map[string]bool{}
	for g := range groups.Len() {
		seen[fmt.Sprint(slices.Sorted(slices.Values(groups.Observations(g))))] = true
	}
	if len(seen) != groups.Len() || groups.Len() > targets.Len()/2 {
		t.Errorf("%d groups for %d neighbourhoods and %d targets", groups.Len(), len(seen), targets.Len())
	}
}

func TestEarlierTimeWinsDespiteRounding(t *testing.T) {
	set := &stdom.Set{}
	for hour := range 200 {
		set.Times = append(set.Times, 20000+float64(hour)/24)
	}
	windows := newWindows(set, Rule{Times: 2})
	for step := 1; step < 199; step++ {
		if from, to := windows.steps(set.Times[step], nil); from != step-1 || to != step+1 {
			t.Fatalf("step %d has the window [%d, %d)", step, from, to)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	for _, size := range [][2]int{{57, 16}, {2000, 32}, {102400, 32}} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			set := sampleSet(b, "random", size[0], 0, false)
			index, targets := New(set, Rule{Stations: size[1]}), gridTargets(set, 360, 5, 0.02)
			var groups Groups
			for b.Loop() {
				need.NoError(b, index.Search(b.Context(), targets, &groups))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*targets.Len()), "ns/cell")
		})
	}
}

func BenchmarkNearest(b *testing.B) {
	set := sampleSet(b, "random", 102400, 0, false)
	r := rand.New(rand.NewPCG(2, 2))
	b.Run("own", func(b *testing.B) {
		tree, q := newWindows(set, Rule{}).at(0, nil).tree(), query{count: 32, reach: math.Inf(1)}
		for b.Loop() {
			q.at = position{20 * r.Float64(), 20 * r.Float64()}
			q.run(tree)
		}
	})
	b.Run("kyroy", func(b *testing.B) {
		var sites []kdtree.Point
		for i, x := range set.X {
			sites = append(sites, &points.Point2D{X: x, Y: set.Y[i]})
		}
		tree := kdtree.New(sites)
		for b.Loop() {
			tree.KNN(&points.Point2D{X: 20 * r.Float64(), Y: 20 * r.Float64()}, 32)
		}
	})
}
