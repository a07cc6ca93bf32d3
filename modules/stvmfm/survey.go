package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// units are the sizes that the data suggests. The engines compute in them, which keeps single precision in range.
type units struct {
	distance, duration, variance float64
	lasting                      float64 // the share of the variance that stays the same at a station
	bedding                      bedding
	mostSmoothness               float64 // of a fitted Matérn shape
}

// changing is the variance to expect of the terms that change in time. A prior around the whole variance would draw
// a lasting pattern, such as a regional slope, into them.
func (u units) changing() float64 { return (1 - u.lasting) * u.variance }

// along is the unit of a part's ranges.
func (u units) along(p part) float64 {
	if p == timePart {
		return u.duration
	}
	return u.distance
}

// survey is a Set made ready for variograms.
type survey struct {
	*stdom.Set
	encoder
	values     [][]float64 // by layer: residuals, in standard deviations
	drift      [][]float64 // orthonormal
	constant   bool        // whether the residuals are only rounding errors
	anchored   bool        // whether the values are counted from a known mean
	variableOf []int32     // by station, in the stacked variables of cokriging; else nil
	holes      *holes      // nil in two dimensions
	cutoff     float64
	bins       int
	lags       []lagClass
}

func newSurvey(set *stdom.Set, options *Options) (*survey, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := &survey{Set: set, encoder: newEncoder(units{mostSmoothness: 8}), bins: cmp.Or(options.Bins, defaultBins), lags: lagClasses(set, options.Lags)}
	s.units.distance = cmp.Or(usualExtent(set)/3, 1)
	s.units.duration = cmp.Or(s.lags[len(s.lags)-1].nominal, typicalGap(set.Times))
	s.cutoff = cmp.Or(options.Cutoff, set.Diagonal()/3, 1)
	if set.Z != nil {
		s.holes = findHoles(set)
		s.units.bedding = levelBedding(s.holes, s.units.distance)
	}
	s.standardise(options.Mean)
	if s.HasSeries() && !s.constant {
		s.units.lasting = s.lastingShare()
	}
	return s, nil
}

// standardise fills in the values and their unit.
func (s *survey) standardise(mean *float64) {
	set := s.Set
	var size float64
	for _, layer := range set.Values {
		size = max(size, floats.Norm(layer, math.Inf(1)))
	}
	size = cmp.Or(size, 1)
	var spread float64
	s.drift = driftBasis(set.Drift)
	s.anchored = mean != nil && len(set.Drift) == 0
	for _, layer := range set.Values {
		if s.anchored {
			layer = slices.Clone(layer)
			floats.AddConst(-*mean, layer)
		} else {
			layer = residuals(layer, s.drift)
		}
		s.values = append(s.values, layer)
		spread = math.Hypot(spread, floats.Norm(layer, 2)/math.Sqrt(float64(set.Len()*len(set.Values))))
	}
	s.constant = spread <= 1e-13*size
	if s.constant {
		spread = 1e-6 * size
	}
	for _, layer := range s.values {
		floats.Scale(1/spread, layer)
	}
	s.units.variance = spread * spread
}

// lastingShare is what the variance around each station's own mean leaves of the whole.
func (s *survey) lastingShare() float64 {
	const most = 0.9999 // series that never change still need a scale
	var squares float64
	for _, layer := range s.values {
		for station := range s.X {
			if series := layer[s.First[station]:s.First[station+1]]; len(series) > 1 {
				squares += stat.Variance(series, nil) * float64(len(series)-1)
			}
		}
	}
	changing := squares / float64(len(s.values)*(s.Len()-len(s.X)))
	return min(max(1-changing, 0), most)
}

// usualExtent is the diagonal of the bounding box, unless a few stray stations make that misleading.
func usualExtent(set *stdom.Set) float64 {
	var inner float64
	some := someOf(len(set.X), 1000)
	for _, axis := range [][]float64{set.Sites.X, set.Sites.Y, set.Sites.Z} {
		if axis == nil {
			continue
		}
		sorted, stray := make([]float64, len(some)), len(some)/20
		for i, station := range some {
			sorted[i] = axis[station]
		}
		slices.Sort(sorted)
		inner = math.Hypot(inner, sorted[len(some)-1-stray]-sorted[stray])
	}
	return min(set.Diagonal(), 2*inner)
}

func (s *survey) time(observation int32) float64 { return s.Times[s.Step[observation]] }

// knownMean stands for the mean among the neighbours of an observation.
const knownMean int32 = -1

// noiseOf is the variance of an observation's known error, in the survey's units.
func (s *survey) noiseOf(observation int32) float64 {
	if s.Noise == nil || observation == knownMean {
		return 0
	}
	return s.Noise[observation] / s.units.variance
}

// usualNoise is the mean of noiseOf.
func (s *survey) usualNoise() float64 {
	return floats.Sum(s.Noise) / float64(s.Len()) / s.units.variance
}

// lagBetween is the lag of two observations. The second may be the knownMean.
func (s *survey) lagBetween(a, b int32) lag {
	if b == knownMean {
		return lag{noise: s.noiseOf(a) / 2, noiseShare: s.NoiseShare(a) / 2, toMean: true}
	}
	xa, ya, za := s.Sites.At(int(s.Station[a]))
	xb, yb, zb := s.Sites.At(int(s.Station[b]))
	var variables int
	if s.variableOf != nil {
		variables = pairNumber(int(s.variableOf[s.Station[a]]), int(s.variableOf[s.Station[b]]))
	}
	return lag{
		variables:  variables,
		apart:      variogram.Lag{xa - xb, ya - yb, za - zb, math.Abs(s.time(a) - s.time(b))},
		noise:      (s.noiseOf(a) + s.noiseOf(b)) / 2,
		noiseShare: (s.NoiseShare(a) + s.NoiseShare(b)) / 2,
	}
}
