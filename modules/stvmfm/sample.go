package stvmfm

import (
	"context"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/stdom"
)

// Bin is one class of a sample variogram. Classes without pairs are left out.
type Bin struct {
	Lag      float64 `json:"lag"`      // the class's duration; 0 in spatial data
	Distance float64 `json:"distance"` // the mean over the pairs
	Pairs    int64   `json:"pairs"`
	Gamma    float64 `json:"gamma"` // half the mean squared difference, less the known noise; never below 0
}

// Sample returns the sample variogram, by lag and then by distance. Distance classes are (low, high], with one
// more for distance 0. Where there are too many pairs, it takes a fixed random sample of them.
// In three dimensions it pairs the observations at about the same level.
func Sample(ctx context.Context, session *host.Session, set *stdom.Set, options Options) ([]Bin, error) {
	s, err := newSurvey(set, &options)
	if err != nil {
		return nil, err
	}
	e, err := newEngine(ctx, session)
	if err != nil {
		return nil, err
	}
	defer e.release()
	sample, err := s.sample(e, 1)
	if err != nil {
		return nil, err
	}
	return s.binsOf(sample, s.lags), nil
}

// tally sums over the pairs of one class, in the survey's units.
type tally struct{ pairs, distance, duration, squares float64 }

const tallyFields = 4

func (t *tally) add(other tally) {
	t.pairs += other.pairs
	t.distance += other.distance
	t.duration += other.duration
	t.squares += other.squares
}

// separates reports whether there are pairs, at some lag. Two samples of one hole that share a slab have none across.
func (t *tally) separates() bool { return t.distance+t.duration > 0 }

func (t *tally) gamma() float64 { return max(t.squares, 0) / (2 * t.pairs) }

// binning sorts pairs into classes: for each direction, distance 0 and then the bins.
type binning struct {
	width      float64 // of a bin, in the survey's units
	bins       int
	directions int // 1, or compassDirections
}

// compassDirections are sectors of 45 degrees about north, north-east, east and south-east.
const compassDirections = 4

func (b binning) classes() int { return (b.bins + 1) * b.directions }

// sampleVariogram holds a tally for each group and class.
type sampleVariogram struct {
	binning
	groups  [][]tally
	sampled bool // whether pairs were left out
}

// sample computes the variogram whose groups are the lags.
func (s *survey) sample(e engine, directions int) (*sampleVariogram, error) {
	classes := binning{s.cutoff / s.units.distance / float64(s.bins), s.bins, directions}
	if s.Z != nil {
		return s.sampleAcross(e, classes)
	}
	if s.Timed {
		return s.tally(e, s.byLag, len(s.lags), classes, allAxes)
	}
	all, err := s.tally(e, s.byCell(s.cutoff), 1, classes, allAxes)
	if err != nil || !all.sampled {
		return all, err
	}
	// Short distances are rare among random pairs, so their bins come from a denser sample of close points.
	classes.bins = (s.bins + 7) / 8
	near, err := s.tally(e, s.byCell(s.cutoff*float64(classes.bins)/float64(s.bins)), 1, classes, allAxes)
	if err != nil {
		return nil, err
	}
	for class, t := range near.groups[0] {
		all.groups[0][class/(classes.bins+1)*(s.bins+1)+class%(classes.bins+1)] = t
	}
	return all, nil
}

// axes has a 1 for each of east, north and up that counts towards a pair's distance.
type axes [3]float64

var (
	allAxes      = axes{1, 1, 1}
	levelAxes    = axes{1, 1, 0}
	verticalAxis = axes{0, 0, 1}
)

func (s *survey) tally(e engine, arrange layout, groups int, classes binning, along axes) (*sampleVariogram, error) {
	plan, share := planPairs(s.Len(), len(s.values), arrange)
	v := &sampleVariogram{binning: classes, groups: make([][]tally, groups), sampled: share < 1}
	for g := range v.groups {
		v.groups[g] = make([]tally, classes.classes())
	}
	plan.first = append(plan.first, int32(len(plan.rectangles)/4))
	return v, e.tallyPairs(s.gather(plan.observations, along), plan, classes, func(item int, tallies []tally) {
		for class, t := range tallies {
			v.groups[plan.group[item]][class].add(t)
		}
	})
}

// cloud holds observations in the survey's units, one column after another: x, y, z, time, the layers and the noise.
// Each column is padded, so that a vector may be read at its last observation.
type cloud struct {
	stride, layers        int
	places, values, noise []float64
}

const widestVector = 16

func (s *survey) gather(observations []int32, along axes) *cloud {
	stride := len(observations) + widestVector
	c := &cloud{stride, len(s.values), make([]float64, 4*stride), make([]float64, len(s.values)*stride), make([]float64, stride)}
	x0, y0, z0 := s.Sites.At(0)
	share := 1 / math.Sqrt(float64(c.layers))
	for i, o := range observations {
		x, y, z := s.Sites.At(int(s.Station[o]))
		for axis, offset := range [3]float64{x - x0, y - y0, z - z0} {
			c.places[axis*stride+i] = along[axis] * offset / s.units.distance
		}
		c.places[3*stride+i] = (s.time(o) - s.Times[0]) / s.units.duration
		c.noise[i] = s.noiseOf(o)
		for layer, values := range s.values {
			c.values[layer*stride+i] = values[o] * share
		}
	}
	return c
}

// binsOf sums a variogram over its directions, in the units of the data.
func (s *survey) binsOf(v *sampleVariogram, lags []lagClass) []Bin {
	var bins []Bin
	for group, tallies := range v.groups {
		for bin := range v.bins + 1 {
			var t tally
			for direction := range v.directions {
				t.add(tallies[direction*(v.bins+1)+bin])
			}
			if t.separates() {
				bins = append(bins, Bin{
					lags[group].nominal, t.distance / t.pairs * s.units.distance, int64(t.pairs), t.gamma() * s.units.variance,
				})
			}
		}
	}
	return bins
}
