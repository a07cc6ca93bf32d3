package variogram

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// Sum is a nugget and nested structures.
type Sum struct {
	Nugget     float64
	Structures []Structure
}

// Structure is one compiled term of a Sum.
type Structure struct {
	Shape               Shape
	Table               *Table // of a Tabulated shape
	PSill, InverseRange float64
	Anisotropic         bool
	Transform           Transform   // the identity unless Anisotropic
	ModelShape          model.Shape // tells its traits
}

// Transform is an upper triangular matrix. It turns a lag east, north and up into one whose length compares with the
// range in every direction.
type Transform [3][3]float64

var identity = Transform{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// TransformOf rotates the rows of model.Structure.Transform into a triangle, which keeps lengths and saves products.
func TransformOf(s *model.Structure) Transform {
	if s.Isotropic() {
		return identity
	}
	t := Transform(s.Transform())
	for column := range 2 {
		for row := column + 1; row < 3; row++ {
			if t[row][column] == 0 {
				continue
			}
			length := math.Hypot(t[column][column], t[row][column])
			cos, sin := t[column][column]/length, t[row][column]/length
			for k := column; k < 3; k++ {
				t[column][k], t[row][k] = cos*t[column][k]+sin*t[row][k], cos*t[row][k]-sin*t[column][k]
			}
			t[row][column] = 0
		}
	}
	return t
}

// Apply transforms a lag.
func (t *Transform) Apply(east, north, up float64) (x, y, z float64) {
	return t[0][0]*east + t[0][1]*north + t[0][2]*up, t[1][1]*north + t[1][2]*up, t[2][2] * up
}

// CompileSum counts the sills in the given unit.
func CompileSum(nested model.Nested, unit float64) Sum { return compileSum(nested, unit, TableOf) }

func compileSum(nested model.Nested, unit float64, tableOf func(*model.Structure) *Table) Sum {
	sum := Sum{Nugget: nested.Nugget() / unit}
	for i := range nested {
		s := &nested[i]
		sum.Structures = append(sum.Structures, Structure{
			Shape: ShapeOf(s.Shape), PSill: s.PSill / unit, InverseRange: 1 / s.Range,
			Anisotropic: !s.Isotropic(), Transform: TransformOf(s), ModelShape: s.Shape,
		})
		if sum.Structures[i].Shape == Tabulated {
			sum.Structures[i].Table = tableOf(s)
		}
	}
	return sum
}

// Empty reports whether the model lacks this sum.
func (s *Sum) Empty() bool { return len(s.Structures) == 0 }

// Bounded reports whether every structure has a sill.
func (s *Sum) Bounded() bool {
	return !slices.ContainsFunc(s.Structures, func(s Structure) bool { return !s.ModelShape.Bounded() })
}

// Sill is the nugget and the partial sills together.
func (s *Sum) Sill() float64 {
	sill := s.Nugget
	for i := range s.Structures {
		sill += s.Structures[i].PSill
	}
	return sill
}

// At is the semivariance at a lag in space.
func (s *Sum) At(east, north, up float64) float64 { return s.at(east, north, up, 0, false) }

// After is the semivariance at a lag in time.
func (s *Sum) After(u float64) float64 { return s.at(0, 0, 0, u, false) }

// at takes a time that is already a distance.
func (s *Sum) at(east, north, up, time float64, inBlock bool) float64 {
	squared := east*east + north*north + up*up + time*time
	if squared == 0 {
		if inBlock {
			return s.Nugget
		}
		return 0
	}
	gamma := s.Nugget
	for i := range s.Structures {
		structure, stretched := &s.Structures[i], squared
		if structure.Anisotropic {
			x, y, z := structure.Transform.Apply(east, north, up)
			stretched = x*x + y*y + z*z + time*time
		}
		gamma += structure.PSill * structure.Shape.Rise(stretched*structure.InverseRange*structure.InverseRange, structure.Table)
	}
	return gamma
}
