package variogram

import "math"

// Rows are evaluated a batch at a time, one short loop for each step, so that the processor overlaps the entries.
const batchSize = 32

// Row sets out[i] to the semivariance between the places from and to[i]. It is several times faster than At.
// The fourth coordinate of a place is its time, or in a coregionalisation the number of its variable.
func (v *Variogram) Row(out []float64, from *Lag, to []Lag) {
	v.Terms(out, from, to)
	if v.Time.Empty() || !v.Collapses() {
		return
	}
	for i := range to {
		scale, offset := v.timeEffect(from[3] - to[i][3])
		out[i] = scale*out[i] + offset
	}
}

// Terms is Row for the part of the semivariance that varies among the targets of one time.
func (v *Variogram) Terms(out []float64, from *Lag, to []Lag) {
	clear(out[:len(to)])
	v.addTerms(out, from, to, false)
}

func (v *Variogram) addTerms(out []float64, from *Lag, to []Lag, inBlock bool) {
	for len(to) > 0 {
		batch := to[:min(batchSize, len(to))]
		switch {
		case v.Cross != nil:
			v.addCross(out, from, batch, inBlock)
		case v.Joint.Empty():
			v.Space.add(out, from, batch, 0, inBlock)
		default:
			v.addSeparate(out, from, batch, inBlock)
			v.Joint.add(out, from, batch, v.TimeScale, inBlock)
		}
		out, to = out[len(batch):], to[len(batch):]
	}
}

// addSeparate adds all but the joint sum.
func (v *Variogram) addSeparate(out []float64, from *Lag, to []Lag, inBlock bool) {
	if v.Space.Empty() && v.Time.Empty() {
		return
	}
	var space [batchSize]float64
	v.Space.add(space[:], from, to, 0, inBlock)
	for i := range to {
		scale, offset := v.timeEffect(from[3] - to[i][3])
		out[i] += scale*space[i] + offset
	}
}

// add adds the sum's semivariances for one batch.
func (s *Sum) add(out []float64, from *Lag, to []Lag, timeScale float64, inBlock bool) {
	var memory [batchSize]float64
	values := memory[:len(to)]
	out = out[:len(values)]
	for n := range s.Structures {
		structure := &s.Structures[n]
		structure.squaredRanges(values, from, to, timeScale)
		if n == 0 {
			for i, squared := range values {
				if squared > 0 || inBlock {
					out[i] += s.Nugget
				}
			}
		}
		structure.rises(values)
		psill := structure.PSill
		for i, rise := range values {
			out[i] += psill * rise
		}
	}
}

// squaredRanges sets out to the squared distances, in ranges.
func (s *Structure) squaredRanges(out []float64, from *Lag, to []Lag, timeScale float64) {
	x0, y0, z0, t0 := from[0], from[1], from[2], from[3]
	scale := s.InverseRange * s.InverseRange
	out = out[:len(to)]
	if s.Anisotropic {
		for i := range to {
			p := &to[i]
			x, y, z := s.Transform.Apply(x0-p[0], y0-p[1], z0-p[2])
			t := timeScale * (t0 - p[3])
			out[i] = scale * (x*x + y*y + z*z + t*t)
		}
		return
	}
	for i := range to {
		p := &to[i]
		x, y, z, t := x0-p[0], y0-p[1], z0-p[2], timeScale*(t0-p[3])
		out[i] = scale * (x*x + y*y + z*z + t*t)
	}
}

// rises replaces squared distances in ranges with the shape's rise, which is 0 at 0.
func (s *Structure) rises(values []float64) {
	switch s.Shape {
	case Exponential:
		for i, squared := range values {
			values[i] = math.Sqrt(squared)
		}
		fallthrough
	case Gaussian:
		for i, x := range values {
			values[i] = oneMinusExp(x)
		}
	default:
		for i, squared := range values {
			if squared > 0 {
				values[i] = s.Shape.Rise(squared, s.Table)
			}
		}
	}
}
