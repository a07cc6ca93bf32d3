package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/internal/read/raster"
)

// year is an untuned map of pm10 on each of its days. No truth is known, so the map is held to the stations' values.
type year struct{ cell float64 }

func (y year) describe() string {
	return fmt.Sprintf("pm10, untuned, cells of %s km on every day, variance", measure.Number(y.cell/1000))
}

func (y year) perform(ctx context.Context, b *bench, t *trial) error {
	data, job, err := b.pm10()
	if err != nil {
		return err
	}
	grid := raster.Grid{XMin: slices.Min(data.X) - y.cell/2, YMax: slices.Max(data.Y) + y.cell/2}
	grid.Columns, grid.Rows = int(workload.Range(data.X)/y.cell)+2, int(workload.Range(data.Y)/y.cell)+2
	grid.XMax, grid.YMin = grid.XMin+y.cell*float64(grid.Columns), grid.YMax-y.cell*float64(grid.Rows)
	job.Target = config.Target{Extent: []float64{grid.XMin, grid.YMin, grid.XMax, grid.YMax}, Size: []int{grid.Columns, grid.Rows}}
	job.Output = config.Output{Files: []string{t.stem + ".tif"}, Variance: true}
	if err := b.timeKrigo(ctx, t, job, "run"); err != nil {
		return err
	}

	days := slices.Compact(slices.Sorted(slices.Values(data.Time)))
	targets := make([]int, len(data.X))
	for i := range targets {
		day, _ := slices.BinarySearch(days, data.Time[i])
		row, column := int((grid.YMax-data.Y[i])/y.cell), int((data.X[i]-grid.XMin)/y.cell)
		targets[i] = day*grid.Cells() + row*grid.Columns + column
	}
	fields, err := workload.ReadFields(t.stem+".tif", 2, len(days)*grid.Cells(), targets)
	if err != nil {
		return err
	}
	miss, plain := rmse(fields[0], data.Layers[0]), dailyMeansRMSE(data)
	t.checked, err = verdict(miss < betterThanMeans*plain && slices.Min(fields[1]) >= 0,
		"RMSE %s against the values in their cells; each day's mean gives %s", measure.Number(miss), measure.Number(plain))
	return err
}

// betterThanMeans is the share of dailyMeansRMSE that a map of pm10 must stay below.
const betterThanMeans = 0.9

// dailyMeansRMSE is the error of a map that is flat on each day.
func dailyMeansRMSE(data *workload.Data) float64 {
	sums, counts := map[float64]float64{}, map[float64]float64{}
	for i, day := range data.Time {
		sums[day] += data.Layers[0][i]
		counts[day]++
	}
	means := make([]float64, len(data.Time))
	for i, day := range data.Time {
		means[i] = sums[day] / counts[day]
	}
	return rmse(means, data.Layers[0])
}
