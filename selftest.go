package krigo

import (
	"context"
	"fmt"
	"math"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/model"
)

// CheckDevice runs a small job of each method on a device, and compares the values with the Go engine's.
// The names are those of compute.device and compute.precision.
func CheckDevice(ctx context.Context, device, precision string) error {
	data := &Data{Layers: []Column{{Name: "z"}}}
	for i := range 40 {
		x, y := math.Mod(61.8*float64(i), 100), math.Mod(41.4*float64(i), 100)
		data.X, data.Y, data.Layers[0].Values = append(data.X, x), append(data.Y, y), append(data.Layers[0].Values, math.Sin(x/20)+y/100)
	}
	target := config.Target{Extent: []float64{0, 0, 100, 100}, Size: []int{19, 17}}
	for _, job := range []config.Job{
		{Method: "aidw", Target: target},
		{
			Method: "kriging", Target: target, Neighbours: config.Neighbours{Stations: 5}, Output: config.Output{Variance: true},
			Model: config.Model{Space: []config.Structure{{Shape: model.Exponential, Nugget: new(0.1), PSill: new(1.0), Range: 30}}},
		},
	} {
		var values [2][]float64
		for i, compute := range []config.Compute{{Device: engine.Go}, {Device: device, Precision: precision}} {
			job.Compute = compute
			p, err := Predict(ctx, &job, Options{Data: data})
			if err != nil {
				return err
			}
			values[i] = append(p.Layers[0].Prediction, p.Layers[0].Variance...)
		}
		for i, want := range values[0] {
			if got := values[1][i]; !(math.Abs(got-want) < 2e-4) {
				return fmt.Errorf("%s gives %g where the Go engine gives %g", job.Method, got, want)
			}
		}
	}
	return nil
}
