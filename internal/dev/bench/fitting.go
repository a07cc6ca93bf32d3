package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/workload"
)

// The classes of every sample variogram: distances in metres, and lags in days.
const (
	cutoff  = 300_000
	bins    = 15
	lastLag = 6
)

// fitting is "krigo fit", with the sample variogram written.
type fitting struct {
	method string
	shape  workload.Shape // zero for pm10
}

func (f fitting) describe() string {
	if f.shape.Stations > 0 {
		return fmt.Sprintf("%d points, %s fit", f.shape.Stations, f.method)
	}
	return fmt.Sprintf("pm10, lags 0 to %d, %s fit", lastLag, f.method)
}

func (f fitting) input(b *bench) (*workload.Data, *config.Job, error) {
	if f.shape.Stations == 0 {
		return b.pm10()
	}
	data, err := b.generate(f.shape)
	return data, &config.Job{
		Data:    config.Data{File: b.csvOf(f.shape), X: "x", Y: "y", Value: f.shape.LayerNames()},
		Compute: config.Compute{Device: b.device},
	}, err
}

func (f fitting) perform(ctx context.Context, b *bench, t *trial) error {
	data, job, err := f.input(b)
	if err != nil {
		return err
	}
	job.Fit = config.Fit{Method: f.method, Cutoff: cutoff, Bins: bins}
	for lag := 0; data.Time != nil && lag <= lastLag; lag++ {
		job.Fit.Lags = append(job.Fit.Lags, float64(lag))
	}
	if err := b.timeKrigo(ctx, t, job, "fit", "-o", t.stem+".csv"); err != nil {
		return err
	}
	sample := workload.ReadTable(t.stem + ".csv")
	gamma := sample.Numbers("gamma")
	if sample.Err != nil {
		return sample.Err
	}
	if t.checked, err = checkVariogram(gamma, data, t.printed.Precision); err != nil {
		return err
	}
	return validateModel(t.printed.Model, data.Time != nil)
}

func checkVariogram(gamma []float64, data *workload.Data, precision string) (string, error) {
	check, want := workload.Check{Tolerance: workload.Tolerance(precision)}, serialVariogram(data)
	check.Compare(gamma, want, slices.Max(want))
	return agreement(check)
}

// variogramPeer computes the sample variogram of pm10.
type variogramPeer struct{ script }

func (p variogramPeer) race(ctx context.Context, b *bench, _ *result, e *entry) error {
	data, job, err := b.pm10()
	if err != nil {
		return err
	}
	answer, err := p.ask(ctx, b, request{Data: job.Data.File, Classes: map[string]int{"cutoff": cutoff, "bins": bins, "last_lag": lastLag}})
	if err != nil {
		return err
	}
	e.seconds, e.remark = answer.seconds, "on one core, without a fit"
	e.checked, err = checkVariogram(answer.values, data, "double")
	return err
}

func validateModel(keys map[string]any, timed bool) error {
	text, err := toml.Marshal(map[string]any{"data": map[string]any{"file": "any.csv"}, "model": keys})
	if err != nil {
		return err
	}
	job, err := config.Parse("the fitted model", text)
	if err != nil {
		return err
	}
	fitted := job.GivenModel(timed)
	return fitted.Validate()
}

// serialVariogram is the semivariance of each class that has pairs, by lag and then distance. Times must be whole.
func serialVariogram(data *workload.Data) (gamma []float64) {
	rowsAt := map[float64][]int{}
	for row := range data.X {
		time := 0.0
		if data.Time != nil {
			time = data.Time[row]
		}
		rowsAt[time] = append(rowsAt[time], row)
	}
	for lag := range lastLag + 1 {
		var sums, pairs [bins + 1]float64
		for time, rows := range rowsAt {
			for _, i := range rows {
				for _, j := range rowsAt[time+float64(lag)] {
					bin := int(math.Ceil(math.Hypot(data.X[i]-data.X[j], data.Y[i]-data.Y[j]) / (cutoff / bins)))
					if difference := data.Layers[0][i] - data.Layers[0][j]; bin <= bins && i != j {
						sums[bin], pairs[bin] = sums[bin]+difference*difference/2, pairs[bin]+1
					}
				}
			}
		}
		for bin, n := range pairs {
			if n > 0 {
				gamma = append(gamma, sums[bin]/n)
			}
		}
	}
	return gamma
}
