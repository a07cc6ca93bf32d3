package krigo_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/model"
)

func ExamplePredict() {
	job := &config.Job{
		Model:  config.Model{Space: []config.Structure{{Shape: model.Linear, PSill: new(1.0), Range: 1}}},
		Output: config.Output{Variance: true},
	}
	result, err := krigo.Predict(context.Background(), job, krigo.Options{
		Data:   &krigo.Data{X: []float64{0, 4}, Y: []float64{0, 0}, Layers: []krigo.Column{{Name: "depth", Values: []float64{10, 18}}}},
		Points: &krigo.Points{X: []float64{0, 1, 2}, Y: []float64{0, 0, 0}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.2f\n", result.Layers[0].Prediction, result.Layers[0].Variance)
	// Output: [10.00 12.00 14.00] [0.00 1.50 2.00]
}

func ExampleRun() {
	folder, err := os.MkdirTemp("", "krigo")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	job, err := config.Load("examples/boreholes.toml")
	if err != nil {
		log.Fatal(err)
	}
	job.Output.Files = []string{filepath.Join(folder, "strata.tif")}
	summary, err := krigo.Run(context.Background(), job, krigo.Options{Warning: func(message string) { log.Print(message) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", filepath.Base(summary.Files[0]), "from", summary.Observations, "boreholes")
	// Output: wrote strata.tif from 40 boreholes
}

func ExampleNew() {
	job := &config.Job{Model: config.Model{Space: []config.Structure{{Shape: model.Linear, PSill: new(1.0), Range: 1}}}}
	data := &krigo.Data{X: []float64{0, 4}, Y: []float64{0, 0}, Layers: []krigo.Column{{Name: "depth", Values: []float64{10, 18}}}}
	estimator, err := krigo.New(context.Background(), job, krigo.Options{Data: data})
	if err != nil {
		log.Fatal(err)
	}
	defer estimator.Close()
	for _, x := range []float64{1, 3} { // the second call solves nothing again
		result, err := estimator.Predict(context.Background(), &krigo.Points{X: []float64{x}, Y: []float64{0}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f\n", result.Layers[0].Prediction)
	}
	// Output:
	// [12.00]
	// [16.00]
}

func ExampleFit() {
	job, err := config.Load("examples/boreholes.toml", "model.space.shape=spherical")
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := krigo.Fit(context.Background(), job, krigo.Options{})
	if err != nil {
		log.Fatal(err)
	}
	job.Model = fitted.Variograms[0].Model // later calls need no fit
	fmt.Println(job.Model.Space[0].Shape, len(fitted.Variograms[0].Layers))
	// Output: spherical 10
}

func ExampleCrossValidate() {
	data := &krigo.Data{X: []float64{0, 1, 2}, Y: []float64{0, 0, 0}, Layers: []krigo.Column{{Name: "depth", Values: []float64{5, 10, 20}}}}
	validation, err := krigo.CrossValidate(context.Background(), &config.Job{Method: "idw"}, krigo.Options{Data: data}, krigo.Leave{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, mean error %.2f\n", validation.Layers[0].Predicted, validation.Layers[0].ME)
	// Output: [12.0 12.5 9.0], mean error 0.50
}
