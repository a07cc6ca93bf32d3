package panel

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// In a gap of a station's series, nearly all the variance is what the unknowns add. One profile a station then falls
// well short, since it also matters which steps before and after are missing at the neighbours. So the unknowns
// within a reach are set free one by one.
type reach struct {
	stations int
	steps    int // each way
}

// reaches are tried in turn, until one adds little.
var reaches = []reach{{12, 6}, {24, 9}, {36, 12}}

// preciseReach bounds the unknowns that their own measurement tells more of than all others do. They move little, and
// under unequal errors they are most of the table.
var preciseReach = reach{6, 1}

func (r reach) holds(neighbour, stepsAway int) bool {
	return neighbour < r.stations && max(stepsAway, -stepsAway) <= r.steps
}

// vicinity is a station and those around it, the nearest first.
type vicinity struct {
	stations []int32
	weights  [][]float64 // by station and band: the weight that a target at the central station gives it
}

func (w *window) indexStations() {
	w.stationAt = make(map[variogram.Lag]int, len(w.stations))
	for station, place := range w.stations {
		w.stationAt[place] = station
	}
	w.vicinities = make([]atomic.Pointer[vicinity], len(w.stations))
}

// stationsAt gives the station at each place, or -1. It is nil where no place has one.
func (w *window) stationsAt(places *stdom.Targets) (stations []int) {
	for place := range places.Len() {
		x, y, z := places.At(place)
		station, found := w.stationAt[variogram.Lag{x, y, z}]
		if !found {
			continue
		}
		if stations == nil {
			stations = slices.Repeat([]int{-1}, places.Len())
		}
		stations[place] = station
	}
	return stations
}

// vicinityOf keeps its results, which every time needs again.
func (w *window) vicinityOf(central int) *vicinity {
	if known := w.vicinities[central].Load(); known != nil {
		return known
	}
	covariances := make([]float64, len(w.stations))
	for i, station := range w.stations {
		covariances[i] = w.covariance.inSpace(w.stations[central], station)
	}
	nearest := indices.Below(len(w.stations))
	slices.SortStableFunc(nearest, func(a, b int32) int { return cmp.Compare(covariances[b], covariances[a]) })
	count := min(len(nearest), reaches[len(reaches)-1].stations)
	v := &vicinity{stations: slices.Clone(nearest[:count])}
	for _, station := range v.stations {
		var byBand []float64
		for _, inSpace := range w.bands.inSpace {
			byBand = append(byBand, floats.Dot(inSpace.RawRowView(int(station)), covariances))
		}
		v.weights = append(v.weights, byBand)
	}
	w.vicinities[central].Store(v)
	return v
}

// shortfallAt is how much the variance at a station exceeds the one that a root's profiles give.
func (w *window) shortfallAt(station int, root *gapRoot, variance float64) (shortfall float64) {
	const little = 0.01 // of the variance
	if _, hasProfile := slices.BinarySearch(root.members, int32(station)); !hasProfile {
		return 0
	}
	for _, r := range reaches {
		before := shortfall
		shortfall = w.gainWithin(r, w.vicinityOf(station), root)
		if shortfall-before <= little*(variance+shortfall) {
			break
		}
	}
	return shortfall
}

// gainWithin is what the single unknowns of a reach add to its stations' profiles.
func (w *window) gainWithin(r reach, v *vicinity, root *gapRoot) float64 {
	var directions []profile
	var loadings []float64 // the target's weights along each direction
	add := func(neighbour int, p profile) {
		var loading float64
		for band, weight := range v.weights[neighbour] {
			loading += weight * p.dot(root.byBand[band])
		}
		directions = append(directions, p)
		loadings = append(loadings, loading)
	}
	stations := v.stations[:min(len(v.stations), r.stations)]
	for neighbour, station := range stations {
		if member, found := slices.BinarySearch(root.members, station); found {
			add(neighbour, root.profiles[member])
		}
	}
	profiles, u, one := len(directions), w.unknowns, []float64{1}
	var singles []int32
	for neighbour, station := range stations {
		from, to := u.between(int(station), root.step-r.steps, root.step+r.steps)
		for i := from; i < to; i++ {
			isPrecise := u.noisePrecision[i] > u.diagonal[i]/2
			if isPrecise && !preciseReach.holds(neighbour, int(u.step[i])-root.step) {
				continue
			}
			add(neighbour, profile{station: int(station), steps: u.step[i : i+1], values: one, noiseEnergy: u.noisePrecision[i]})
			singles = append(singles, int32(i))
		}
	}
	if len(singles) == 0 {
		return 0
	}
	system := w.systemAmong(directions)
	for i, p := range directions[:profiles] {
		for j, single := range singles {
			if k, shared := slices.BinarySearch(p.unknowns, single); shared {
				system.RawRowView(i)[profiles+j] += p.values[k] * u.noisePrecision[single]
			}
		}
	}
	return floats.Sum(gainsInTurn(system, loadings)[profiles:])
}

// gainsInTurn splits p' S⁻¹ p, for the loadings p, into what each direction adds to those before it. It overwrites both.
// It passes over a direction that the earlier ones nearly span, long before that would be cholesky.MinPivot.
func gainsInTurn(upper *mat.Dense, loadings []float64) []float64 {
	const leastNewShare = 1e-7
	gains, whole := make([]float64, len(loadings)), make([]float64, len(loadings))
	for i := range whole {
		whole[i] = upper.At(i, i)
	}
	for i := range loadings {
		row := upper.RawRowView(i)
		if !(row[i] > leastNewShare*math.Abs(whole[i])) {
			continue
		}
		gains[i] = loadings[i] * loadings[i] / row[i]
		for j := i + 1; j < len(loadings); j++ {
			factor := row[j] / row[i]
			loadings[j] -= factor * loadings[i]
			floats.AddScaled(upper.RawRowView(j)[j:], -factor, row[j:])
		}
	}
	return gains
}
