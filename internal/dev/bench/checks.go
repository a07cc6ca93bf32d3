package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

// Each check returns its figures in words, and an error if they show a wrong map. A missing value fails every one.

func verdict(right bool, format string, figures ...any) (string, error) {
	words := fmt.Sprintf(format, figures...)
	if !right {
		return words, fmt.Errorf("wrong values: %s", words)
	}
	return words, nil
}

func agreement(check workload.Check) (string, error) {
	return fmt.Sprintf("within %s of the reference in %s values", measure.Number(check.Worst), measure.Whole(check.Values)), check.Err()
}

func rmse(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / math.Sqrt(float64(len(want)))
}

// checkSameMap lets one value in a hundred differ, since a peer in single precision now and then picks another neighbour.
func checkSameMap(theirs, ours [][]float64, valuesRange float64) (string, error) {
	worst := 0.0
	for field, want := range ours {
		scale := valuesRange
		if field > 0 {
			scale = slices.Max(want)
		}
		misses := make([]float64, len(want))
		for i, got := range theirs[field] {
			misses[i] = math.Abs(got-want[i]) / scale
		}
		if floats.HasNaN(misses) {
			return verdict(false, "some are missing")
		}
		slices.Sort(misses)
		worst = max(worst, stat.Quantile(0.99, stat.Empirical, misses, nil))
	}
	return verdict(worst <= workload.Tolerance("single"), "99%% of its values within %s of krigo's", measure.Number(worst))
}

// checkTruth holds an untuned map to the error of a regression with so many terms, which shrinks as the stations grow.
// A variance must be about that of a new value's error.
func checkTruth(m workload.Map, targets []int, fields [][]float64) (string, error) {
	terms := 250.0
	if m.Sensors {
		terms = 60
	}
	miss, allowed := rmse(fields[0], m.Truth(m.Places(targets))), m.Noise()*math.Sqrt(terms/float64(m.Stations))
	if !m.Variance {
		return verdict(miss <= allowed, "RMSE %s against the true field", measure.Number(miss))
	}
	ratio := stat.Mean(fields[1], nil) / (m.Noise()*m.Noise() + miss*miss)
	return verdict(miss <= allowed && ratio > 0.67 && ratio < 1.5,
		"RMSE %s against the true field; variance %.2f of a new value's squared error", measure.Number(miss), ratio)
}

// checkMoments compares the mean and variance of realisations with kriging's, which they match but for chance.
func checkMoments(m workload.Map, data *workload.Data, targets []int, fields [][]float64) (string, error) {
	const (
		cells          = 256
		standardErrors = 5
	)
	// The cells between the same stations err together, so a small part of the grid leaves more to chance.
	patches := max(1, float64(m.Stations)*float64(len(targets))/float64(m.Targets()))
	varianceAllowed := max(0.1, 3*math.Sqrt(2/float64(m.Realisations)/patches))
	targets, fields = thin(targets, fields, cells)
	m.Neighbours.Stations = 64 // as good as all, at this tolerance
	want := m.Reference(data, 0, targets)
	worst, ratios := 0.0, make([]float64, len(targets))
	for i, variance := range want.Variance {
		worst = max(worst, math.Abs(fields[0][i]-want.Prediction[i])/math.Sqrt(variance/float64(m.Realisations)))
		ratios[i] = fields[1][i] / variance
	}
	ratio := stat.Mean(ratios, nil)
	return verdict(worst <= standardErrors && math.Abs(ratio-1) <= varianceAllowed,
		"means within %.1f standard errors of kriging's, and variance %.2f of its, at %d cells", worst, ratio, len(targets))
}

// thin keeps at most n targets, evenly spread, with their values.
func thin(targets []int, fields [][]float64, n int) (fewer []int, theirFields [][]float64) {
	n = min(n, len(targets))
	kept := make([]int, n)
	for i := range kept {
		kept[i] = i * (len(targets) - 1) / max(1, n-1)
		fewer = append(fewer, targets[kept[i]])
	}
	for _, field := range fields {
		theirFields = append(theirFields, workload.Pick(field, kept))
	}
	return fewer, theirFields
}
