package stvmfm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

const headNoise = 0.05

// heads of groundwater have a steep lasting slope, an offset at each well, a season whose height varies with the place,
// and little noise.
func heads(r *rand.Rand, wells, months int) stdom.Observations {
	o := series(r, wells, months, 0.1)
	width, offset := floats.Max(o.X)-floats.Min(o.X), 0.0
	for row := range o.X {
		if row == 0 || o.X[row] != o.X[row-1] {
			offset = 0.3 * r.NormFloat64()
		}
		x, y := o.X[row]/width, o.Y[row]/width
		season := (1 + 0.5*math.Sin(3*x+2*y)) * math.Sin(2*math.Pi*o.Time[row]/12)
		o.Layers[0][row] = 40*x + 6*math.Sin(4*y) + offset + season + headNoise*r.NormFloat64()
	}
	return o
}

// The slope belongs to space alone, or the joint part is too stiff to follow a well's own season.
func TestALastingSlopeStaysOutOfTheJointPart(t *testing.T) {
	need.Time(t)
	for _, size := range [][2]int{{40, 48}, {16, 48}} {
		t.Run(fmt.Sprintf("%d wells by %d months", size[0], size[1]), func(t *testing.T) {
			m := fit(t, nil, heads(seeded(94), size[0], size[1]), withOpenNoise(openModel("")), Options{}).Model
			if m.Type != model.SumMetric || !(m.Joint.Sill() < m.Space.Sill()/10) {
				t.Errorf("the model is %+v", m)
			}
			near(t, "the noise", m.Noise, headNoise*headNoise, 0.3)
		})
	}
}

func withOpenNoise(m model.Model) model.Model {
	m.Noise = math.NaN()
	return m
}
