package ostkim

import (
	"cmp"
	"math"

	"github.com/krigo/krigo/model"
)

// variogram is a model in the one form that both engines evaluate, (a0 - a1 time(u)) space(h) + c1 time(u) +
// joint(h, u). It is counted in a unit near its sill, so that single precision neither overflows nor vanishes.
type variogram struct {
	a0, a1, c1, timeScale float64
	space, time, joint    nested
	cubics                []float64 // the tables
	unit                  float64
}

type nested struct {
	nugget     float64
	structures []structure
}

type structure struct {
	shape               shape
	anisotropic         bool
	psill, inverseRange float64
	along, across       [2]float64
	table               int
	tableEnd            float64
}

// shape is a code of cl/shapes.h.
type shape int

const (
	exponential shape = iota + 1
	gaussian
	spherical
	linear
	tabulated
)

var shapeCodes = map[model.Shape]shape{
	model.Exponential: exponential, model.Gaussian: gaussian, model.Spherical: spherical, model.Linear: linear,
	model.Matern: tabulated, model.Power: tabulated,
}

func newVariogram(m *model.Model) *variogram {
	v := &variogram{a0: 1, timeScale: m.TimeScale}
	space, time := m.Space.Sill(), m.Time.Sill()
	switch m.Type {
	case model.ProductSum, model.Separable:
		k2, k3 := m.K2, m.K3
		if m.Type == model.Separable {
			k2, k3 = 0, 0
		}
		both := m.K1 * space * time
		v.unit = cmp.Or(both+k2*space+k3*time, 1)
		v.a0, v.a1, v.c1 = (both+k2*space)/v.unit, both/v.unit, (both+k3*time)/v.unit
		v.space, v.time = v.compile(m.Space, cmp.Or(space, 1)), v.compile(m.Time, cmp.Or(time, 1))
	case model.SumMetric:
		v.unit, v.c1 = cmp.Or(space+time+m.Joint.Sill(), 1), 1
		v.space, v.time, v.joint = v.compile(m.Space, v.unit), v.compile(m.Time, v.unit), v.compile(m.Joint, v.unit)
	case model.Metric:
		v.unit = m.Joint.Sill()
		v.joint = v.compile(m.Joint, v.unit)
	default:
		v.unit = space
		v.space = v.compile(m.Space, v.unit)
	}
	return v
}

func (v *variogram) compile(sum model.Nested, unit float64) nested {
	n := nested{nugget: sum.Nugget() / unit}
	for _, s := range sum {
		compiled := structure{shape: shapeCodes[s.Shape], anisotropic: !s.Isotropic(), psill: s.PSill / unit, inverseRange: 1 / s.Range}
		if compiled.anisotropic {
			sin, cos := math.Sincos(s.Angle * math.Pi / 180)
			compiled.along, compiled.across = [2]float64{sin, cos}, [2]float64{cos / s.Ratio, -sin / s.Ratio}
		}
		if compiled.shape == tabulated {
			compiled.table = len(v.cubics) / 4
			v.cubics, compiled.tableEnd = appendTable(v.cubics, s)
		}
		n.structures = append(n.structures, compiled)
	}
	return n
}

// collapses reports whether a target's semivariances to all of a station's observations follow from one number.
func (v *variogram) collapses() bool { return v.joint.structures == nil }

func (v *variogram) timed() bool { return v.time.structures != nil || !v.collapses() }

// lag is east, north, up and time.
type lag [4]float64

// sum is the semivariance of n. rest is the squared part of the lag that has no direction.
func (v *variogram) sum(n *nested, east, north, rest float64, inBlock bool) float64 {
	squared := east*east + north*north + rest
	if squared == 0 && !inBlock {
		return 0
	}
	gamma := n.nugget
	for i := 0; i < len(n.structures) && squared > 0; i++ {
		s, stretched := &n.structures[i], squared
		if s.anisotropic {
			along, across := east*s.along[0]+north*s.along[1], east*s.across[0]+north*s.across[1]
			stretched = along*along + across*across + rest
		}
		gamma += s.psill * v.rise(s, stretched*s.inverseRange*s.inverseRange)
	}
	return gamma
}

func (v *variogram) rise(s *structure, squared float64) float64 {
	switch s.shape {
	case exponential:
		return oneMinusExp(math.Sqrt(squared))
	case gaussian:
		return oneMinusExp(squared)
	case spherical:
		if squared >= 1 {
			return 1
		}
		return math.Sqrt(squared) * (1.5 - 0.5*squared)
	case linear:
		return math.Sqrt(squared)
	default:
		return lookUp(v.cubics[4*s.table:], squared, s.tableEnd)
	}
}

// oneMinusExp keeps Expm1, which is slower, for where the difference would cancel.
func oneMinusExp(x float64) float64 {
	if x < 1e-2 {
		return -math.Expm1(-x)
	}
	return 1 - math.Exp(-x)
}

// timeEffect gives the scale and offset that a time lag applies to the spatial sum.
func (v *variogram) timeEffect(u float64) (scale, offset float64) {
	time := v.sum(&v.time, 0, 0, u*u, false)
	return v.a0 - v.a1*time, v.c1 * time
}

// term is the part of the semivariance that varies among the targets of one time.
func (v *variogram) term(d *lag, inBlock bool) float64 {
	space := v.sum(&v.space, d[0], d[1], d[2]*d[2], inBlock)
	if v.collapses() {
		return space
	}
	scale, offset := v.timeEffect(d[3])
	u := v.timeScale * d[3]
	return scale*space + offset + v.sum(&v.joint, d[0], d[1], d[2]*d[2]+u*u, inBlock)
}

// effect is what turns a term into the whole semivariance.
func (v *variogram) effect(u float64) (scale, offset float64) {
	if v.time.structures == nil || !v.collapses() {
		return 1, 0
	}
	return v.timeEffect(u)
}

func (v *variogram) whole(d *lag, inBlock bool) float64 {
	scale, offset := v.effect(d[3])
	return scale*v.term(d, inBlock) + offset
}

// shapes is the macro of a sum.
func (n *nested) shapes() (macro int) {
	for i, s := range n.structures {
		code := int(s.shape)
		if s.anisotropic {
			code += 8
		}
		macro |= code << (4 * i)
	}
	return macro
}

// reals is the variogram struct of cl/variogram.h.
func (v *variogram) reals() []float64 {
	const structures, structureSize = 7, 8
	reals := []float64{v.a0, v.a1, v.c1, v.timeScale}
	for _, n := range []nested{v.space, v.time, v.joint} {
		reals = append(reals, n.nugget)
		for _, s := range n.structures {
			reals = append(reals, s.psill, s.inverseRange, s.along[0], s.along[1], s.across[0], s.across[1], float64(s.table), s.tableEnd)
		}
		reals = append(reals, make([]float64, (structures-len(n.structures))*structureSize)...)
	}
	return reals
}
