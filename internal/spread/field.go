package spread

import "github.com/krigo/krigo/modules/stdom"

// Field gives the factor of the variance at any place and time.
type Field struct {
	Metric  Metric
	Sources []Source
	Tree    []Node  // over the sources; the root comes first
	Tested  float64 // the greatest kriging variance that the errors speak for
}

// Source is one observation's error.
type Source struct {
	At     Position
	Reach  float64 // the distance at which its weight ends
	Square float64 // in units of its kriging variance
}

// modelWeight is what the model's own variance counts for, beside errors that weigh 1 at their own place.
const modelWeight = 0.5

func (s *Source) weight(at *Position) float64 {
	return taper(s.At.Squared(at) / (s.Reach * s.Reach))
}

// taper falls from 1 to 0 as a squared distance rises from 0 to 1, and ends with no slope.
func taper(squared float64) float64 {
	if squared >= 1 {
		return 0
	}
	rest := 1 - squared
	return rest * rest * rest
}

// average is a weighted mean of squared errors under way.
type average struct{ sum, weight float64 }

func (a *average) add(square, weight float64) {
	a.sum += weight * square
	a.weight += weight
}

func (a *average) factor() float64 { return (a.sum + modelWeight) / (a.weight + modelWeight) }

// Factors returns the number that multiplies each target's kriging variance.
func (f *Field) Factors(targets *stdom.Targets, variances []float64) []float64 {
	factors := f.averages(targets)
	f.temper(factors, variances)
	return factors
}

// temper confines each factor to the part of the variance that errors have tested. The rest comes from longer
// distances than those between the observations, where a field may be rough though it is smooth close up.
func (f *Field) temper(factors, variances []float64) {
	for i, variance := range variances {
		if variance > f.Tested {
			factors[i] = 1 + (factors[i]-1)*f.Tested/variance
		}
	}
}

func (f *Field) averages(targets *stdom.Targets) []float64 {
	factors := make([]float64, targets.Len())
	var r run
	var near []int32
	for from := 0; from < len(factors); from += r.length {
		r.start(&f.Metric, targets, from)
		near = f.reaching(&r.box, 0, near[:0])
		for _, index := range near {
			r.add(&f.Sources[index])
		}
		r.finish(factors[from:])
	}
	return factors
}
