package main

import (
	"context"
	"math"
	"path/filepath"
	"slices"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
)

// The paper's RMSE, in degrees of temperature.
const zhangSpaceTime, zhangSpatial = 5.38, 6.17

func zhangValidation(ctx context.Context, l *lab, c *chapter) error {
	data, err := workload.ReadPM10(filepath.Join(l.root, "examples", "pm10.csv"))
	if err != nil {
		return err
	}
	if rows := 1000; l.size == tiny {
		data.X, data.Y, data.Time, data.Layers[0] = data.X[:rows], data.Y[:rows], data.Time[:rows], data.Layers[0][:rows]
	}
	// The paper kriges the values themselves.
	plain := config.Model{Transform: "none", Spread: "constant", Noise: new(0.0), Cycle: "none", VarianceScale: 1} // as in the paper
	job := &config.Job{Model: plain, Compute: config.Compute{Device: l.deviceName}}
	fitted, err := krigo.Fit(ctx, job, inMemory(data))
	if err != nil {
		return err
	}
	job.Model = fitted.Variograms[0].Model

	t := c.add(table{
		file: "validation", title: "Space-time against spatial kriging (figure 7)", key: "left out", plotted: "ratio", axis: "RMSE of space-time over spatial kriging", bars: true,
		note: "Cross-validation on real data, though not the paper's: daily PM10 in µg/m³ (European Environment Agency, AirBase v6), " +
			"where the paper has temperatures, so only the ratios compare. One automatic fit serves both methods, which take " +
			"32 stations at 5 times, or at the target's time alone.",
	})
	for _, leave := range []krigo.Leave{{}, {Stations: true}} {
		spaceTime, err := crossValidate(ctx, *job, data, leave, 5)
		if err != nil {
			return err
		}
		spatial, err := crossValidate(ctx, *job, data, leave, 1)
		if err != nil {
			return err
		}
		unit, claim := "an observation", "space-time kriging beats spatial kriging (0.87 of its RMSE)"
		if leave.Stations {
			unit, claim = "a station", "the same where there is no station, as on a map (the paper does not test this)"
		}
		t.step(unit)
		t.set("space-time", "RMSE", ours(spaceTime))
		t.set("spatial", "RMSE", ours(spatial))
		if t.set("space-time over spatial", "ratio", ours(spaceTime/spatial)); !leave.Stations {
			t.set("space-time", "RMSE", theirs(zhangSpaceTime))
			t.set("spatial", "RMSE", theirs(zhangSpatial))
			t.set("space-time over spatial", "ratio", theirs(zhangSpaceTime/zhangSpatial))
		}
		c.judge(claim, spaceTime < 0.98*spatial, "%.3f of its RMSE, with %s left out", spaceTime/spatial, unit)
	}
	return nil
}

// crossValidate returns the RMSE, and checks some of the predictions behind it.
func crossValidate(ctx context.Context, job config.Job, data *workload.Data, leave krigo.Leave, times int) (float64, error) {
	oracle := reference.Kriging{
		Model: job.GivenModel(true), Neighbours: reference.Neighbourhood{Stations: 32, Times: times}, Log: job.Model.Transform == "log",
	}
	job.Neighbours = workload.Neighbours(oracle.Neighbours, true)
	validation, err := krigo.CrossValidate(ctx, &job, inMemory(data), leave)
	if err != nil {
		return 0, err
	}
	residuals, check := validation.Layers[0], workload.Check{Tolerance: workload.Tolerance(validation.Precision)}
	for i := 0; i < len(residuals.Rows); i += len(residuals.Rows)/12 + 1 {
		row, others := residuals.Rows[i], slices.Clone(data.Layers[0])
		for other := range others {
			if other == row || leave.Stations && data.X[other] == data.X[row] && data.Y[other] == data.Y[row] {
				others[other] = math.NaN()
			}
		}
		target := reference.Places{X: data.X[row : row+1], Y: data.Y[row : row+1], Time: data.Time[row : row+1]}
		check.Compare(residuals.Predicted[i:i+1], oracle.Predict(data.Places, others, target).Prediction, workload.Range(data.Layers[0]))
	}
	return residuals.RMSE, check.Err()
}
