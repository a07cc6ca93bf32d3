package reference

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// IDW is inverse distance weighting, or the serial adaptive IDW of Mei et al. where K is above 0.
// Its places have no times.
type IDW struct {
	Power float64

	K          int
	Alphas     [5]float64
	RMin, RMax float64
	Area       float64 // a volume in three dimensions; 0 means the bounding box, which does not suit degrees

	Neighbours Neighbourhood // restricts the weighting, but not the search for the K nearest
	Geographic bool          // X and Y are longitude and latitude in degrees
}

// Weighted holds one entry a target: NaN where it has too few neighbours.
type Weighted struct{ Prediction, Power []float64 }

func (w *Weighted) add(prediction, power float64) {
	w.Prediction, w.Power = append(w.Prediction, prediction), append(w.Power, power)
}

// Predict sums every pair. An observation whose value is NaN is left out.
func (m *IDW) Predict(data Places, values []float64, targets Places) Weighted {
	ground := newGround(m.Geographic, data)
	samples := ground.samples(data, values)
	estimate := m.estimator(samples, m.area(samples))
	var w Weighted
	for i := range targets.X {
		w.add(estimate(ground.sample(targets, i)))
	}
	return w
}

// LeaveOneOut predicts some rows, each from all the others, in the study region of them all.
func (m *IDW) LeaveOneOut(data Places, values []float64, rows []int) Weighted {
	ground := newGround(m.Geographic, data)
	samples := ground.samples(data, values)
	area := m.area(samples)
	var w Weighted
	for _, row := range rows {
		rest := slices.DeleteFunc(slices.Clone(samples), func(s *sample) bool { return s.row == row })
		w.add(m.estimator(rest, area)(ground.sample(data, row)))
	}
	return w
}

func (m *IDW) area(samples []*sample) float64 {
	if m.Area > 0 {
		return m.Area
	}
	west, east, south, north := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, s := range samples {
		west, east, south, north = min(west, s.x), max(east, s.x), min(south, s.y), max(north, s.y)
	}
	if samples[0].solid {
		byHeight := func(a, b *sample) int { return cmp.Compare(a.z, b.z) }
		return (east - west) * (north - south) * (slices.MaxFunc(samples, byHeight).z - slices.MinFunc(samples, byHeight).z)
	}
	return (east - west) * (north - south)
}

func (m *IDW) estimator(samples []*sample, area float64) func(target *sample) (prediction, power float64) {
	around := func(*sample) []*sample { return samples }
	if m.Neighbours != (Neighbourhood{}) {
		around = newNeighbourSearch(m.Neighbours, samples).around
	}
	return func(target *sample) (prediction, power float64) {
		neighbours := around(target)
		if len(neighbours) == 0 {
			return math.NaN(), math.NaN()
		}
		power = m.Power
		if m.K > 0 {
			expected := 1 / (2 * math.Sqrt(float64(len(samples))/area))
			if target.solid {
				expected = 0.5539602783650902 / math.Cbrt(float64(len(samples))/area)
			}
			power = m.alpha(m.membership(meanOfNearest(samples, target, m.K) / expected))
		}
		return weightedMean(neighbours, target, power), power
	}
}

func distanceBetween(a, b *sample) float64 {
	return math.Sqrt(r3.Norm2(r3.Sub(a.position, b.position)))
}

// meanOfNearest looks at every sample, and swaps each nearer one into its place among the k so far.
func meanOfNearest(samples []*sample, target *sample, k int) float64 {
	nearest := slices.Repeat([]float64{math.Inf(1)}, min(k, len(samples)))
	for _, s := range samples {
		last := len(nearest) - 1
		if d := distanceBetween(s, target); d < nearest[last] {
			nearest[last] = d
			for i := last; i > 0 && nearest[i] < nearest[i-1]; i-- {
				nearest[i], nearest[i-1] = nearest[i-1], nearest[i]
			}
		}
	}
	var sum float64
	for _, d := range nearest {
		sum += d
	}
	return sum / float64(len(nearest))
}

// membership divides by RMax - RMin where the papers have RMax, with which it jumps unless RMin is 0.
func (m *IDW) membership(r float64) float64 {
	switch {
	case r <= m.RMin:
		return 0
	case r >= m.RMax:
		return 1
	}
	return 0.5 - 0.5*math.Cos(math.Pi/(m.RMax-m.RMin)*(r-m.RMin))
}

func (m *IDW) alpha(mu float64) float64 {
	if mu <= 0.1 {
		return m.Alphas[0]
	}
	for i, from := range []float64{0.1, 0.3, 0.5, 0.7} {
		if mu <= from+0.2 {
			return m.Alphas[i]*(1-5*(mu-from)) + 5*m.Alphas[i+1]*(mu-from)
		}
	}
	return m.Alphas[4]
}

// weightedMean measures distances in units of the least, which cancels out and keeps the weights finite.
func weightedMean(samples []*sample, target *sample, power float64) float64 {
	least := math.Inf(1)
	for _, s := range samples {
		d := distanceBetween(s, target)
		if d == 0 {
			return s.value
		}
		least = min(least, d)
	}
	var weights, values float64
	for _, s := range samples {
		weight := math.Pow(least/distanceBetween(s, target), power)
		weights, values = weights+weight, values+weight*s.value
	}
	return values / weights
}
