package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/model"
)

// Places are columns of equal length, one row an observation or a target. No two observations may coincide.
type Places struct {
	X, Y  []float64
	Z     []float64   // rising upward; nil in two dimensions
	Time  []float64   // nil for spatial data
	Noise []float64   // the variance of each observation's measurement error; nil for exact data
	ID    []int32     // each observation's station id; may be nil
	Drift [][]float64 // one slice a drift variable
}

// Kriging is ordinary kriging, or kriging with external drift where the places have one.
type Kriging struct {
	Model      model.Model
	Neighbours Neighbourhood
	Geographic bool       // X and Y are longitude and latitude in degrees
	Block      [2]float64 // the width and height of each target, in the unit of X and Y; zeros for points
	Thickness  float64    // the third size of a block; 0 for a flat one
	Mean       *float64   // a known mean, of the logarithms under Log: simple kriging
	Log        bool       // Model describes the logarithm of the values

	FullCorrection bool // of a lognormal mean, as a solver gives it, before the way back limits it
}

// Estimates hold one entry a target: NaN where it has too few neighbours, or its system is singular.
type Estimates struct{ Prediction, Variance []float64 }

func noEstimates(n int) Estimates {
	return Estimates{slices.Repeat([]float64{math.NaN()}, n), slices.Repeat([]float64{math.NaN()}, n)}
}

// Predict solves one bordered system for each target. An observation whose value is NaN is left out.
func (k *Kriging) Predict(data Places, values []float64, targets Places) Estimates {
	ground := newGround(k.Geographic, data)
	search := newNeighbourSearch(k.Neighbours, ground.samples(data, values))
	estimates := noEstimates(len(targets.X))
	for i := range targets.X {
		target := ground.sample(targets, i)
		estimates.Prediction[i], estimates.Variance[i] = k.estimate(search.around(target), target, k.support(ground, target))
	}
	return estimates
}

// CrossValidate predicts each observation, as a point, from those whose fold differs from its own.
func (k *Kriging) CrossValidate(data Places, values []float64, fold []int) Estimates {
	all := newGround(k.Geographic, data).samples(data, values)
	points := *k
	points.Block, points.Thickness = [2]float64{}, 0
	estimates := noEstimates(len(values))
	for _, leftOut := range slices.Compact(slices.Sorted(slices.Values(fold))) {
		rest := slices.DeleteFunc(slices.Clone(all), func(s *sample) bool { return fold[s.row] == leftOut })
		search := newNeighbourSearch(k.Neighbours, rest)
		for _, s := range all {
			if fold[s.row] == leftOut {
				estimates.Prediction[s.row], estimates.Variance[s.row] = points.estimate(search.around(s), s, []*sample{s})
			}
		}
	}
	return estimates
}

func (k *Kriging) blocks() bool { return k.Block != [2]float64{} }

// support returns the points whose mean is the target: itself, or the centres of a block's 4 by 4 (by 4) parts.
func (k *Kriging) support(g ground, target *sample) []*sample {
	if !k.blocks() {
		return []*sample{target}
	}
	offsets := []float64{-3.0 / 8, -1.0 / 8, 1.0 / 8, 3.0 / 8}
	levels := []float64{0}
	if k.Thickness != 0 {
		levels = offsets
	}
	var points []*sample
	for _, east := range offsets {
		for _, north := range offsets {
			for _, up := range levels {
				point := &sample{x: target.x + east*k.Block[0], y: target.y + north*k.Block[1], z: target.z + up*k.Thickness, solid: target.solid, time: target.time}
				g.locate(point)
				points = append(points, point)
			}
		}
	}
	return points
}

func (k *Kriging) meanCovariance(these, those []*sample) float64 {
	var sum float64
	for _, a := range these {
		for _, b := range those {
			sum += covariance(&k.Model, a, b, !k.blocks())
		}
	}
	return sum / float64(len(these)*len(those))
}

// estimate solves [C F; F' 0] [weights; multipliers] = [c; f].
func (k *Kriging) estimate(neighbours []*sample, target *sample, support []*sample) (prediction, variance float64) {
	n := len(neighbours)
	if n <= len(target.drift) {
		return math.NaN(), math.NaN()
	}
	matrix, border := k.borderedMatrix(neighbours, target)
	right := mat.NewVecDense(n+1+len(target.drift), nil)
	for i := range n {
		right.SetVec(i, k.meanCovariance(neighbours[i:i+1], support))
	}
	right.SetVec(n, border)
	var mean float64
	if k.Mean != nil {
		mean = *k.Mean
		matrix, right = mat.DenseCopyOf(matrix.Slice(0, n, 0, n)), mat.VecDenseCopyOf(right.SliceVec(0, n))
	}

	var factors mat.LU
	var solution mat.VecDense
	factors.Factorize(matrix)
	if factors.SolveVecTo(&solution, false, right) != nil {
		return math.NaN(), math.NaN()
	}
	prediction = mean
	for i, s := range neighbours {
		value := s.value
		if k.Log {
			value = math.Log(value)
		}
		prediction += solution.AtVec(i) * (value - mean)
	}
	ofSupport := k.meanCovariance(support, support)
	variance = max(0, ofSupport-mat.Dot(&solution, right))
	if k.Log {
		// Unbiased for a lognormal field (Cressie, Statistics for Spatial Data, section 3.2.2). The variance is
		// that of a lognormal variable with this mean and the kriging variance of the logarithm.
		// The values in a block have the mean of points, so the variance within it counts too.
		within := covariance(&k.Model, target, target, true) - ofSupport
		correction := (variance + within) / 2
		if k.Mean == nil {
			correction += solution.AtVec(n) * border
		}
		if !k.FullCorrection {
			correction = limitedCorrection(correction, variance+within)
		}
		prediction = math.Exp(prediction + correction)
		variance = prediction * prediction * math.Expm1(variance)
	}
	return prediction, variance
}

// limitedCorrection keeps a lognormal mean near its distribution, whose logarithm has the given variance. The part of a
// correction that lies outside 0 to half that variance counts in full up to half a deviation, and inversely beyond.
func limitedCorrection(correction, variance float64) float64 {
	inside := min(max(correction, 0), variance/2)
	if outside := correction - inside; outside*outside > variance/4 {
		return inside + variance/4/outside
	}
	return correction
}

// borderedMatrix measures each drift from its value at the target, and scales F to the size of C, which it returns.
// Neither changes the weights; both keep the units out of the condition number.
func (k *Kriging) borderedMatrix(neighbours []*sample, target *sample) (matrix *mat.Dense, border float64) {
	n := len(neighbours)
	size := n + 1 + len(target.drift)
	matrix = mat.NewDense(size, size, nil)
	set := func(i, j int, value float64) {
		matrix.Set(i, j, value)
		matrix.Set(j, i, value)
	}
	for i, a := range neighbours {
		for j, b := range neighbours[:i+1] {
			c := covariance(&k.Model, a, b, true)
			border = max(border, math.Abs(c))
			if i == j {
				c += a.noise
			}
			set(i, j, c)
		}
	}
	if border == 0 {
		border = 1
	}
	for i := range n {
		set(i, n, border)
	}
	for d, atTarget := range target.drift {
		spread := math.SmallestNonzeroFloat64
		for _, s := range neighbours {
			spread = max(spread, math.Abs(s.drift[d]-atTarget))
		}
		for i, s := range neighbours {
			set(i, n+1+d, (s.drift[d]-atTarget)/spread*border)
		}
	}
	return matrix, border
}
