package input

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The sizes of the test of a survey's times. It runs before any model exists, so it predicts by the mean of the nearest rows.
const (
	testedRows     = 1000
	predictingRows = 6000
	nearestRows    = 6
)

// visit is a row, with its place and its time each scaled to a spread of 1.
type visit struct {
	x, y, z, time, value float64
	row                  int
}

// metric weighs the squared differences between two visits.
type metric struct{ xx, xy, yy, time float64 }

// timeImprovesPredictions leaves out rows one by one, and predicts them with and without the times.
// Along parallel lines the time only stands in for a direction, so it must also beat distances that favour one.
func (r *reader) timeImprovesPredictions() bool {
	const leastGain, leastStandardErrors = 0.1, 3
	// A circle, and ellipses of 4 to 1 in four directions.
	spatial := []metric{{1, 0, 1, 0}, {0.25, 0, 4, 0}, {4, 0, 0.25, 0}, {2.125, 3.75, 2.125, 0}, {2.125, -3.75, 2.125, 0}}
	timed := []metric{{1, 0, 1, 0.003}, {1, 0, 1, 0.03}, {1, 0, 1, 0.3}, {1, 0, 1, 3}, {1, 0, 1, 30}}
	visits := r.sampleVisits()
	without, with := r.leastErrors(visits, spatial), r.leastErrors(visits, timed)
	gains := floats.SubTo(make([]float64, len(with)), without, with)
	gain, deviation := stat.MeanStdDev(gains, nil)
	return gain > leastGain*stat.Mean(without, nil) && gain > leastStandardErrors*deviation/math.Sqrt(float64(len(gains)))
}

// sampleVisits gives rows of the first layer from west to east, with ranks for values so that no outlier decides.
func (r *reader) sampleVisits() (visits []visit) {
	_, xVariance := stat.MeanVariance(r.X, nil)
	_, yVariance := stat.MeanVariance(r.Y, nil)
	spread := func(values []float64) float64 { return cmp.Or(stat.StdDev(values, nil), 1) }
	across, during, z := cmp.Or(math.Sqrt(xVariance+yVariance), 1), spread(r.Time), r.Z
	if z == nil {
		z = make([]float64, len(r.X))
	}
	height, values := spread(z), r.Layers[0].Values
	random := rand.New(rand.NewPCG(1, 1))
	for row, value := range values {
		if !math.IsNaN(value) && random.IntN(len(values)) < predictingRows {
			visits = append(visits, visit{r.X[row] / across, r.Y[row] / across, z[row] / height, r.Time[row] / during, value, row})
		}
	}
	sorted := make([]float64, len(visits))
	for i, v := range visits {
		sorted[i] = v.value
	}
	slices.Sort(sorted)
	for i, v := range visits {
		rank, _ := slices.BinarySearch(sorted, v.value)
		visits[i].value = float64(rank)
	}
	slices.SortStableFunc(visits, func(a, b visit) int { return cmp.Compare(a.x, b.x) })
	return visits
}

// leastErrors gives the squared errors of the tested rows under the best of some metrics.
func (r *reader) leastErrors(visits []visit, metrics []metric) (best []float64) {
	for _, m := range metrics {
		var squares []float64
		for i := 0; i < len(visits); i += 1 + len(visits)/testedRows {
			miss := r.predictVisit(visits, i, m) - visits[i].value
			squares = append(squares, miss*miss)
		}
		if best == nil || floats.Sum(squares) < floats.Sum(best) {
			best = squares
		}
	}
	return best
}

// predictVisit leaves out the visits of its own place or hole. It looks east and west until x alone is too far.
func (r *reader) predictVisit(visits []visit, tested int, m metric) float64 {
	type neighbour struct{ distance, value float64 }
	nearest := slices.Repeat([]neighbour{{math.Inf(1), float64(len(visits)) / 2}}, nearestRows)
	own, leastWeight := visits[tested], m.xx-m.xy*m.xy/(4*m.yy) // of dx², whatever dy is
	for _, step := range [...]int{1, -1} {
		for i := tested + step; i >= 0 && i < len(visits); i += step {
			v, farthest := &visits[i], nearest[nearestRows-1].distance
			dx, dy, dz, dt := v.x-own.x, v.y-own.y, v.z-own.z, v.time-own.time
			if leastWeight*dx*dx >= farthest {
				break
			}
			distance := m.xx*dx*dx + m.xy*dx*dy + m.yy*dy*dy + dz*dz + m.time*dt*dt
			inOwnHole := r.Z != nil && dt == 0 && r.Station != nil && r.Station[v.row] == r.Station[own.row]
			if distance >= farthest || dx == 0 && dy == 0 || inOwnHole {
				continue
			}
			at, _ := slices.BinarySearchFunc(nearest, distance, func(n neighbour, distance float64) int { return cmp.Compare(n.distance, distance) })
			copy(nearest[at+1:], nearest[at:])
			nearest[at] = neighbour{distance, v.value}
		}
	}
	sum := 0.0
	for _, n := range nearest {
		sum += n.value
	}
	return sum / nearestRows
}
