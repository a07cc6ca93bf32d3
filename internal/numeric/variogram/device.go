package variogram

import (
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/stdom"
)

// The constants of cl/shapes.h.
const (
	anisotropicBit = 8
	maxStructures  = 7
	structureSize  = 10
)

// Axes is the number of coordinates of a set's places: 3 with degrees or a third coordinate, and otherwise 2.
func Axes(set *stdom.Set) int {
	if set.Sites.Z != nil {
		return 3
	}
	return 2
}

// Macros are those of cl/variogram.h. blockDimensions is 0 where targets are points.
func (v *Variogram) Macros(axes, blockDimensions int) host.Macros {
	macros := host.Macros{"SPACE": v.Space.shapes(), "TIME": v.Time.shapes(), "JOINT": v.Joint.shapes(), "AXES": axes, "BLOCK": blockDimensions}
	if v.Cross != nil {
		macros["VARIABLES"] = len(v.Cross.Deviations)
	}
	return macros
}

func (s *Sum) shapes() (macro int) {
	for i, structure := range s.Structures {
		code := int(structure.Shape)
		if structure.Anisotropic {
			code += anisotropicBit
		}
		macro |= code << (4 * i)
	}
	return macro
}

// Upload returns the MODEL_PARAMETERS of cl/variogram.h.
func (v *Variogram) Upload(b *host.Batch) (model, tables *host.Buffer) {
	reals := []float64{v.A0, v.A1, v.C1, v.TimeScale, v.Sill()}
	var cubics []float64
	for _, sum := range v.sums() {
		reals = append(reals, sum.Nugget)
		for _, s := range sum.Structures {
			t := &s.Transform
			firstSegment, end := len(cubics)/4, 0.0
			if s.Table != nil {
				cubics = append(cubics, s.Table.Cubics...)
				end = s.Table.End
			}
			reals = append(reals, s.PSill, s.InverseRange, t[0][0], t[0][1], t[0][2], t[1][1], t[1][2], t[2][2], float64(firstSegment), end)
		}
		reals = append(reals, make([]float64, (maxStructures-len(sum.Structures))*structureSize)...)
	}
	if c := v.Cross; c != nil {
		reals = slices.Concat(reals, c.atZero, c.nearZero, slices.Concat(c.psills...))
		reals = append(reals, make([]float64, (maxStructures-len(c.psills))*len(c.atZero))...)
	}
	return b.Reals(reals), b.Reals(cubics)
}

// Turns errs on the high side of the loop turns of one semivariance; see host.Launch.Turns.
func (v *Variogram) Turns() int {
	turns := 2
	for _, sum := range v.sums() {
		if !sum.Empty() {
			turns += 1 + len(sum.Structures)
		}
	}
	if v.Cross != nil {
		variables := len(v.Cross.Deviations)
		turns += (2 + len(v.Space.Structures)) * variables
	}
	return turns
}

// PlaceSize is PLACE of cl/variogram.h.
func PlaceSize(session *host.Session, axes int) int { return axes*8/session.RealSize() + 1 }

// AppendPlace lays out a place of cl/variogram.h. Its time should be counted from the targets'.
func AppendPlace(reals []float64, session *host.Session, axes int, place Lag) []float64 {
	for _, v := range place[:axes] {
		reals = append(reals, v)
		if session.Precision == host.Single {
			reals = append(reals, v-float64(float32(v)))
		}
	}
	return append(reals, place[3])
}
