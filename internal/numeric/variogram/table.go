package variogram

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/cache"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/model"
)

// Table stands in for a shape that is slow to compute. It cuts each octave of the squared distance, in ranges,
// into equal segments with a cubic each, and is flat beyond both ends. cl/shapes.h reads the same.
type Table struct {
	Cubics []float64 // four coefficients a segment, lowest first
	End    float64   // the squared distance at which it ends

	start        float64
	shift, first uint64 // a number's bits, shifted, less first, are its segment
}

// Resolution trades a table's accuracy for the time to build it.
type Resolution struct {
	SegmentBits int // an octave has 2 to this many segments
	FirstOctave int
	nodes       int // the exact values in an octave
}

var (
	// Fine is good to about 1e-11 of the value. It is the default of cl/shapes.h.
	Fine = Resolution{SegmentBits: 7, FirstOctave: -100, nodes: chebyshev.MaxOrder}
	// Coarse is good to about 1e-6, from a millionth of the range on. It suits a search over the smoothness.
	Coarse = Resolution{SegmentBits: 3, FirstOctave: -40, nodes: 10}
)

// A table takes half a megabyte and a few milliseconds, and a fit asks for the same ones again and again.
var fineTables = cache.Cache[model.Structure, *Table]{Budget: 16 << 20}

// TableOf returns the Fine table of a structure's shape, or nil where that is not Tabulated.
func TableOf(s *model.Structure) *Table {
	if ShapeOf(s.Shape) != Tabulated {
		return nil
	}
	unit := model.Structure{Shape: s.Shape, PSill: 1, Range: 1, Smoothness: s.Smoothness, Exponent: s.Exponent}
	table, _ := fineTables.Get(context.Background(), unit, func() (*Table, error) { return NewTable(&unit, Fine), nil }) // nothing can fail
	return table
}

// Bytes is the table's size.
func (t *Table) Bytes() int { return 8 * len(t.Cubics) }

// NewTable builds the table of a structure's shape. All Matérn tables of one resolution are equally long.
func NewTable(s *model.Structure, resolution Resolution) *Table {
	unit := model.Nested{{Shape: s.Shape, PSill: 1, Range: 1, Smoothness: s.Smoothness, Exponent: s.Exponent}}
	firstOctave, segmentBits := resolution.FirstOctave, resolution.SegmentBits
	octaves := 20 - firstOctave // every Matérn shape has reached its sill by then
	if !s.Shape.Bounded() {
		octaves = -2 * firstOctave
	}
	cubics := make([]float64, 0, 4*octaves<<segmentBits)
	length := math.Ldexp(1, -segmentBits)
	// A few exact values fill an octave by interpolation, where the cubics need hundreds.
	basis, exact := chebyshev.Of(resolution.nodes), make([]float64, resolution.nodes)
	shares := indices.Matrix(4<<segmentBits+1, resolution.nodes) // at each quarter of a segment
	for quarter, own := range shares {
		basis.At(float64(quarter)*length/2-1, own)
	}
	at := func(quarter int) float64 { return floats.Dot(shares[quarter], exact) }
	for octave := firstOctave; octave < firstOctave+octaves; octave++ {
		for i, root := range basis.Roots {
			exact[i] = unit.Variogram(math.Sqrt(math.Ldexp(1.5+root/2, octave)))
		}
		for start, v0 := 0, at(0); start+4 < len(shares); start += 4 {
			// Newton's divided differences at the Chebyshev-Lobatto nodes 0, 1/4, 3/4 and 1 of the segment.
			x1, x2, x3 := length/4, 3*length/4, length
			v1, v2, v3 := at(start+1), at(start+3), at(start+4)
			d01, d12, d23 := (v1-v0)/x1, (v2-v1)/(x2-x1), (v3-v2)/(x3-x2)
			d012 := (d12 - d01) / x2
			d0123 := ((d23-d12)/(x3-x1) - d012) / x3
			cubics = append(cubics, v0, d01-d012*x1+d0123*x1*x2, d012-d0123*(x1+x2), d0123)
			v0 = v3
		}
	}
	return &Table{
		Cubics: cubics, End: math.Ldexp(1-0x1p-24, firstOctave+octaves),
		start: math.Ldexp(1, firstOctave), shift: uint64(52 - segmentBits), first: uint64(1023+firstOctave) << segmentBits,
	}
}

// At is the shape's rise at a squared distance in ranges.
func (t *Table) At(squared float64) float64 {
	bits, shift := math.Float64bits(min(max(squared, t.start), t.End)), t.shift&63
	c := t.Cubics[4*(bits>>shift-t.first):][:4]
	f := math.Float64frombits(bits&(1<<shift-1)|1023<<52) - 1
	return ((c[3]*f+c[2])*f+c[1])*f + c[0]
}
