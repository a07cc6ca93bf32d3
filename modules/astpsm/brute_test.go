package astpsm

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

func lagTo(set *stdom.Set, o int32, targets *stdom.Targets, target int) [3]float64 {
	x, y, z := targets.At(target)
	sx, sy, sz := set.Sites.At(int(set.Station[o]))
	return [3]float64{sx - x, sy - y, sz - z}
}

// bruteSector names a sector by the sides on which a lag lies.
func bruteSector(set *stdom.Set, sectors int, lag [3]float64) [3]bool {
	x, y, z := lag[0], lag[1], lag[2]
	switch {
	case sectors == 0:
		return [3]bool{}
	case sectors == 4:
		return [3]bool{x >= 0, y >= 0}
	case set.Z != nil:
		return [3]bool{x >= 0, y >= 0, z >= 0}
	}
	return [3]bool{x >= 0, y >= 0, (x >= y) == (x >= -y)} // the last two are "east of a diagonal, or on it"
}

// bruteForce follows the definition of a Rule word for word.
func bruteForce(set *stdom.Set, rule Rule, targets *stdom.Targets, target int, visible func(o int32) bool) []int32 {
	found := slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return !visible(o) })
	duration := func(step int32) float64 { return math.Abs(set.Times[step] - targets.TimeOf(target)) }
	if rule.Nearest == 0 && rule.Times > 0 {
		steps := slices.Compact(slices.Sorted(slices.Values(indices.Pick(set.Step, found))))
		slices.SortStableFunc(steps, func(a, b int32) int { return cmp.Compare(duration(a), duration(b)) })
		steps = steps[:min(len(steps), rule.Times)]
		found = slices.DeleteFunc(found, func(o int32) bool { return !slices.Contains(steps, set.Step[o]) })
	}
	distance := make([]float64, set.Len())
	found = slices.DeleteFunc(found, func(o int32) bool {
		v := lagTo(set, o, targets, target)
		if t := &rule.Transform; *t != [3][3]float64{} {
			v = [3]float64{along(&t[0], v[0], v[1], v[2]), along(&t[1], v[0], v[1], v[2]), along(&t[2], v[0], v[1], v[2])}
		}
		space := boxtree.Squares(v[0], v[1], v[2])
		distance[o] = space + boxtree.Squares(rule.TimeScale*duration(set.Step[o]), 0, 0)
		return rule.MaxDistance > 0 && space > rule.MaxDistance*rule.MaxDistance
	})
	counted := set.Station // what the count is of
	if rule.Nearest > 0 {
		counted = indices.Below(set.Len())
	}
	slices.SortFunc(found, func(a, b int32) int {
		if distance[a] != distance[b] {
			return cmp.Compare(distance[a], distance[b])
		}
		return cmp.Or(cmp.Compare(counted[a], counted[b]), cmp.Compare(duration(set.Step[a]), duration(set.Step[b])), cmp.Compare(a, b))
	})

	quota := cmp.Or(rule.Nearest, rule.Stations, math.MaxInt) / max(1, rule.Sectors)
	var taken []int32
	inSector, ofID := map[[3]bool]int{}, make([]int, slices.Max(set.ID)+1)
	for _, o := range found {
		sector := bruteSector(set, rule.Sectors, lagTo(set, o, targets, target))
		isNew := len(taken) == 0 || counted[taken[len(taken)-1]] != counted[o]
		if isNew && inSector[sector] == quota || rule.PerStation > 0 && ofID[set.ID[o]] == rule.PerStation {
			continue
		}
		if isNew {
			inSector[sector]++
		}
		ofID[set.ID[o]]++
		taken = append(taken, o)
	}
	if len(taken) < rule.Min {
		return nil
	}
	slices.Sort(taken)
	return taken
}
