// This program stands for a user of the API in another module. check-dist builds and runs it.
package main

import (
	"context"
	"log"
	"math"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/model"
)

func main() {
	job := &config.Job{
		Model:  config.Model{Space: []config.Structure{{Shape: model.Linear, PSill: new(1.0), Range: 1}}},
		Output: config.Output{Variance: true},
	}
	result, err := krigo.Predict(context.Background(), job, krigo.Options{
		Data:   &krigo.Data{X: []float64{0, 4, 9}, Y: []float64{0, 0, 0}, Layers: []krigo.Column{{Name: "z", Values: []float64{10, 30, 5}}}},
		Points: &krigo.Points{X: []float64{1}, Y: []float64{0}},
	})
	if err != nil {
		log.Fatal(err)
	}
	// On a line, a linear variogram interpolates linearly, with the variance of a Brownian bridge.
	prediction, variance := result.Layers[0].Prediction[0], result.Layers[0].Variance[0]
	if !(math.Abs(prediction-15) < 1e-3 && math.Abs(variance-1.5) < 1e-3) {
		log.Fatalf("prediction %g and variance %g, want 15 and 1.5", prediction, variance)
	}
}
