package krigo_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
)

// waves is generated: two layers, each a smooth field and noise, at random places in a square of 10.
func waves(places, times int) *krigo.Data {
	r := rand.New(rand.NewPCG(3, 5))
	data := &krigo.Data{Layers: []krigo.Column{{Name: "fine"}, {Name: "broad depth"}}}
	for range places {
		x, y := 10*r.Float64(), 10*r.Float64()
		for step := range max(1, times) {
			data.X, data.Y = append(data.X, x), append(data.Y, y)
			if times > 0 {
				data.Times = append(data.Times, float64(step))
			}
			for i, length := range []float64{1, 4} {
				value := math.Sin(x/length+float64(step)/3)*math.Cos(y/length) + 0.1*r.NormFloat64()
				data.Layers[i].Values = append(data.Layers[i].Values, value)
			}
		}
	}
	return data
}

func parse(t *testing.T, text string) *config.Job {
	t.Helper()
	job, err := config.Parse("job.toml", []byte(text), "compute.device=go")
	need.NoError(t, err)
	return job
}

var somePoints = &krigo.Points{X: []float64{1, 4.5, 9}, Y: []float64{2, 7, 3}}

func newEstimator(t *testing.T, job *config.Job, data *krigo.Data) *krigo.Estimator {
	t.Helper()
	estimator, err := krigo.New(t.Context(), job, krigo.Options{Data: data})
	need.NoError(t, err)
	t.Cleanup(estimator.Close)
	return estimator
}

func agreeInEveryLayer(t *testing.T, got, want *krigo.Prediction, tolerance float64) {
	t.Helper()
	for i, layer := range want.Layers {
		gstat.Agree(t, layer.Name, got.Layers[i].Prediction, layer.Prediction, tolerance)
		gstat.Agree(t, "the variance of "+layer.Name, got.Layers[i].Variance, layer.Variance, tolerance)
	}
}

func TestEstimatorServesConcurrentCallsAsSingleJobsWould(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, engine conformingEngine) {
		job, data := parse(t, inSpace+small), waves(300, 0)
		job.Compute = engine.Compute
		onGrid, err := krigo.Predict(t.Context(), job, krigo.Options{Data: data})
		need.NoError(t, err)
		validation, err := krigo.CrossValidate(t.Context(), job, krigo.Options{Data: data}, krigo.Leave{})
		need.NoError(t, err)

		estimator := newEstimator(t, job, data)
		const callers = 4
		var grids, points [callers]*krigo.Prediction
		var validations [callers]*krigo.Validation
		var failures [3 * callers]error
		var calls sync.WaitGroup
		for i := range callers {
			firstRow := &krigo.Points{X: onGrid.X, Y: slices.Repeat(onGrid.Y[:1], len(onGrid.X))}
			calls.Go(func() { grids[i], failures[3*i] = estimator.PredictTarget(t.Context(), job.Target) })
			calls.Go(func() { points[i], failures[3*i+1] = estimator.Predict(t.Context(), firstRow) })
			calls.Go(func() { validations[i], failures[3*i+2] = estimator.CrossValidate(t.Context(), krigo.Leave{}) })
		}
		calls.Wait()
		need.NoError(t, errors.Join(failures[:]...))
		for i := range callers {
			agreeInEveryLayer(t, grids[i], onGrid, engine.tolerance)
			gstat.Agree(t, "points", points[i].Layers[1].Prediction, onGrid.Layers[1].Prediction[:len(onGrid.X)], engine.tolerance)
			gstat.Agree(t, "left out", validations[i].Layers[0].Predicted, validation.Layers[0].Predicted, engine.tolerance)
		}
	})
}

func TestEstimatorFactorisesOnce(t *testing.T) {
	const observations = 1000
	estimator := newEstimator(t, parse(t, inSpace+"neighbours.stations = 'all'\noutput.variance = true"), waves(observations, 0))
	allocated := func() uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := estimator.Predict(t.Context(), somePoints)
		need.NoError(t, err)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	const factor = 8 * observations * observations / 2
	if first, second := allocated(), allocated(); first < factor || second > factor/4 {
		t.Errorf("the calls took %d and %d bytes, and a factor takes %d", first, second, factor)
	}
}

func TestEstimatorOutlivesACancelledCallButNotClose(t *testing.T) {
	job, data := parse(t, inSpace+inTime+"target.times = [1, 2]\nneighbours.tolerance = 1e-6\noutput.variance = true"), waves(30, 8)
	estimator := newEstimator(t, job, data)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := estimator.Predict(cancelled, somePoints); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	got, err := estimator.Predict(t.Context(), somePoints)
	need.NoError(t, err)
	want, err := krigo.Predict(t.Context(), job, krigo.Options{Data: data, Points: somePoints})
	need.NoError(t, err)
	agreeInEveryLayer(t, got, want, 1e-12)
	estimator.Close()
	if _, err := estimator.Predict(t.Context(), somePoints); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("error %v", err)
	}
}

func TestLayersFittedApartGoIntoOneJob(t *testing.T) {
	for _, data := range []*krigo.Data{waves(80, 0), waves(15, 8)} {
		estimator := newEstimator(t, parse(t, small), data)
		fitted, err := estimator.Fitted(t.Context())
		need.NoError(t, err)
		if len(fitted.Variograms) != 2 || fitted.Variograms[0].String() == fitted.Variograms[1].String() {
			t.Fatalf("the models are %v", fitted.Variograms)
		}
		pasted := parse(t, small+fitted.Tables)
		want, err := estimator.PredictTarget(t.Context(), pasted.Target)
		need.NoError(t, err)
		pasted.Fit.Cutoff = 1e-3 // a fit would now fail, or find another model
		got, err := krigo.Predict(t.Context(), pasted, krigo.Options{Data: data})
		need.NoError(t, err)
		agreeInEveryLayer(t, got, want, 1e-12)
	}
}

func TestStationIDsAreLeftOutTogether(t *testing.T) {
	data := &krigo.Data{
		X: []float64{0, 1, 10}, Y: []float64{0, 0, 0}, Station: []string{"well", "well", "spring"},
		Layers: []krigo.Column{{Name: "z", Values: []float64{1, 1, 7}}},
	}
	got, err := krigo.CrossValidate(t.Context(), parse(t, "method = 'idw'"), krigo.Options{Data: data}, krigo.Leave{Stations: true})
	need.NoError(t, err)
	gstat.Agree(t, "prediction", got.Layers[0].Predicted, []float64{7, 7, 1}, 1e-12)
}

// The first layer's clusters call for leaving out areas, which the second, at one place, does not allow.
func TestAReportCopesWithALayerAtOnePlace(t *testing.T) {
	none := math.NaN()
	data := &krigo.Data{
		X: []float64{0, 0.001, 7, 7.001}, Y: []float64{0, 0.001, 6, 6.001},
		Layers: []krigo.Column{{Name: "a", Values: []float64{1, 2, 4, 3}}, {Name: "b", Values: []float64{5, none, none, none}}},
	}
	job := parse(t, inSpace+small)
	job.Compute.Device, job.Output.Files = "go", []string{filepath.Join(t.TempDir(), "report.html")}
	got, err := krigo.Predict(t.Context(), job, krigo.Options{Data: data})
	need.NoError(t, err)
	gstat.Agree(t, "the second layer", got.Layers[1].Prediction, slices.Repeat([]float64{5}, 12), 1e-12)
}

func TestStationsUnderAMetricTermAreKrigedExactlyOrLocally(t *testing.T) {
	const metric = "model.joint = { shape = 'exponential', nugget = 0.1, psill = 1, range = 3 }\nmodel.time_scale = 1\nmodel.type = 'metric'\n"
	for _, c := range []struct {
		places, times int
		job, want     string
	}{
		{20, 8, metric, "global, all 160 observations"},
		{40, 105, metric, "local, the 32 nearest stations at the 5 nearest times"},
		{20, 210, inSpace + inTime, "global, all 4200 observations, by iteration, with an approximate variance"},
	} {
		job := unfinished{places: c.places, times: c.times, job: c.job + small + "target.times = [2]"}.load(t)
		got, err := krigo.Predict(t.Context(), job, krigo.Options{})
		need.NoError(t, err)
		if got.Neighbourhood != c.want {
			t.Errorf("%s\ngives %q, want %q", c.job, got.Neighbourhood, c.want)
		}
	}
}
