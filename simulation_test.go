package krigo_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
)

// realisationsOf lists a layer's fields, by realisation and then by target.
func realisationsOf(layer krigo.Layer) (fields [][]float64) {
	for _, column := range layer.More {
		if strings.Contains(column.Name, "_sim") {
			fields = append(fields, column.Values)
		}
	}
	return fields
}

func atTarget(fields [][]float64, target int) (values []float64) {
	for _, field := range fields {
		values = append(values, field[target])
	}
	return values
}

func simulate(t *testing.T, job *config.Job, options krigo.Options) *krigo.Prediction {
	t.Helper()
	job.Method, job.Output.Variance = "simulation", false
	got, err := krigo.Predict(t.Context(), job, options)
	need.NoError(t, err)
	return got
}

// exactCovariance asks the reference how far an observation at one target would move the prediction at each other:
// that is their conditional covariance, over the variance of the first.
func exactCovariance(c gstat.Case) (mean []float64, covariance [][]float64) {
	kriged := c.Reference()
	for a := range c.Targets.X {
		more := c
		more.Values = append(slices.Clone(c.Values), kriged.Prediction[a]+1)
		more.Data.X, more.Data.Y = append(slices.Clone(c.Data.X), c.Targets.X[a]), append(slices.Clone(c.Data.Y), c.Targets.Y[a])
		if c.Data.Time != nil {
			more.Data.Time = append(slices.Clone(c.Data.Time), c.Targets.Time[a])
		}
		more.Data.Drift = nil
		for d, drift := range c.Data.Drift {
			more.Data.Drift = append(more.Data.Drift, append(slices.Clone(drift), c.Targets.Drift[d][a]))
		}
		row := make([]float64, len(c.Targets.X))
		if kriged.Variance[a] > 1e-9 {
			row = mapped(more.Reference().Prediction, func(b int, moved float64) float64 { return (moved - kriged.Prediction[b]) * kriged.Variance[a] })
		}
		covariance = append(covariance, row)
	}
	return kriged.Prediction, covariance
}

// withCloseAndFarTargets adds a neighbour of the last target, and two that lie together far from the data, where the
// uncertainty of the mean counts most.
func withCloseAndFarTargets(c *gstat.Case) {
	last, t := len(c.Targets.X)-1, &c.Targets
	t.X, t.Y, t.Time, t.Drift = slices.Clone(t.X), slices.Clone(t.Y), slices.Clone(t.Time), slices.Clone(t.Drift)
	for _, east := range []float64{8, 900, 1000} {
		t.X, t.Y = append(t.X, t.X[last]+east), append(t.Y, t.Y[last])
		if t.Time != nil {
			t.Time = append(t.Time, t.Time[last])
		}
		for d, name := range c.Drift {
			value := t.Drift[d][last]
			if name == "x" {
				value += east
			}
			t.Drift[d] = append(slices.Clone(t.Drift[d]), value)
		}
	}
}

func TestConformanceOfSimulatedMeansAndCovariances(t *testing.T) {
	const realisations, mostErrors = 4000, 4.8 // standard errors: one in a million
	forCases(t, []string{"ordinary", "drift", "trend", "linear", "product-sum"}, func(t *testing.T, engine conformingEngine, c gstat.Case) {
		withCloseAndFarTargets(&c)
		c.Neighbours = reference.Neighbourhood{}
		mean, covariance := exactCovariance(c)
		for _, neighbours := range []config.Count{config.All, 48} {
			if c.Name == "linear" && neighbours != config.All {
				continue // without a sill far targets stay correlated, which only the exact simulation promises to keep
			}
			job, options := engine.jobFor(&c)
			job.Neighbours, job.Simulation.Realisations = config.Neighbours{Stations: neighbours}, realisations
			fields, strongest := realisationsOf(simulate(t, job, options).Layers[0]), 0.0
			for a := range mean {
				own := atTarget(fields, a)
				if got := stat.Mean(own, nil); !(math.Abs(got-mean[a]) <= mostErrors*math.Sqrt(covariance[a][a]/realisations)+1e-9) {
					t.Errorf("with %d neighbours the mean at %d is %g, want %g", neighbours, a, got, mean[a])
				}
				for b, want := range covariance[a][:a+1] {
					standardError := math.Sqrt((covariance[a][a]*covariance[b][b] + want*want) / realisations)
					if got := stat.Covariance(own, atTarget(fields, b), nil); !(math.Abs(got-want) <= mostErrors*standardError+1e-9) {
						t.Errorf("with %d neighbours the covariance of %d and %d is %g, want %g", neighbours, a, b, got, want)
					}
					if b < a && standardError > 0 {
						strongest = max(strongest, want/standardError)
					}
				}
			}
			if strongest < 3*mostErrors {
				t.Error("independent targets would pass too")
			}
		}
	})
}

func TestSimulatedVariancesAreThoseOfKriging(t *testing.T) {
	const realisations = 3000
	volume, noisy := waves(40, 0), waves(40, 0)
	volume.Z = mapped(volume.X, func(i int, _ float64) float64 { return float64(i % 3) })
	noisy.Error = mapped(noisy.X, func(i int, _ float64) float64 { return 0.3 + float64(i%2) })
	points := &krigo.Points{X: []float64{noisy.X[0], 4, 30}, Y: []float64{noisy.Y[0], 7, 3}}
	for name, c := range map[string]struct {
		job  string
		data *krigo.Data
	}{
		"measurement error": {inSpace, noisy},
		"a known mean":      {inSpace + "model.mean = 3", waves(5, 0)},
		"a volume":          {strings.Replace(inSpace, " }", ", vertical_ratio = 0.3, dip = 20 }", 1) + "data.z = 'z'\ntarget.levels = [0, 0.5]", volume},
	} {
		options := krigo.Options{Data: c.data, Points: points}
		want, err := krigo.Predict(t.Context(), parse(t, c.job+"\noutput.variance = true"), options)
		need.NoError(t, err)
		for _, neighbours := range []config.Count{config.All, 30} {
			job := parse(t, c.job)
			job.Simulation.Realisations, job.Neighbours.Stations = realisations, neighbours
			got := simulate(t, job, options).Layers[1]
			for i, variance := range want.Layers[1].Variance {
				meanOff := math.Abs(got.Prediction[i]-want.Layers[1].Prediction[i]) - 4*math.Sqrt(variance/realisations)
				varianceOff := math.Abs(got.Variance[i]-variance) - 4*variance*math.Sqrt(2.0/realisations)
				if !(meanOff <= 1e-12 && varianceOff <= 1e-12) {
					t.Errorf("%s, %d neighbours, target %d: %g ± %g, want %g ± %g", name, neighbours, i, got.Prediction[i], got.Variance[i], want.Layers[1].Prediction[i], variance)
				}
			}
		}
	}
}

func TestUnconditionedFieldsHaveTheModelsVariogramWithNoTraceOfThePath(t *testing.T) {
	const side, realisations = 128, 48
	job := parse(t, inSpace+"model.mean = 0\ntarget.extent = [100, 100, 164, 164]\ntarget.size = [128, 128]\nneighbours.stations = 32")
	job.Simulation.Realisations = realisations
	data := waves(3, 0)
	data.Layers = data.Layers[:1]
	fields := realisationsOf(simulate(t, job, krigo.Options{Data: data}).Layers[0])
	for _, lag := range [][2]int{{1, 0}, {0, 1}, {1, 1}, {3, 0}, {0, 8}, {20, 0}} {
		// The path halves the grid again and again, so its trace would show between cells of different remainders.
		var sums, counts [4][4]float64
		for _, field := range fields {
			for row := range side - lag[1] {
				for column := range side - lag[0] {
					step := field[row*side+column] - field[(row+lag[1])*side+column+lag[0]]
					sums[row%4][column%4] += step * step / 2
					counts[row%4][column%4]++
				}
			}
		}
		want := 0.1 + 1 - math.Exp(-0.5*math.Hypot(float64(lag[0]), float64(lag[1]))/3)
		for i := range 16 {
			if got := sums[i/4][i%4] / counts[i/4][i%4]; !(math.Abs(got/want-1) < 0.04) {
				t.Errorf("the semivariance at the lag %v is %g in class %d, want %g", lag, got, i, want)
			}
		}
	}
}

func TestTheSeedAloneFixesARealisation(t *testing.T) {
	draw := func(compute config.Compute, realisations, seed int) [][]float64 {
		job := parse(t, inSpace+"target.extent = [0, 0, 10, 10]\ntarget.size = [30, 20]\nneighbours.stations = 16")
		job.Compute, job.Simulation = compute, config.Simulation{Realisations: realisations, Seed: &seed}
		return realisationsOf(simulate(t, job, krigo.Options{Data: waves(30, 0)}).Layers[1])
	}
	want := draw(config.Compute{Device: "go"}, 300, 7)
	if other := draw(config.Compute{Device: "go"}, 1, 8); math.Abs(other[0][0]-want[0][0]) < 1e-3 {
		t.Error("another seed gives the same field")
	}
	onEveryEngine(t, func(t *testing.T, engine conformingEngine) {
		for _, count := range []int{3, 270} {
			gstat.Agree(t, fmt.Sprint("realisation ", count), draw(engine.Compute, count, 7)[count-1], want[count-1], engine.tolerance)
		}
	})
}

func TestSummariesAreThoseOfTheRealisations(t *testing.T) {
	const realisations = 600 // several batches
	data := waves(30, 0)
	data.X[0], data.Y[0], data.Layers = 1.25, 5, data.Layers[:1]
	job := parse(t, inSpace+small+"model.transform = 'log'\nmodel.offset = 2\noutput.quantiles = 0.8\noutput.exceeds = 0.5")
	job.Simulation.Realisations = realisations
	layer := simulate(t, job, krigo.Options{Data: data}).Layers[0]
	fields := realisationsOf(layer)
	for target := range layer.Prediction {
		values := slices.Sorted(slices.Values(atTarget(fields, target)))
		mean, variance := stat.MeanVariance(values, nil)
		got := []float64{layer.Prediction[target], layer.Variance[target], layer.More[1].Values[target]}
		gstat.Agree(t, "mean, variance and exceedance", got, []float64{mean, variance, 1 - stat.CDF(0.5, stat.Empirical, values, nil)}, 1e-12)
		if below := stat.CDF(layer.More[0].Values[target], stat.Empirical, values, nil); target != 4 && math.Abs(below-0.8) > 0.05 {
			t.Errorf("%g of the realisations lie below the quantile of target %d", below, target)
		}
	}
	if onData := atTarget(fields, 4); slices.Min(onData) != data.Layers[0].Values[0] || slices.Max(onData) != data.Layers[0].Values[0] {
		t.Errorf("the fields run from %g to %g at an observation of %g", slices.Min(onData), slices.Max(onData), data.Layers[0].Values[0])
	}
	job.Output.Realisations = new(false)
	alone := simulate(t, job, krigo.Options{Data: data}).Layers[0]
	layer.More = layer.More[:2]
	if fmt.Sprint(alone) != fmt.Sprint(layer) {
		t.Errorf("without the realisations the summaries are\n%v, want\n%v", alone, layer)
	}
}

func TestSimulationsResumeAndHonourMasks(t *testing.T) {
	u := unfinishedJob("masked-grid")
	u.places = 50
	overrides := []string{"method=simulation", "simulation.realisations=600", "target.size=200,3"}
	job := u.load(t, overrides...)
	interrupt(t, job)
	got := resume(t, job, krigo.Options{})
	matchFreshRun(t, got, u.load(t, overrides...))
	if inside := len(slices.DeleteFunc(realisationsOf(got.Layers[0])[599], math.IsNaN)); inside == 0 || inside != got.Targets-got.Missing || inside > 6 {
		t.Errorf("%d of %d cells have a value, and %d are counted as missing", inside, got.Targets, got.Missing)
	}
	_, err := krigo.Run(t.Context(), u.load(t, "method=simulation", "neighbours.stations=all", "target.size=9000,9000"), krigo.Options{})
	if !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), "neighbours.stations") {
		t.Errorf("an exact simulation of 81 million cells gives the error %v", err)
	}
}
