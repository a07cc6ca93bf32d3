package main

import (
	"math"
	"math/rand/v2"
)

// field is a random function of place with mean 0 and variance 1. It is a sum of waves, so its true value is known
// everywhere, and it owes nothing to krigo's own simulation.
type field []wave

type wave struct{ east, north, up, phase float64 }

// newField draws a field with a Matérn covariance of smoothness halves/2. Its frequencies follow Student's t in three
// dimensions, with that many degrees of freedom. The ranges are those across and down.
func newField(random *rand.Rand, halves int, across, down float64) field {
	waves := make(field, 400)
	for i := range waves {
		chiSquared := 0.0
		for range halves {
			normal := random.NormFloat64()
			chiSquared += normal * normal
		}
		scale := 1 / math.Sqrt(chiSquared)
		waves[i] = wave{
			east:  scale * random.NormFloat64() / across,
			north: scale * random.NormFloat64() / across,
			up:    scale * random.NormFloat64() / down,
			phase: 2 * math.Pi * random.Float64(),
		}
	}
	return waves
}

func (f field) at(x, y, z float64) float64 {
	sum := 0.0
	for _, w := range f {
		sum += math.Cos(w.east*x + w.north*y + w.up*z + w.phase)
	}
	return sum * math.Sqrt(2/float64(len(f)))
}
