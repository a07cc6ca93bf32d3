package krigo_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/model"
)

// The conformance suite runs every engine through the public API, against gstat's figures and the reference.

func TestConformanceToGstat(t *testing.T) {
	forCases(t, nil, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		got := engine.solve(t, &c)
		engine.agree(t, "gstat", got, c.Want)
		engine.agree(t, "the reference", got, c.Reference())
	})
}

func TestConformanceOfSampleVariograms(t *testing.T) {
	forCases(t, []string{"ordinary", "product-sum"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		want := c.Variogram(t)
		job, options := engine.jobFor(&c)
		job.Fit = config.Fit{Cutoff: want.Cutoff, Bins: want.Bins, Lags: want.Lags}
		fitted, err := krigo.Fit(t.Context(), job, options)
		need.NoError(t, err)
		var lag, distance, pairs, gamma []float64
		for _, bin := range fitted.Variograms[0].Bins {
			lag, distance = append(lag, bin.Lag), append(distance, bin.Distance)
			pairs, gamma = append(pairs, float64(bin.Pairs)), append(gamma, bin.Gamma)
		}
		gstat.Agree(t, "lag", lag, want.Lag, 0)
		gstat.Agree(t, "pairs", pairs, want.Pairs, 0)
		gstat.Agree(t, "distance", distance, want.Distance, engine.tolerance)
		gstat.Agree(t, "gamma", gamma, want.Gamma, engine.tolerance)
	})
}

func TestConformanceOfCrossValidation(t *testing.T) {
	names := []string{
		"radius", "local-drift", "trend", "power", "block", "idw", "idw-local",
		"product-sum", "product-sum-local", "product-sum-drift", "metric", "metric-nearest", "sum-metric",
	}
	forCases(t, names, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		for _, c.Leave = range []gstat.Leave{gstat.Observation, gstat.Station} {
			t.Run(string(c.Leave), func(t *testing.T) { engine.matchReference(t, &c) })
		}
	})
}

// onLattice moves the stations to a square lattice, where distances tie, and returns its extent with a margin.
func onLattice(c *gstat.Case) (extent []float64) {
	stations := map[[2]float64]int{}
	for row, x := range c.Data.X {
		place := [2]float64{x, c.Data.Y[row]}
		if _, seen := stations[place]; !seen {
			stations[place] = len(stations)
		}
		c.Data.X[row], c.Data.Y[row] = 500_000+128*float64(stations[place]%6), 5_400_000+128*float64(stations[place]/6)
	}
	return []float64{500_000 - 144, 5_400_000 - 144, 500_000 + 912, 5_400_000 + 400}
}

func TestConformanceOnGridsWhereNeighboursTie(t *testing.T) {
	names := []string{"ordinary", "local", "radius", "local-block", "idw-local", "product-sum-local", "separable", "metric-nearest", "sum-metric"}
	forCases(t, names, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		c.Data.X, c.Data.Y = slices.Clone(c.Data.X), slices.Clone(c.Data.Y)
		extent := onLattice(&c)
		job, options := engine.jobFor(&c)
		job.Target.Extent, job.Target.Cell, options.Points = extent, 32, nil
		times := []float64{0}
		if c.Data.Time != nil {
			times = []float64{2, 3.5}
		}
		c.Targets = reference.Places{}
		for _, time := range times {
			if c.Data.Time != nil {
				job.Target.Times.At = append(job.Target.Times.At, strconv.FormatFloat(time, 'g', -1, 64))
			}
			for y := extent[3] - 16; y > extent[1]; y -= 32 {
				for x := extent[0] + 16; x < extent[2]; x += 32 {
					c.Targets.X, c.Targets.Y, c.Targets.Time = append(c.Targets.X, x), append(c.Targets.Y, y), append(c.Targets.Time, time)
				}
			}
		}
		layer := engine.predict(t, job, options).Layers[0]
		engine.agree(t, "the reference", reference.Estimates{Prediction: layer.Prediction, Variance: layer.Variance}, c.Reference())
	})
}

func mapped(values []float64, f func(i int, value float64) float64) []float64 {
	result := make([]float64, len(values))
	for i, value := range values {
		result[i] = f(i, value)
	}
	return result
}

func TestConformanceInDegreesAcrossTheDateLine(t *testing.T) {
	names := []string{"ordinary", "radius", "drift", "anisotropy", "local-block", "cv-local", "idw-local", "product-sum-local", "metric-nearest"}
	forCases(t, names, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		const enlarged = 1000 // so that the earth's curvature counts
		for _, places := range []*reference.Places{&c.Data, &c.Targets} {
			places.X = mapped(places.X, func(_ int, x float64) float64 { return 170 + math.Round((x-500_000)*10)/512 })
			places.Y = mapped(places.Y, func(_ int, y float64) float64 { return 58 + (y-5_400_000)/100 })
		}
		c.Data.X = mapped(c.Data.X, func(_ int, lon float64) float64 { return math.Remainder(lon, 360) })
		c.Geographic, c.Model.Space, c.Model.Joint = true, slices.Clone(c.Model.Space), slices.Clone(c.Model.Joint)
		lengths := []*float64{&c.Model.TimeScale, &c.Neighbours.TimeScale, &c.Neighbours.MaxDistance}
		for i := range c.Model.Space {
			lengths = append(lengths, &c.Model.Space[i].Range)
		}
		for i := range c.Model.Joint {
			lengths = append(lengths, &c.Model.Joint[i].Range)
		}
		for _, length := range lengths {
			*length *= enlarged
		}
		if c.Block != [2]float64{} {
			// The engines take a block to be flat. One of a kilometre bends by centimetres: 1e-7 of the range.
			c.Block, engine.tolerance = [2]float64{0.02, 0.01}, max(engine.tolerance, 1e-6)
		}
		engine.matchReference(t, &c)
	})
}

func TestConformanceOfLognormalKriging(t *testing.T) {
	names := []string{"ordinary", "local-drift", "local-block", "linear", "cv-ordinary", "cv-drift", "cv-local", "separable", "metric-nearest"}
	forCases(t, names, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		const shrunk = 0.01 // the variance of a logarithm is seldom above 1
		c.Log, c.Model.Space, c.Model.Joint = true, slices.Clone(c.Model.Space), slices.Clone(c.Model.Joint)
		for _, structures := range []model.Nested{c.Model.Space, c.Model.Joint} {
			for i := range structures {
				structures[i].Nugget *= shrunk
				structures[i].PSill *= shrunk
			}
		}
		engine.matchReference(t, &c)
	})
}

func TestConformanceOfBlocksInTime(t *testing.T) {
	forCases(t, []string{"product-sum-local", "metric-nearest", "sum-metric"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		c.Block = [2]float64{120, 80}
		engine.matchReference(t, &c)
	})
}

func TestConformanceOfLimitsInTime(t *testing.T) {
	forCases(t, []string{"product-sum", "product-sum-local", "metric-nearest"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		c.Neighbours.MaxDistance, c.Neighbours.Min = 260, 9
		engine.matchReference(t, &c)
	})
}

func TestConformanceOfLayersWithGaps(t *testing.T) {
	forCases(t, []string{"ordinary", "local-drift", "idw-local", "product-sum-local"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		job, options := engine.jobFor(&c)
		options.Data.Layers = append(options.Data.Layers,
			krigo.Column{Name: "gappy", Values: mapped(c.Values, func(i int, value float64) float64 { return []float64{-value, math.NaN(), value}[i%3] })},
			krigo.Column{Name: "squared", Values: mapped(c.Values, func(_ int, value float64) float64 { return value * value })})
		got := engine.predict(t, job, options).Layers
		for i, layer := range options.Data.Layers {
			c.Values = layer.Values
			engine.agree(t, "the reference, in "+layer.Name, reference.Estimates{Prediction: got[i].Prediction, Variance: got[i].Variance}, c.Reference())
		}
	})
}

func TestConformanceOfAdaptiveIDW(t *testing.T) {
	forCases(t, []string{"idw"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		method := reference.IDW{K: 4, Alphas: [5]float64{1, 1.5, 2.5, 3, 4}, RMin: 0.5, RMax: 3}
		job, options := engine.jobFor(&c)
		job.Method, job.Output.Powers = "aidw", true
		job.IDW = config.IDW{K: method.K, Alphas: method.Alphas[:], RMin: method.RMin, RMax: method.RMax, Tolerance: new(0.0)}
		got, want := engine.predict(t, job, options).Layers[0], method.Predict(c.Data, c.Values, c.Targets)
		gstat.Agree(t, "prediction", got.Prediction, want.Prediction, engine.tolerance)
		gstat.Agree(t, "power", got.Power, want.Power, engine.tolerance)
	})
}
