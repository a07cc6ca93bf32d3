package zone

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/steps/target"
)

// Cover says how much of each target lies in each zone. It is plain data, which travels to other ranks. Its rows are
// the zones at the first time, then at the second, and so on.
type Cover struct {
	Zones, Times int
	Places       int
	Measure      string // what the weights are: "area", "volume", or empty for points, which count alike

	// Place p lies in the zones Zone[First[p]:First[p+1]], with those of Area.
	First, Zone []int32
	Area        []float64
	Thickness   []float64 // by level; a single 1 in two dimensions
	Density     []float64 // by place, or one for all; nil for none
}

// part is how much of a place lies in a zone.
type part struct {
	place int32
	area  float64
}

// sizes tells what each target stands for.
type sizes struct {
	*target.Targets
	geographic bool
}

func sizesOf(targets *target.Targets) sizes { return sizes{targets, targets.Layout(nil).Geographic} }

// On degrees, areas are in square metres on a sphere of the earth's area.
const radian, metresPerDegree = math.Pi / 180, 111_195.052

// area is that of a cell or a block, and 1 for a point.
func (s sizes) area(place int) float64 {
	var area, y float64
	switch {
	case s.Grid != nil:
		area, y = s.Grid.CellWidth()*s.Grid.CellHeight(), s.Grid.Y(place/s.Grid.Columns)
	case len(s.Block) > 0:
		area, y = s.Block[0]*s.Block[1], s.Points.Y[place]
	default:
		return 1
	}
	if s.geographic {
		area *= metresPerDegree * metresPerDegree * math.Cos(y*radian)
	}
	return area
}

// thickness lets each level reach halfway to the next, and the outer ones as far outward as inward.
func (s sizes) thickness() []float64 {
	if len(s.Levels) < 2 && len(s.Block) == 3 {
		return s.Block[2:]
	} else if len(s.Levels) < 2 {
		return []float64{1}
	}
	sorted := slices.Sorted(slices.Values(s.Levels))
	var thickness []float64
	for _, level := range s.Levels {
		i, _ := slices.BinarySearch(sorted, level)
		below, above := max(0, i-1), min(len(sorted)-1, i+1)
		thickness = append(thickness, (sorted[above]-sorted[below])/float64(above-below))
	}
	return thickness
}

// partsWhere takes the whole of each place that passes a test.
func (s sizes) partsWhere(inside func(place int) bool) (parts []part) {
	for place := range s.Places() {
		if inside(place) {
			parts = append(parts, part{int32(place), s.area(place)})
		}
	}
	return parts
}

// cover turns the parts of each zone into the zones of each place.
func (s sizes) cover(zones [][]part) *Cover {
	c := &Cover{Zones: len(zones), Times: max(1, len(s.Times)), Places: s.Places(), Thickness: s.thickness(), First: make([]int32, s.Places()+1)}
	switch {
	case s.Grid == nil && len(s.Block) == 0:
	case len(s.Levels) > 1 || len(s.Block) == 3:
		c.Measure = "volume"
	default:
		c.Measure = "area"
	}
	for _, parts := range zones {
		for _, p := range parts {
			c.First[p.place]++
		}
	}
	for place := range c.Places {
		c.First[place+1] += c.First[place]
	}
	c.Zone, c.Area = make([]int32, c.First[c.Places]), make([]float64, c.First[c.Places])
	for zone, parts := range zones {
		for _, p := range parts {
			c.First[p.place]--
			c.Zone[c.First[p.place]], c.Area[c.First[p.place]] = int32(zone), p.area
		}
	}
	return c
}

// Region is the simplest Cover: a single row for all the targets at all their times.
func Region(targets *target.Targets) *Cover {
	s := sizesOf(targets)
	c := s.cover([][]part{s.partsWhere(func(int) bool { return true })})
	c.Times = 1
	return c
}

// Weights gives the area or volume that each target stands for. Points count alike.
func Weights(targets *target.Targets) func(sheet, place int) float64 {
	s := sizesOf(targets)
	thickness := s.thickness()
	return func(sheet, place int) float64 { return s.area(place) * thickness[sheet%len(thickness)] }
}

// Depth is the thickness of all the levels together.
func (c *Cover) Depth() float64 { return floats.Sum(c.Thickness) }

func (c *Cover) densityAt(place int) float64 {
	if c.Density == nil {
		return 1
	}
	return c.Density[min(place, len(c.Density)-1)]
}

// Digest writes all that the sums depend on beside the targets, for the fingerprint of a checkpoint.
func (c *Cover) Digest(w digest.Writer) {
	w.Int(c.Zones)
	w.Int32s(c.First, c.Zone)
	w.Named("areas", c.Area)
	w.Named("density", c.Density)
}
