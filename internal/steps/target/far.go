package target

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/modules/stdom"
)

// warnOfFarTargets catches targets in another CRS, with swapped axes or in the wrong year, which would quietly get
// the mean. Far is further from the data than the data is wide.
func (r reader) warnOfFarTargets(t *Targets) {
	set := r.data.Sets[0]
	const cure = "so their values say little; check their CRS, and that x and y are not swapped"
	if t.Points != nil {
		x, y := transformed(t.systems.toData, t.Points.X, t.Points.Y)
		if far := countFar(set, x, y); far > 0 {
			r.log.Warnf("%d of the %s lie far from all data, %s", far, spelling.Count(t.Places(), "target"), cure)
		}
	} else {
		x, y := t.probes()
		if 2*countFar(set, x, y) > len(x) {
			r.log.Warnf("most cells of the grid lie far from all data, %s", cure)
		} else if t.clip == nil {
			r.tellOfEmptyParts(set, x, y)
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

// probes are evenly spread cells of the grid that the mask keeps, in the data's coordinates.
func (t *Targets) probes() (x, y []float64) {
	const side = 20
	for i := range side * side {
		x = append(x, t.Grid.X((2*(i%side)+1)*t.Grid.Columns/(2*side)))
		y = append(y, t.Grid.Y((2*(i/side)+1)*t.Grid.Rows/(2*side)))
	}
	if t.Mask != nil {
		maskX, maskY := transformed(t.toMask, x, y)
		for i := range x {
			if !t.Mask.Contains(maskX[i], maskY[i]) {
				x[i], y[i] = math.NaN(), math.NaN()
			}
		}
	}
	x, y = withoutNaN(x, y)
	return withoutNaN(transformed(t.systems.toData, x, y))
}

// tellOfEmptyParts speaks when over a third of a map is further from all data than an eighth of the data's width,
// and than its stations would be from each other if they were spread evenly.
func (r reader) tellOfEmptyParts(set *stdom.Set, x, y []float64) {
	points, sites := onMap(set, x, y), thinned(set.Sites)
	reach := set.Diagonal() / min(8, math.Sqrt(float64(len(sites))))
	far := 0
	for i := range x {
		x, y, z := points.At(i)
		isNear := func(site int) bool {
			siteX, siteY, siteZ := set.Sites.At(site)
			if set.Z != nil {
				siteZ = z
			}
			return (x-siteX)*(x-siteX)+(y-siteY)*(y-siteY)+(z-siteZ)*(z-siteZ) <= reach*reach
		}
		if !slices.ContainsFunc(sites, isNear) {
			far++
		}
	}
	if reach > 0 && 3*far > len(x) {
		unit := math.Pow10(int(math.Floor(math.Log10(reach))) - 1) // for two digits
		distance := strings.TrimSpace(chart.Label(math.Floor(reach/unit)*unit) + " " + r.data.DistanceUnit())
		r.log.Noticef(`about %d%% of the map is further than %s from all data; target.clip, with "hull" or a distance, leaves such cells empty`,
			100*far/len(x), distance)
	}
}

// thinned picks one site in each cell of a coarse grid over them.
func thinned(sites stdom.Points) (picked []int) {
	const side = 64
	var taken [side + 1][side + 1]bool
	west, south := floats.Min(sites.X), floats.Min(sites.Y)
	cell := max(floats.Max(sites.X)-west, floats.Max(sites.Y)-south, 1e-300) / side
	for i := range sites.X {
		if place := &taken[int((sites.X[i]-west)/cell)][int((sites.Y[i]-south)/cell)]; !*place {
			*place = true
			picked = append(picked, i)
		}
	}
	return picked
}

// onMap places points at the height of some of the data, since only the map's plane is judged.
func onMap(set *stdom.Set, x, y []float64) stdom.Points {
	if set.Z != nil {
		return set.Frame.PlaceAt(x, y, slices.Repeat(set.Z[:1], len(x)))
	}
	return set.Frame.Place(x, y)
}

func countFar(set *stdom.Set, x, y []float64) (far int) {
	points, diagonal := onMap(set, x, y), set.Diagonal()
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
