package workload

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/dev/reference"
)

// Side is that of the square which holds the generated places, in metres. Holes have a smaller one.
const Side = 500_000

// The drill holes, in metres.
const (
	siteSide      = 2000
	SampleSpacing = 2
)

// The standard deviations of the errors in generated values, and the share of a network's values that is missing.
const (
	noise       = 0.3
	sensorBias  = 2
	sensorNoise = 1
	sensorGaps  = 0.1
)

// Shape describes generated observations: stations at random in the square, on a smooth field with noise.
// At most one of Sensors, Samples and Secondary is set, and then there is one layer.
type Shape struct {
	Stations int
	Steps    int // the times are 0 to Steps-1; 0 for spatial data
	Layers   int // 0 means 1

	Sensors   bool // low-cost stations: each has its own bias, and some values are missing
	Samples   int  // the stations are vertical holes, with so many samples each
	Secondary int  // so many other places have a second variable that follows the field
}

// LayerNames are the names of the value columns.
func (s Shape) LayerNames() []string {
	names := make([]string, max(1, s.Layers))
	for layer := range names {
		names[layer] = "z" + strconv.Itoa(layer+1)
	}
	return names
}

func (s Shape) side() float64 {
	if s.Samples > 0 {
		return siteSide
	}
	return Side
}

// Noise is the standard deviation of a value about the Truth.
func (s Shape) Noise() float64 {
	if s.Sensors {
		return math.Hypot(sensorBias, sensorNoise)
	}
	return noise
}

// Truth is the first layer's field, without noise.
func (s Shape) Truth(at reference.Places) []float64 {
	values := make([]float64, len(at.X))
	for i, x := range at.X {
		switch y := at.Y[i]; {
		case s.Sensors:
			values[i] = haze(x, y, at.Time[i])
		case s.Samples > 0:
			values[i] = grade(x, y, at.Z[i])
		case s.Steps > 0:
			values[i] = field(x, y, at.Time[i])
		default:
			values[i] = field(x, y, 0)
		}
	}
	return values
}

func field(x, y, t float64) float64 {
	east, north := x/Side, y/Side
	return 12 + 5*math.Sin(7*east+0.3*t)*math.Cos(5*north) - 6*north + 3*math.Sin(t*math.Pi/6)
}

// haze is a wave that drifts westward.
func haze(x, y, t float64) float64 { return 20 + 5*math.Sin(x/70_000+t/9)*math.Cos(y/100_000) }

// grade lies in beds that dip to the east.
func grade(x, y, z float64) float64 { return 3 + math.Sin(x/300+z/15)*math.Cos(y/250) }

// Generate always gives the same data for a shape, rounded so that a CSV file holds it exactly.
func (s Shape) Generate() *Data {
	random := rand.New(rand.NewPCG(uint64(s.Stations), 1))
	sites := scatter(random, s.Stations, s.side())
	switch {
	case s.Sensors:
		return s.network(random, sites)
	case s.Samples > 0:
		return s.holes(random, sites)
	}
	d := &Data{Layers: make([][]float64, max(1, s.Layers))}
	for step := range max(1, s.Steps) {
		d.X, d.Y = append(d.X, sites.X...), append(d.Y, sites.Y...)
		if s.Steps > 0 {
			d.Time = append(d.Time, slices.Repeat([]float64{float64(step)}, s.Stations)...)
		}
		for layer := range d.Layers {
			for i, x := range sites.X {
				d.Layers[layer] = append(d.Layers[layer], noisy(random, field(x, sites.Y[i], float64(step+layer)), noise))
			}
		}
	}
	if s.Secondary > 0 {
		s.addSecondary(random, d)
	}
	return d
}

func (s Shape) network(random *rand.Rand, sites reference.Places) *Data {
	biases := make([]float64, s.Stations)
	for i := range biases {
		biases[i] = sensorBias * random.NormFloat64()
	}
	d := &Data{Layers: make([][]float64, 1)}
	for step := range s.Steps {
		for i, bias := range biases {
			if random.Float64() < sensorGaps {
				continue
			}
			x, y, t := sites.X[i], sites.Y[i], float64(step)
			d.X, d.Y, d.Time = append(d.X, x), append(d.Y, y), append(d.Time, t)
			d.Layers[0] = append(d.Layers[0], noisy(random, haze(x, y, t)+bias, sensorNoise))
		}
	}
	return d
}

func (s Shape) holes(random *rand.Rand, sites reference.Places) *Data {
	d := &Data{Layers: make([][]float64, 1)}
	for i, x := range sites.X {
		y, collar := sites.Y[i], SampleSpacing*(random.Float64()-0.5)
		for sample := range s.Samples {
			z := rounded(collar - float64(SampleSpacing*sample))
			d.X, d.Y, d.Z = append(d.X, x), append(d.Y, y), append(d.Z, z)
			d.Layers[0] = append(d.Layers[0], noisy(random, grade(x, y, z), noise))
		}
	}
	return d
}

// addSecondary appends rows that have only the second variable.
func (s Shape) addSecondary(random *rand.Rand, d *Data) {
	sites := scatter(random, s.Secondary, Side)
	d.X, d.Y = append(d.X, sites.X...), append(d.Y, sites.Y...)
	d.Layers[0] = append(d.Layers[0], slices.Repeat([]float64{math.NaN()}, s.Secondary)...)
	d.Secondary = slices.Repeat([]float64{math.NaN()}, s.Stations)
	for _, value := range s.Truth(sites) {
		d.Secondary = append(d.Secondary, noisy(random, 30+value, noise))
	}
}

// RandomTargets are places in the square that have nothing to do with any Shape's.
func RandomTargets(n int) reference.Places {
	return scatter(rand.New(rand.NewPCG(uint64(n), 2)), n, Side)
}

func scatter(random *rand.Rand, n int, side float64) (places reference.Places) {
	coordinate := func() float64 { return float64(random.IntN(int(100*side))) / 100 }
	for range n {
		places.X, places.Y = append(places.X, coordinate()), append(places.Y, coordinate())
	}
	return places
}

func noisy(random *rand.Rand, value, deviation float64) float64 {
	return rounded(value + deviation*random.NormFloat64())
}

func rounded(value float64) float64 { return math.Round(value*1e4) / 1e4 }
