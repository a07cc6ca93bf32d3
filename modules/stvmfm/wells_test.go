package stvmfm

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

// Groundwater heads: a steep lasting slope, an offset at each well, a season whose height varies with the place, and
// little noise. The slope belongs to space alone, or the joint part is too stiff to follow a well's own season.
func TestALastingSlopeStaysOutOfTheJointPart(t *testing.T) {
	slow(t)
	const noise = 0.05
	r := seeded(94)
	o := series(r, 40, 48, 0.1)
	width, offset := floats.Max(o.X)-floats.Min(o.X), 0.0
	for row := range o.X {
		if row == 0 || o.X[row] != o.X[row-1] {
			offset = 0.3 * r.NormFloat64()
		}
		x, y := o.X[row]/width, o.Y[row]/width
		season := (1 + 0.5*math.Sin(3*x+2*y)) * math.Sin(2*math.Pi*o.Time[row]/12)
		o.Layers[0][row] = 40*x + 6*math.Sin(4*y) + offset + season + noise*r.NormFloat64()
	}
	m := fit(t, nil, o, openModel(""), Options{}).Model
	if m.Type != model.SumMetric || !(m.Joint.Sill() < m.Space.Sill()/10) {
		t.Errorf("the model is %+v", m)
	}
	near(t, "the joint nugget", m.Joint.Nugget(), noise*noise, 0.3)
}
