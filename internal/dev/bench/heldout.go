package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/workload"
)

// heldOut is an untuned job on a user's training file, scored on the values of a test file.
type heldOut struct{ train, test string }

var trainingName = regexp.MustCompile(`^(.+)-train(\.csv(\.gz)?)$`)

func heldOutRows(folder string) (rows []row, err error) {
	if folder, err = filepath.Abs(folder); err != nil {
		return nil, err
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("-accuracy: %w", err)
	}
	for _, file := range files {
		if parts := trainingName.FindStringSubmatch(file.Name()); parts != nil {
			pair := heldOut{train: filepath.Join(folder, file.Name()), test: filepath.Join(folder, parts[1]+"-test"+parts[2])}
			rows = append(rows, row{parts[1], pair, []peer{heldOutPeer{gpboost}}})
		}
	}
	if rows == nil {
		return nil, fmt.Errorf("-accuracy: %s holds no NAME-train.csv", folder)
	}
	return rows, nil
}

func (h heldOut) describe() string {
	return fmt.Sprintf("%s, untuned, %d quantiles at the points of %s", filepath.Base(h.train), quantiles, filepath.Base(h.test))
}

func (h heldOut) perform(ctx context.Context, b *bench, t *trial) error {
	test, err := readObservations(h.test)
	if err != nil {
		return err
	}
	job := &config.Job{
		Data:    config.Data{File: h.train, Value: []string{"value"}},
		Target:  config.Target{Points: h.test},
		Output:  config.Output{Files: []string{t.stem + ".csv"}, Quantiles: probabilities()},
		Compute: config.Compute{Device: b.device},
	}
	if err := b.timeKrigo(ctx, t, job, "run"); err != nil {
		return err
	}
	table := workload.ReadTable(t.stem + ".csv")
	predictions, bounds := table.Numbers("value_pred"), make([][]float64, quantiles)
	for i, p := range probabilities() {
		bounds[i] = table.Numbers("value_q" + strconv.FormatFloat(p, 'f', -1, 64))
	}
	if table.Err != nil {
		return table.Err
	}
	if len(predictions) != len(test.X) {
		return fmt.Errorf("it gave %d rows for %d targets", len(predictions), len(test.X))
	}
	t.checked = scoreOf(test.Layers[0], predictions, bounds).String()
	return nil
}

// heldOutPeer fits an exponential model, the usual choice for measured data. Its errors are normal.
type heldOutPeer struct{ script }

func (p heldOutPeer) race(ctx context.Context, b *bench, r *result, e *entry) error {
	files := r.task.(heldOut)
	train, errTrain := readObservations(files.train)
	test, errTest := readObservations(files.test)
	if err := errors.Join(errTrain, errTest); err != nil {
		return err
	}
	q := request{Data: r.own.stem + "-peer-train.csv", Points: r.own.stem + "-peer-test.csv", Variance: true}
	q.OwnModel = &ownModel{Smoothness: 0.5, Rows: 20_000}
	if err := errors.Join(train.WriteCSV(q.Data), test.WriteCSV(q.Points)); err != nil {
		return err
	}
	answer, err := p.ask(ctx, b, q)
	if err != nil {
		return err
	}
	fields, err := answer.fields(len(test.X), true)
	if err != nil {
		return err
	}
	bounds := make([][]float64, quantiles)
	for i, probability := range probabilities() {
		deviations := distuv.UnitNormal.Quantile(probability)
		for target, mean := range fields[0] {
			bounds[i] = append(bounds[i], mean+deviations*math.Sqrt(fields[1][target]))
		}
	}
	e.seconds, e.remark = answer.seconds, q.OwnModel.describe(len(train.X))
	e.checked = scoreOf(test.Layers[0], fields[0], bounds).String()
	return nil
}

// readObservations turns degrees into places on a sphere, in km, and dates into days.
func readObservations(path string) (*workload.Data, error) {
	table := workload.ReadTable(path)
	data := &workload.Data{Layers: [][]float64{table.Numbers("value")}}
	east, north, degrees := "x", "y", table.Has("lon")
	if degrees {
		east, north = "lon", "lat"
	}
	data.X, data.Y = table.Numbers(east), table.Numbers(north)
	if table.Has("time") {
		data.Time = table.Numbers("time")
	}
	if table.Err != nil {
		return nil, table.Err
	}
	for i := 0; degrees && i < len(data.X); i++ {
		const earthRadius, radians = 6371, math.Pi / 180
		longitude, latitude := data.X[i]*radians, data.Y[i]*radians
		fromAxis := earthRadius * math.Cos(latitude)
		data.X[i], data.Y[i] = fromAxis*math.Cos(longitude), fromAxis*math.Sin(longitude)
		data.Z = append(data.Z, earthRadius*math.Sin(latitude))
	}
	return data, nil
}
