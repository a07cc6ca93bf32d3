package variogram

import (
	"cmp"

	"github.com/krigo/krigo/model"
)

// Variogram is a compiled model. A sum that the model's type lacks is empty.
type Variogram struct {
	A0, A1, C1, TimeScale float64
	Space, Time, Joint    Sum
	Cross                 *Cross  // nil for one variable
	Unit                  float64 // turns a semivariance into the model's own
}

// Lag is east, north, up and time. It also serves for a place.
type Lag [4]float64

// Compile takes a valid model.
func Compile(m *model.Model) *Variogram { return CompileWith(m, TableOf) }

// CompileWith is Compile with another source of tables, which is asked only for Tabulated shapes.
func CompileWith(m *model.Model, tableOf func(*model.Structure) *Table) *Variogram {
	v := &Variogram{A0: 1, TimeScale: m.TimeScale}
	space, time := m.Space.Sill(), m.Time.Sill()
	switch m.Type {
	case model.ProductSum, model.Separable:
		k2, k3 := m.K2, m.K3
		if m.Type == model.Separable {
			k2, k3 = 0, 0
		}
		both := m.K1 * space * time
		v.Unit = cmp.Or(both+k2*space+k3*time, 1)
		v.A0, v.A1, v.C1 = (both+k2*space)/v.Unit, both/v.Unit, (both+k3*time)/v.Unit
		v.Space = compileSum(m.Space, cmp.Or(space, 1), tableOf)
		v.Time = compileSum(m.Time, cmp.Or(time, 1), tableOf)
	case model.SumMetric:
		v.Unit = cmp.Or(space+time+m.Joint.Sill(), 1)
		v.C1 = 1
		v.Space = compileSum(m.Space, v.Unit, tableOf)
		v.Time = compileSum(m.Time, v.Unit, tableOf)
		v.Joint = compileSum(m.Joint, v.Unit, tableOf)
	case model.Metric:
		v.Unit = cmp.Or(m.Joint.Sill(), 1)
		v.Joint = compileSum(m.Joint, v.Unit, tableOf)
	default:
		v.Unit = cmp.Or(space, 1)
		v.Space = compileSum(m.Space, v.Unit, tableOf)
	}
	return v
}

func (v *Variogram) sums() [3]*Sum { return [3]*Sum{&v.Space, &v.Time, &v.Joint} }

// Bounded reports whether there is a sill, and so a covariance.
func (v *Variogram) Bounded() bool { return v.Space.Bounded() && v.Time.Bounded() && v.Joint.Bounded() }

// Sill is the covariance at lag 0 of a Bounded variogram. At any lag the covariance is Sill less the semivariance.
func (v *Variogram) Sill() float64 {
	time := v.Time.Sill()
	return (v.A0-v.A1*time)*v.Space.Sill() + v.C1*time + v.Joint.Sill()
}

// Timed reports whether the semivariance depends on the time lag.
func (v *Variogram) Timed() bool { return !v.Time.Empty() || !v.Joint.Empty() }

// Collapses reports whether a target's semivariances to all of a station's observations follow from one of its Terms.
func (v *Variogram) Collapses() bool { return v.Joint.Empty() && v.Cross == nil }

// At is the semivariance at a lag.
func (v *Variogram) At(d *Lag) float64 { return v.whole(d, false) }

func (v *Variogram) whole(d *Lag, inBlock bool) float64 {
	scale, offset := v.Effect(d[3])
	return scale*v.term(d, inBlock) + offset
}

// term is the part of the semivariance that varies among the targets of one time.
func (v *Variogram) term(d *Lag, inBlock bool) float64 {
	space := v.Space.at(d[0], d[1], d[2], 0, inBlock)
	if v.Joint.Empty() {
		return space
	}
	scale, offset := v.timeEffect(d[3])
	return scale*space + offset + v.Joint.at(d[0], d[1], d[2], v.TimeScale*d[3], inBlock)
}

// Effect turns one of the Terms at time lag u into the semivariance, scale * term + offset.
func (v *Variogram) Effect(u float64) (scale, offset float64) {
	if v.Time.Empty() || !v.Collapses() {
		return 1, 0
	}
	return v.timeEffect(u)
}

func (v *Variogram) timeEffect(u float64) (scale, offset float64) {
	time := v.Time.After(u)
	return v.A0 - v.A1*time, v.C1 * time
}
