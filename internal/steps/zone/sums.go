package zone

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/run/tile"
)

// The sums over the part of a zone that exceeds a threshold.
const (
	sizeAbove = iota
	valueAbove
	massAbove
	sumsAbove
)

// Sums adds up some realisations of a layer over each row of a Cover, so that none need be stored. A nil Sums ignores
// all that it is given.
type Sums struct {
	Covered []float64 // by row: the area or volume that has values

	cover        *Cover
	thresholds   []float64
	realisations int
	sums         []float64 // by row, figure and realisation. The figures are the value, and then those above each threshold.

	cutoffs []float64
	classes []float64 // for the values up to each cutoff and beyond the last: their mass, and mass times value
}

// Figures counts the sums that one realisation needs.
func (c *Cover) Figures(thresholds int) int {
	if c == nil {
		return 0
	}
	return c.Zones * c.Times * (1 + sumsAbove*thresholds)
}

// NewSums is nil for a nil Cover. With cutoffs, which rise, it also gathers a grade-tonnage curve of all the zones.
func (c *Cover) NewSums(realisations int, thresholds, cutoffs []float64) *Sums {
	if c == nil {
		return nil
	}
	return &Sums{
		Covered: make([]float64, c.Zones*c.Times), cover: c, thresholds: thresholds, realisations: realisations,
		sums: make([]float64, c.Figures(len(thresholds))*realisations), cutoffs: cutoffs, classes: make([]float64, 2*(len(cutoffs)+1)),
	}
}

// figure holds one sum for each realisation.
func (s *Sums) figure(row, figure int) []float64 {
	return s.sums[(row*(1+sumsAbove*len(s.thresholds))+figure)*s.realisations:][:s.realisations]
}

func (s *Sums) above(row, threshold, sum int) []float64 {
	return s.figure(row, 1+sumsAbove*threshold+sum)
}

// Add takes a target's value in each realisation. Targets are numbered sheet by sheet.
func (s *Sums) Add(target int, values []float64) {
	if s == nil {
		return
	}
	c := s.cover
	place, sheet := target%c.Places, target/c.Places
	time, level := sheet/len(c.Thickness)%c.Times, sheet%len(c.Thickness)
	density, inZones := c.densityAt(place), 0.0
	for entry := c.First[place]; entry < c.First[place+1]; entry++ {
		row, size := time*c.Zones+int(c.Zone[entry]), c.Area[entry]*c.Thickness[level]
		s.Covered[row] += size
		inZones += size
		floats.AddScaled(s.figure(row, 0), size, values)
		for t, threshold := range s.thresholds {
			sizes, weighted, masses := s.above(row, t, sizeAbove), s.above(row, t, valueAbove), s.above(row, t, massAbove)
			for r, value := range values {
				if value > threshold {
					sizes[r] += size
					weighted[r] += size * value
					masses[r] += size * density
				}
			}
		}
	}
	if s.cutoffs == nil || inZones == 0 {
		return
	}
	mass := inZones * density / float64(len(values)*c.Times)
	for _, value := range values {
		class, _ := slices.BinarySearch(s.cutoffs, value)
		s.classes[2*class] += mass
		s.classes[2*class+1] += mass * value
	}
}

// Merge adds the sums of other targets in the same realisations.
func (s *Sums) Merge(other *Sums) {
	if s != nil {
		floats.Add(s.Covered, other.Covered)
		floats.Add(s.sums, other.sums)
		floats.Add(s.classes, other.classes)
	}
}

// Means is a row's mean in each realisation, or NaN if it has no values.
func (s *Sums) Means(row int) []float64 {
	means := slices.Clone(s.figure(row, 0))
	for r := range means {
		means[r] /= s.Covered[row]
	}
	return means
}

// Shares is like Means for the share of a row's values that exceed a threshold.
func (s *Sums) Shares(row, threshold int) []float64 {
	shares := slices.Clone(s.above(row, threshold, sizeAbove))
	for r := range shares {
		shares[r] = min(1, shares[r]/s.Covered[row])
	}
	return shares
}

// entry names a list in a tile.Tally. Checkpoints store the names.
func entry(what string, layer int) string { return fmt.Sprint("zones' ", what, " of layer ", layer) }

// Record puts the sums of a batch in its tally, realisation by realisation. The first adds what all batches share.
func (s *Sums) Record(tally *tile.Tally, layer int, isFirst bool) {
	tally.Append(entry("sums", layer), transposed(s.sums, s.realisations)...)
	if isFirst {
		tally.Append(entry("cover", layer), s.Covered...)
		tally.Append(entry("cutoffs", layer), s.cutoffs...)
		tally.Append(entry("classes", layer), s.classes...)
	}
}

// recorded returns the sums of all the batches in a tally.
func (c *Cover) recorded(tally tile.Tally, layer int, thresholds []float64) *Sums {
	sums, figures := tally.Lists[entry("sums", layer)], c.Figures(len(thresholds))
	return &Sums{
		Covered: tally.Lists[entry("cover", layer)], cover: c, thresholds: thresholds, realisations: len(sums) / figures,
		sums: transposed(sums, figures), cutoffs: tally.Lists[entry("cutoffs", layer)], classes: tally.Lists[entry("classes", layer)],
	}
}

func transposed(matrix []float64, columns int) []float64 {
	return mat.DenseCopyOf(mat.NewDense(len(matrix)/columns, columns, matrix).T()).RawMatrix().Data
}

// Curve is a grade-tonnage curve: how much of the zones lies above each cutoff, and its mean value.
type Curve struct{ Cutoffs, Amounts, Means []float64 }

// Cutoffs spreads those of a Curve over a layer's observations, without their extremes.
func Cutoffs(observed []float64) []float64 {
	const count = 40
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(observed)), math.IsNaN)
	return floats.Span(make([]float64, count), sorted[0], stat.Quantile(0.995, stat.Empirical, sorted, nil))
}

func (s *Sums) curve() Curve {
	c := Curve{s.cutoffs, make([]float64, len(s.cutoffs)), make([]float64, len(s.cutoffs))}
	mass, weighted := 0.0, 0.0
	for i := range slices.Backward(s.cutoffs) {
		mass += s.classes[2*(i+1)]
		weighted += s.classes[2*(i+1)+1]
		c.Amounts[i], c.Means[i] = mass, weighted/mass
	}
	return c
}
