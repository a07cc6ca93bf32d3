package astpsm

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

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

func matchBruteForce(t *testing.T, groups *Groups, set *stdom.Set, rule Rule, targets *stdom.Targets) {
	t.Helper()
	compare(t, groups, targets.Len(), func(i int) []int32 {
		return bruteForce(set, rule, targets, i, func(int32) bool { return true })
	})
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

// sampleObservations lie in the plane. Seven places in a row share a station id, which some change at time 4.
func sampleObservations(pattern string, stations, times int, geographic bool) stdom.Observations {
	r := rand.New(rand.NewPCG(1, uint64(stations)))
	o := stdom.Observations{Layers: make([][]float64, 1), Geographic: geographic}
	for i := range stations {
		x, y := patterns[pattern](r, i)
		for step := range max(times, 1) {
			if times > 0 && (r.IntN(3) == 0 || step == 5 && i != 3) {
				continue
			}
			o.X, o.Y, o.Layers[0] = append(o.X, x), append(o.Y, y), append(o.Layers[0], 1)
			o.ID = append(o.ID, int32((i+step/4)/7))
			if times > 0 {
				o.Time = append(o.Time, float64(step))
			}
		}
	}
	return o
}

func buildSet(t testing.TB, o stdom.Observations) *stdom.Set {
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	return sets[0]
}

func sampleSet(t testing.TB, pattern string, stations, times int, geographic bool) *stdom.Set {
	return buildSet(t, sampleObservations(pattern, stations, times, geographic))
}

// inHoles repeats the observations at four levels.
func inHoles(flat stdom.Observations, unit float64) stdom.Observations {
	const levels = 4
	o := flat
	o.X, o.Y, o.ID = slices.Repeat(flat.X, levels), slices.Repeat(flat.Y, levels), slices.Repeat(flat.ID, levels)
	o.Layers = [][]float64{slices.Repeat(flat.Layers[0], levels)}
	if flat.Time != nil {
		o.Time = slices.Repeat(flat.Time, levels)
	}
	for i := range o.X {
		o.Z = append(o.Z, unit*float64(i/len(flat.X)-2))
	}
	return o
}

func gridTargets(set *stdom.Set, side int, origin, cell float64) *stdom.Targets {
	var x, y []float64
	for i := range side * side {
		x, y = append(x, origin+cell*float64(i%side)), append(y, origin+cell*float64(side-i/side))
	}
	var z []float64
	if set.Z != nil {
		z = make([]float64, len(x))
	}
	return &stdom.Targets{Points: set.Frame.PlaceAt(x, y, z), Columns: side}
}

var (
	turned  = (&model.Structure{Angle: 30, Ratio: 0.4}).Transform()
	dipping = (&model.Structure{Angle: 120, Dip: 10, Roll: 25, Ratio: 0.6, VerticalRatio: 0.2}).Transform()

	spatialRules = []Rule{
		{}, {Stations: 1}, {Stations: 9}, {Nearest: 30}, {MaxDistance: 3, Min: 4}, {Stations: 6, MaxDistance: 2}, {Stations: 999}, {Stations: 120},
		{Stations: 9, Transform: turned}, {Stations: 12, Transform: dipping}, {Stations: 7, MaxDistance: 2.5, Transform: turned},
		{MaxDistance: 4, Transform: [3][3]float64{{0, 1, 0}, {2, 0, 0}, {0, 0, 4}}},
		{Stations: 12, Sectors: 4}, {Stations: 17, Sectors: 8}, {Stations: 999, Sectors: 8}, {Stations: 8, Sectors: 8, Transform: dipping},
		{Stations: 8, Sectors: 4, MaxDistance: 3, Min: 5}, {Stations: 10, PerStation: 2}, {PerStation: 1},
		{Stations: 16, Sectors: 8, PerStation: 3, Transform: turned}, {Stations: 9, PerStation: 2, MaxDistance: 5, Transform: dipping},
	}
	timedRules = []Rule{
		{Stations: 5, Times: 2}, {Stations: 4, Times: 1, MaxDistance: 4, Min: 2}, {Times: 3}, {Stations: 3},
		{Nearest: 12, TimeScale: 2}, {Nearest: 7, TimeScale: 1, MaxDistance: 2},
		{Stations: 5, Times: 2, Transform: dipping}, {Nearest: 12, TimeScale: 2, Transform: turned},
		{Stations: 8, Times: 2, Sectors: 4}, {Nearest: 16, TimeScale: 1, Sectors: 8, Transform: turned, MaxDistance: 6},
		{Stations: 6, Times: 4, PerStation: 3}, {Stations: 8, Times: 3, Sectors: 4, PerStation: 5}, {Nearest: 9, TimeScale: 1, PerStation: 2},
	}
)

// unitOf is about the length in a Set's Frame of one unit of its coordinates.
func unitOf(geographic bool) float64 {
	if geographic {
		return 1e5
	}
	return 1
}

func eachCase(t *testing.T, test func(t *testing.T, set *stdom.Set, rule Rule)) {
	for _, pattern := range slices.Sorted(maps.Keys(patterns)) {
		for _, space := range []struct{ geographic, solid bool }{{false, false}, {true, false}, {false, true}, {true, true}} {
			if testing.Short() && (pattern != "gridded" || space.geographic) {
				continue
			}
			unit := unitOf(space.geographic)
			sample := func(stations, times int) *stdom.Set {
				if space.solid {
					return buildSet(t, inHoles(sampleObservations(pattern, stations/4, times, space.geographic), unit))
				}
				return sampleSet(t, pattern, stations, times, space.geographic)
			}
			spatial, timed := sample(260, 0), sample(40, 9)
			for i, rule := range slices.Concat(spatialRules, timedRules) {
				set := spatial
				if i >= len(spatialRules) {
					set = timed
				}
				if testing.Short() && space.solid == (i%2 == 0) {
					continue
				}
				rule.MaxDistance, rule.TimeScale = unit*rule.MaxDistance, unit*rule.TimeScale
				t.Run(fmt.Sprint(pattern, space, i), func(t *testing.T) { test(t, set, rule) })
			}
		}
	}
}

func TestSearchEqualsBruteForce(t *testing.T) {
	eachCase(t, func(t *testing.T, set *stdom.Set, rule Rule) {
		grid, far, scattered := gridTargets(set, 21, -1, 0.5), gridTargets(set, 6, -80, 0.01), gridTargets(set, 11, 0.1, 1.7)
		scattered.Columns = 0
		for i := range set.Z[:min(len(set.Z), scattered.Len())] {
			scattered.Z[i] = set.Z[i] / 2
		}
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
			matchBruteForce(t, &groups, set, rule, targets)
		}
	})
}

func TestFoldsEqualBruteForceWithoutTheFold(t *testing.T) {
	eachCase(t, func(t *testing.T, set *stdom.Set, rule Rule) {
		all, thirds := indices.Below(set.Len()), indices.Below(set.Len())
		for i := range thirds {
			thirds[i] %= 3
		}
		tested := everyFifth(set)
		targets := set.AsTargets(tested)
		for _, fold := range [][]int32{all, set.Station, thirds} {
			var groups Groups
			need.NoError(t, New(set, rule).Folds(fold).Search(t.Context(), tested, &groups))
			compare(t, &groups, len(tested), func(i int) []int32 {
				return bruteForce(set, rule, targets, i, func(o int32) bool { return fold[o] != fold[tested[i]] })
			})
		}
	})
}

func TestOneGridOverManyTimes(t *testing.T) {
	set := sampleSet(t, "random", 30, 12, false)
	for _, rule := range []Rule{{Stations: 4, Times: 7}, {Stations: 4, Times: 2}, {Times: 6, MaxDistance: 3}, {Stations: 4, Times: 7, Sectors: 4}, {Stations: 4, Times: 7, PerStation: 3}} {
		index, targets := New(set, rule), gridTargets(set, 15, 0, 1.3)
		var groups Groups
		for targets.Time = 0; targets.Time < 12; targets.Time += 0.5 {
			need.NoError(t, index.Search(t.Context(), targets, &groups))
			matchBruteForce(t, &groups, set, rule, targets)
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
	if len(seen) == 0 || len(seen) != groups.Len() || groups.Len() > targets.Len()/2 {
		t.Errorf("%d groups for %d neighbourhoods and %d targets", groups.Len(), len(seen), targets.Len())
	}
}

func TestEarlierTimeWinsDespiteRounding(t *testing.T) {
	set := &stdom.Set{}
	for hour := range 200 {
		set.Times = append(set.Times, 20000+float64(hour)/24)
	}
	windows := New(set, Rule{Times: 2}).windows
	for step := 1; step < 199; step++ {
		if from, to := windows.steps(set.Times[step], nil); from != step-1 || to != step+1 {
			t.Fatalf("step %d has the window [%d, %d)", step, from, to)
		}
	}
}

func everyFifth(set *stdom.Set) []int32 {
	return slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return o%5 != 0 })
}

func TestLevelsOfOneGridAreSearchedApart(t *testing.T) {
	set, rule := buildSet(t, inHoles(sampleObservations("random", 12, 3, false), 9)), Rule{Stations: 4}
	index, targets := New(set, rule), gridTargets(set, 9, 0, 2)
	var groups Groups
	for _, level := range []float64{0, 0, 0, -17} {
		targets.Z = slices.Repeat([]float64{level}, targets.Len())
		need.NoError(t, index.Search(t.Context(), targets, &groups))
		matchBruteForce(t, &groups, set, rule, targets)
	}
}

func TestMirroredPointsTieFarFromTheOrigin(t *testing.T) {
	o := sampleObservations("gridded", 289, 0, false)
	for i := range o.X {
		o.X[i], o.Y[i] = o.X[i]+6712000, o.Y[i]+6712000
	}
	set, rule := buildSet(t, o), Rule{Stations: 8, Transform: turned}
	targets := gridTargets(set, 17, 6712000, 1)
	var groups Groups
	need.NoError(t, New(set, rule).Search(t.Context(), targets, &groups))
	matchBruteForce(t, &groups, set, rule, targets)
}

func TestImpossibleRulesAreRefused(t *testing.T) {
	set := sampleSet(t, "random", 9, 0, false)
	set.ID = nil
	for _, rule := range []Rule{{Stations: 6, Sectors: 3}, {Stations: 6, Sectors: 8}, {PerStation: 1}} {
		if New(set, rule).Search(t.Context(), gridTargets(set, 2, 0, 1), &Groups{}) == nil {
			t.Errorf("%+v gave no error", rule)
		}
	}
}

func TestAddedGroupsFollowThoseFound(t *testing.T) {
	set := sampleSet(t, "random", 3, 0, false)
	var groups Groups
	need.NoError(t, New(set, Rule{}).Search(t.Context(), gridTargets(set, 1, 0, 1), &groups))
	groups.Add([]int32{0, 2}, []int32{2, 1})
	compare(t, &groups, 3, func(target int) []int32 { return [][]int32{{0, 1, 2}, {0, 2}, {0, 2}}[target] })
}

// Here regions are halved many times, and a vicinity moves and overflows.
func TestLargeGridsEqualBruteForce(t *testing.T) {
	for _, pattern := range []string{"random", "clustered"} {
		set := buildSet(t, inHoles(sampleObservations(pattern, 400, 0, false), 0.3))
		targets := gridTargets(set, 70, -2, 0.33)
		for _, rule := range []Rule{
			{Stations: 32, Transform: dipping}, {Stations: 300}, {Stations: 20, MaxDistance: 2, Transform: turned},
			{Stations: 8, Sectors: 8}, {Stations: 16, Sectors: 4, PerStation: 3, Transform: dipping},
		} {
			var groups Groups
			need.NoError(t, New(set, rule).Search(t.Context(), targets, &groups))
			if groups.Len() == 0 {
				t.Fatalf("%s, %+v: no target has neighbours", pattern, rule)
			}
			for g := 0; g < groups.Len(); g += groups.Len()/40 + 1 {
				target := int(groups.Targets(g)[len(groups.Targets(g))/2])
				got := slices.Sorted(slices.Values(groups.Observations(g)))
				if want := bruteForce(set, rule, targets, target, func(int32) bool { return true }); !slices.Equal(got, want) {
					t.Fatalf("%s, %+v: target %d has %v, want %v", pattern, rule, target, got, want)
				}
			}
		}
	}
}

func TestAStrayCoordinateSpoilsNoNeighbourhood(t *testing.T) {
	for _, stray := range []float64{-9999, 1e12, -3.4e38} {
		o := sampleObservations("random", 200, 0, false)
		o.X[0] = stray
		set := buildSet(t, o)
		targets := gridTargets(set, 9, 0, 2)
		for _, rule := range []Rule{{Stations: 9}, {Stations: 9, Transform: turned}, {Stations: 8, Sectors: 4, Transform: turned}} {
			var groups Groups
			need.NoError(t, New(set, rule).Search(t.Context(), targets, &groups))
			matchBruteForce(t, &groups, set, rule, targets)
		}
	}
}

// Targets this close together share their candidates under sectors too, at the data's corner as well as inside.
func TestSectorsOfFineGridsEqualBruteForce(t *testing.T) {
	flat := sampleObservations("random", 600, 0, false)
	sets := []*stdom.Set{
		buildSet(t, flat), sampleSet(t, "gridded", 600, 0, false), sampleSet(t, "random", 120, 9, false),
		buildSet(t, inHoles(sampleObservations("random", 150, 0, false), 1)),
	}
	rules := []Rule{{Stations: 16, Sectors: 8, Transform: turned}, {Nearest: 12, TimeScale: 1, Sectors: 4}, {Nearest: 24, TimeScale: 1, Sectors: 4, MaxDistance: 2}}
	if testing.Short() {
		rules = rules[:1]
	}
	for _, set := range sets {
		for _, rule := range rules {
			for _, targets := range []*stdom.Targets{gridTargets(set, 24, -0.25, 1.0/32), gridTargets(set, 24, 6.75, 1.0/64)} {
				var groups Groups
				need.NoError(t, New(set, rule).Search(t.Context(), targets, &groups))
				matchBruteForce(t, &groups, set, rule, targets)
			}
		}
	}
}

func TestGroupsDoNotDependOnEarlierSearches(t *testing.T) {
	set := sampleSet(t, "clustered", 900, 0, false)
	for _, rule := range []Rule{{Stations: 9}, {Stations: 12, Sectors: 4}, {Stations: 9, PerStation: 2}} {
		used, targets := New(set, rule), gridTargets(set, 30, 1, 0.01)
		var want, got Groups
		need.NoError(t, New(set, rule).Search(t.Context(), targets, &want))
		need.NoError(t, used.Search(t.Context(), set.AsTargets([]int32{400}), &got))
		need.NoError(t, used.Search(t.Context(), targets, &got))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: the groups differ after another search", rule)
		}
	}
}
