package krigo_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Space-time kriging step by step, as in Zhang et al. (2018): a host layer drives four modules.
func Example_modules() {
	ctx := context.Background()

	// host opens a device.
	var session *host.Session // nil is the Go engine
	if devices, err := host.Choose("opencl"); err != nil {
		log.Print("the Go engine runs: ", err)
	} else {
		if session, err = host.Open(devices[0], host.Single); err != nil {
			log.Fatal(err)
		}
		defer session.Close()
	}

	// stdom indexes the observations: 40 stations on 12 days.
	temperature := func(x, y, day float64) float64 { return 15 + 4*math.Sin(x/30+day/4) + 3*math.Cos(y/25) }
	var observed stdom.Observations
	var values []float64
	for station := range 40 {
		x, y := math.Mod(61.8*float64(station), 100), math.Mod(41.4*float64(station), 100)
		for day := 0.0; day < 12; day++ {
			observed.X, observed.Y, observed.Time = append(observed.X, x), append(observed.Y, y), append(observed.Time, day)
			values = append(values, temperature(x, y, day))
		}
	}
	observed.Layers = [][]float64{values}
	sets, _, err := stdom.Build(ctx, observed)
	if err != nil {
		log.Fatal(err)
	}
	set := sets[0]

	// stvmfm fits what the model leaves open, which NaN marks.
	open := model.Model{Type: model.ProductSum, K1: math.NaN(), K2: math.NaN(), K3: math.NaN()}
	fit, err := stvmfm.Fit(ctx, session, set, open, stvmfm.Options{Method: stvmfm.Marginal})
	if err != nil {
		log.Fatal(err)
	}

	// astpsm finds each target's nearest stations and days.
	targets := &stdom.Targets{Points: stdom.Points{X: []float64{27, 70}, Y: []float64{40, 55}}, Time: 5.5}
	var neighbours astpsm.Groups
	if err := astpsm.New(set, astpsm.Rule{Stations: 16, Times: 4}).Search(ctx, targets, &neighbours); err != nil {
		log.Fatal(err)
	}

	// ostkim kriges from them.
	kriger, err := ostkim.New(session, set, fit.Model, ostkim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer kriger.Close()
	result, err := kriger.Predict(ctx, targets, &neighbours)
	if err != nil {
		log.Fatal(err)
	}
	for i, predicted := range result.Predictions[0] {
		fmt.Printf("kriged %.0f°, true %.0f°\n", predicted, temperature(targets.X[i], targets.Y[i], targets.Time))
	}
	// Output:
	// kriged 18°, true 18°
	// kriged 11°, true 11°
}
