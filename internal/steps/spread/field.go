package spread

import (
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

// field gives the factor of the variance at any place and time.
type field struct {
	metric  metric
	sources []source
	nodes   []boxtree.Node // over the sources
	reaches []float64      // by node: the greatest of its sources'
	tested  float64        // the greatest kriging variance that the errors speak for
}

// source is one observation's error.
type source struct {
	at     position
	reach  float64 // the distance at which its weight ends
	square float64 // in units of its kriging variance
}

// modelWeight is what the model's own variance counts for, beside errors that weigh 1 at their own place.
const modelWeight = 0.5

func (s *source) weight(at *position) float64 {
	return taper(s.at.Squared(at) / (s.reach * s.reach))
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

// factors returns the number that multiplies each target's kriging variance.
func (f *field) factors(targets *stdom.Targets, variances []float64) []float64 {
	factors := f.averages(targets)
	f.confine(factors, variances)
	return factors
}

// confine confines each factor to the part of the variance that errors have tested. The rest comes from longer
// distances than those between the observations, where a field may be rough though it is smooth close up.
func (f *field) confine(factors, variances []float64) {
	for i, variance := range variances {
		if variance > f.tested {
			factors[i] = 1 + (factors[i]-1)*f.tested/variance
		}
	}
}

func (f *field) averages(targets *stdom.Targets) []float64 {
	factors := make([]float64, targets.Len())
	var r run
	var near []int32
	for from := 0; from < len(factors); from += r.length {
		r.start(&f.metric, targets, from)
		near = f.reaching(&r.box, near[:0])
		for _, index := range near {
			r.add(&f.sources[index])
		}
		r.finish(factors[from:])
	}
	return factors
}
