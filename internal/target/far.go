package target

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/modules/stdom"
)

// warnOfFarTargets catches targets in another CRS, with swapped axes or in the wrong year, which would quietly get
// the mean. Far is further from the data than the data is wide.
func (r reader) warnOfFarTargets(t *Targets) {
	set := r.data.Sets[0]
	const cure = "so their values say little; check that they are in the data's CRS, and that x and y are not swapped"
	if t.Points != nil {
		if far := countFar(set, t.Points.X, t.Points.Y); far > 0 {
			r.log.Warnf("%d of the %s lie far from all data, %s", far, spelling.Count(t.Places(), "target"), cure)
		}
	} else {
		const probes = 16
		var x, y []float64
		for i := range probes * probes {
			x, y = append(x, t.Grid.X(i%probes*t.Grid.Columns/probes)), append(y, t.Grid.Y(i/probes*t.Grid.Rows/probes))
		}
		if far := countFar(set, x, y); 2*far > len(x) {
			r.log.Warnf("most cells of the grid lie far from all data, %s", cure)
		}
	}
	times := t.Times
	if times == nil && t.Points != nil {
		times = t.Points.Times
	}
	observed := r.data.Times()
	first, last := observed[0], observed[len(observed)-1]
	if i := slices.IndexFunc(times, func(time float64) bool { return max(first-time, time-last) > last-first }); i >= 0 {
		label := r.data.Clock.Label
		r.log.Warnf("the target time %s lies far from all data, which runs from %s to %s; check the targets' times", label(times[i]), label(first), label(last))
	}
}

func countFar(set *stdom.Set, x, y []float64) (far int) {
	points, diagonal := set.Frame.Place(x, y), set.Diagonal()
	if set.Z != nil {
		points = set.Frame.PlaceAt(x, y, slices.Repeat(set.Z[:1], len(x))) // only the map's plane is judged
	}
	if diagonal == 0 {
		return 0
	}
	outside := make([]float64, len(x))
	sites := [][]float64{set.Sites.X, set.Sites.Y, set.Sites.Z}
	for axis, values := range [][]float64{points.X, points.Y, points.Z} {
		if values == nil {
			continue
		}
		low, high := slices.Min(sites[axis]), slices.Max(sites[axis])
		for i, v := range values {
			outside[i] += math.Pow(max(0, low-v, v-high), 2)
		}
	}
	for _, squared := range outside {
		if squared > diagonal*diagonal {
			far++
		}
	}
	return far
}
