// Package cycle fits the part of a series that repeats, such as the warmth of each afternoon, as a sum of harmonics.
package cycle

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/modules/stdom"
)

// harmonics of each period can follow a short peak and a long trough.
const harmonics = 2

// Cycle is plain data. Its mean over time is 0.
type Cycle struct {
	Periods      []float64
	Coefficients []float64 // for each period and harmonic, of the cosine and of the sine
}

// terms writes the cosines and sines at a time.
func terms(into, periods []float64, time float64) {
	for _, period := range periods {
		for harmonic := range harmonics {
			into[1], into[0] = math.Sincos(2 * math.Pi * float64(harmonic+1) * time / period)
			into = into[2:]
		}
	}
}

// AddTo adds a multiple of the cycle to values at their times.
func (c *Cycle) AddTo(values []float64, multiple float64, timeOf func(i int) float64) {
	at, latest, height := make([]float64, len(c.Coefficients)), math.NaN(), 0.0
	for i := range values {
		if time := timeOf(i); time != latest {
			terms(at, c.Periods, time)
			latest, height = time, floats.Dot(at, c.Coefficients)
		}
		values[i] += multiple * height
	}
}

// Fit finds the cycle in the values of a Set's observations by least squares.
func Fit(set *stdom.Set, values, periods []float64) *Cycle {
	all := newProducts(set, values, periods, 1)[0]
	return &Cycle{Periods: periods, Coefficients: solve(all)}
}

// Repeats reports whether a period's harmonics, fitted to some of its repetitions, explain a good part of the others.
// A passing spell of weather fits a harmonic too, but does not return on time.
func Repeats(set *stdom.Set, values []float64, period float64) bool {
	const folds, leastShare, fewestPeriods, fewestTimesInPeriod = 4, 0.05, 1.75, 3.5
	periods := (set.Times[len(set.Times)-1] - set.Times[0]) / period
	if periods < fewestPeriods || float64(len(set.Times)) < fewestTimesInPeriod*periods {
		return false
	}
	byFold := newProducts(set, values, []float64{period}, folds)
	var before, after float64
	for fold, own := range byFold {
		size := own.SymmetricDim()
		others := mat.NewSymDense(size, nil)
		for other, products := range byFold {
			if other != fold {
				others.AddSym(others, products)
			}
		}
		errors := mat.NewVecDense(size, append(solve(others), -1))
		before += own.At(size-1, size-1)
		after += mat.Inner(errors, own, errors)
	}
	return after < (1-leastShare)*before
}

// newProducts sums the products of the terms and, last, the values. Repetitions of the longest period go to the folds
// in turn. All are taken about their means within a repetition and a station's series, so that neither a station's
// level nor a slow change passes for a cycle.
func newProducts(set *stdom.Set, values, periods []float64, folds int) []*mat.SymDense {
	size, longest := 2*harmonics*len(periods)+1, slices.Max(periods)
	atStep := make([]float64, len(set.Times)*size)
	for step, time := range set.Times {
		terms(atStep[step*size:], periods, time)
	}
	type run struct{ station, repetition int }
	sums, hasSeries := map[run][]float64{}, set.HasSeries()
	raw := make([]float64, folds*size*size)
	var latest run
	var sum []float64 // of each term, and then their count
	for o, value := range values {
		step := int(set.Step[o])
		key := run{repetition: int((set.Times[step] - set.Times[0]) / longest)}
		if hasSeries {
			key.station = int(set.Station[o])
		}
		if sum == nil || key != latest {
			if sums[key] == nil {
				sums[key] = make([]float64, size+1)
			}
			latest, sum = key, sums[key]
		}
		row := atStep[step*size:][:size]
		row[size-1] = value - values[0]
		floats.Add(sum[:size], row)
		sum[size]++
		for i, term := range row {
			floats.AddScaled(raw[(key.repetition%folds*size+i)*size:][:size], term, row)
		}
	}
	var byFold []*mat.SymDense
	for own := range slices.Chunk(raw, size*size) {
		byFold = append(byFold, mat.NewSymDense(size, own))
	}
	inOrder := func(a, b run) int { return cmp.Or(a.station-b.station, a.repetition-b.repetition) }
	for _, key := range slices.SortedFunc(maps.Keys(sums), inOrder) {
		products := byFold[key.repetition%folds]
		products.SymRankOne(products, -1/sums[key][size], mat.NewVecDense(size, sums[key][:size]))
	}
	return byFold
}

// solve returns the coefficients. The worth of one observation holds a term that the times do not show at 0.
func solve(products *mat.SymDense) []float64 {
	size := products.SymmetricDim() - 1
	system, right := mat.NewSymDense(size, nil), mat.NewVecDense(size, nil)
	system.CopySym(products)
	for i := range size {
		system.SetSym(i, i, system.At(i, i)+1)
		right.SetVec(i, products.At(i, size))
	}
	var factor mat.Cholesky
	coefficients := mat.NewVecDense(size, nil)
	if !factor.Factorize(system) || factor.SolveVecTo(coefficients, right) != nil {
		coefficients.Zero() // only values that overflow get here
	}
	return coefficients.RawVector().Data
}
