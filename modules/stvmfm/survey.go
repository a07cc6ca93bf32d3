package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/modules/stdom"
)

// units are the sizes that the data suggests. The engines compute in them, which keeps single precision in range.
type units struct{ distance, duration, variance float64 }

// survey is a Set made ready for variograms.
type survey struct {
	*stdom.Set
	units    units
	values   [][]float64 // by layer: residuals, in standard deviations
	constant bool        // whether the residuals are only rounding errors
	cutoff   float64
	bins     int
	lags     []lagClass
}

func newSurvey(set *stdom.Set, options *Options) (*survey, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := &survey{Set: set, bins: cmp.Or(options.Bins, defaultBins), lags: lagClasses(set, options.Lags)}
	s.units.distance = cmp.Or(set.Diagonal()/3, 1)
	s.units.duration = cmp.Or(s.lags[len(s.lags)-1].nominal, typicalGap(set.Times))
	s.cutoff = cmp.Or(options.Cutoff, s.units.distance)

	var size float64
	for _, layer := range set.Values {
		size = max(size, floats.Norm(layer, math.Inf(1)))
	}
	size = cmp.Or(size, 1)
	var spread float64
	s.values = residuals(set.Values, set.Drift)
	for _, layer := range s.values {
		spread = math.Hypot(spread, floats.Norm(layer, 2)/math.Sqrt(float64(set.Len()*len(s.values))))
	}
	if s.constant = spread <= 1e-13*size; s.constant {
		spread = 1e-6 * size
	}
	for _, layer := range s.values {
		floats.Scale(1/spread, layer)
	}
	s.units.variance = spread * spread
	return s, nil
}

func (s *survey) time(observation int32) float64 { return s.Times[s.Step[observation]] }

// lagBetween is the lag of two observations.
func (s *survey) lagBetween(a, b int32) lag {
	xa, ya, za := s.Sites.At(int(s.Station[a]))
	xb, yb, zb := s.Sites.At(int(s.Station[b]))
	east, north, up := (xa-xb)/s.units.distance, (ya-yb)/s.units.distance, (za-zb)/s.units.distance
	return lag{east * east, east * north, north * north, up * up, math.Abs(s.time(a)-s.time(b)) / s.units.duration}
}

// residuals returns what ordinary least squares on a constant and the drift leaves of each layer.
func residuals(layers, drift [][]float64) [][]float64 {
	var basis [][]float64
	for _, column := range drift {
		column = centred(column)
		before := floats.Norm(column, 2)
		removeSpan(column, basis)
		// A column that the others span changes no residual.
		if after := floats.Norm(column, 2); after > 1e-9*before {
			floats.Scale(1/after, column)
			basis = append(basis, column)
		}
	}
	left := make([][]float64, len(layers))
	for i, layer := range layers {
		left[i] = centred(layer)
		removeSpan(left[i], basis)
	}
	return left
}

// centred subtracts the first value before the mean, so that a constant column becomes exactly 0.
func centred(column []float64) []float64 {
	shifted := slices.Clone(column)
	floats.AddConst(-column[0], shifted)
	floats.AddConst(-stat.Mean(shifted, nil), shifted)
	return shifted
}

func removeSpan(column []float64, orthonormal [][]float64) {
	for _, unit := range orthonormal {
		floats.AddScaled(column, -floats.Dot(column, unit), unit)
	}
}

// draw is a fixed pseudo-random number in [0, 1) for each index: the SplitMix64 finaliser of Steele, Lea and Flood.
func draw(index int) float64 {
	h := (uint64(index) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64((h^h>>31)>>11) / (1 << 53)
}

// thinned returns about that share of the numbers below n, ascending.
func thinned(n int, share float64) []int32 {
	kept := make([]int32, 0, int(float64(n)*min(1, 1.1*share)))
	for i := range n {
		if share >= 1 || draw(i) < share {
			kept = append(kept, int32(i))
		}
	}
	return kept
}
