package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/krigo/krigo/model"
)

// Cokriging is ordinary cokriging of variable 0: its weights sum to 1, and each other variable's to 0.
type Cokriging struct {
	// Variogram gives the direct or the cross variogram of two variables.
	Variogram  func(i, j int) model.Nested
	Neighbours Neighbourhood // of each variable
	Geographic bool
	Block      [2]float64
	Thickness  float64
}

// CoEstimates add what a lognormal prediction needs: half the variance that the predictions lack.
type CoEstimates struct {
	Estimates
	Correction []float64
}

// Predict takes one slice of values a variable, with NaN where a row lacks it. The data's Noise is variable 0's.
func (k *Cokriging) Predict(data Places, values [][]float64, targets Places) CoEstimates {
	ground := newGround(k.Geographic, data)
	var searches []*neighbourSearch
	for _, own := range values {
		searches = append(searches, newNeighbourSearch(k.Neighbours, ground.samples(data, own)))
	}
	estimates := CoEstimates{noEstimates(len(targets.X)), slices.Repeat([]float64{math.NaN()}, len(targets.X))}
	blocks := Kriging{Block: k.Block, Thickness: k.Thickness}
	for i := range targets.X {
		target := ground.sample(targets, i)
		var neighbours [][]*sample
		for _, search := range searches {
			neighbours = append(neighbours, search.around(target))
		}
		if len(neighbours[0]) > 0 {
			estimates.Prediction[i], estimates.Variance[i], estimates.Correction[i] = k.estimate(neighbours, blocks.support(ground, target))
		}
	}
	return estimates
}

func (k *Cokriging) meanCovariance(i, j int, these, those []*sample) float64 {
	var sum float64
	for _, a := range these {
		for _, b := range those {
			sum += nestedCovariance(k.Variogram(i, j), r3.Sub(a.position, b.position), 0, len(these) == 1 && len(those) == 1)
		}
	}
	return sum / float64(len(these)*len(those))
}

// estimate solves the covariances, bordered with one constraint for each variable that has neighbours.
func (k *Cokriging) estimate(neighbours [][]*sample, support []*sample) (prediction, variance, correction float64) {
	all := slices.Concat(neighbours...)
	var variables, constraints []int // by observation
	size := len(all)
	for variable, own := range neighbours {
		for range own {
			variables, constraints = append(variables, variable), append(constraints, size)
		}
		size += min(1, len(own))
	}
	matrix, right := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for i := range all {
		for j := range all {
			matrix.Set(i, j, k.meanCovariance(variables[i], variables[j], all[i:i+1], all[j:j+1]))
		}
		if variables[i] == 0 {
			matrix.Set(i, i, matrix.At(i, i)+all[i].noise)
		}
		matrix.Set(i, constraints[i], 1)
		matrix.Set(constraints[i], i, 1)
		right.SetVec(i, k.meanCovariance(variables[i], 0, all[i:i+1], support))
	}
	right.SetVec(len(all), 1)

	var solution mat.VecDense
	if solution.SolveVec(matrix, right) != nil {
		return math.NaN(), math.NaN(), math.NaN()
	}
	for i, s := range all {
		prediction += solution.AtVec(i) * s.value
	}
	weights := solution.SliceVec(0, len(all))
	ofPrediction := mat.Inner(weights, matrix.Slice(0, len(all), 0, len(all)), weights)
	variance = max(0, k.meanCovariance(0, 0, support, support)-mat.Dot(&solution, right))
	return prediction, variance, (k.Variogram(0, 0).Sill() - ofPrediction) / 2
}
