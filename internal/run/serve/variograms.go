package serve

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/write/jsonform"
	"github.com/krigo/krigo/internal/write/report"
	"github.com/krigo/krigo/model"
)

// variogram is the model of some layers.
type variogram struct {
	Layers []string       `json:"layers"`
	Model  map[string]any `json:"model"`
	Table  string         `json:"table"`
	Brief  string         `json:"brief"`
	Note   string         `json:"note,omitempty"`
	Figure string         `json:"figure,omitempty"`
}

func fittedReply(fitted *pipeline.Fitted) (*reply, error) {
	result := &reply{Summary: fitted.Course}
	if err := result.addVariograms(fitted.Variograms); err != nil {
		return nil, err
	}
	if err := toml.Unmarshal([]byte(fitted.Tables), &result.Fixed); err != nil {
		return nil, err
	}
	samples, curves := newPlotted("sample", "pairs"), newPlotted("curve")
	for i, v := range fitted.Variograms {
		for _, bin := range v.Bins {
			samples.add(float64(i), 0, bin.Lag, bin.Distance, bin.Gamma, float64(bin.Pairs))
		}
		for _, bin := range v.Down {
			samples.add(float64(i), 1, bin.Lag, bin.Distance, bin.Gamma, float64(bin.Pairs))
		}
		traceModel(curves, float64(i), &v)
		figure, err := report.VariogramFigure(&v)
		if err != nil {
			return nil, err
		}
		result.Variograms[i].Figure = figure
	}
	result.Tables = []wireTable{*samples, *curves}
	return result, nil
}

func (r *reply) addVariograms(variograms []fitting.Variogram) error {
	for _, v := range variograms {
		keys, err := jsonform.Model(v.Keys)
		if err != nil {
			return err
		}
		note := strings.TrimSpace(v.Note + " " + v.Departure)
		r.Variograms = append(r.Variograms, variogram{Layers: v.Layers, Model: keys, Table: v.Table, Brief: v.Brief, Note: note})
	}
	return nil
}

// newPlotted starts a table of semivariances.
func newPlotted(name string, more ...string) *wireTable {
	t := &wireTable{Name: name}
	for _, column := range append([]string{"variogram", "vertical", "lag", "distance", "gamma"}, more...) {
		t.Columns = append(t.Columns, numbers(column, nil))
	}
	return t
}

func (t *wireTable) add(row ...float64) {
	t.Rows++
	for i, value := range row {
		t.Columns[i].values = append(t.Columns[i].values, value)
	}
}

// traceModel adds the model's curve at each lag of the sample variogram.
func traceModel(curves *wireTable, number float64, v *fitting.Variogram) {
	for _, lag := range report.Lags(v.Bins) {
		for _, distance := range report.Distances(v.Bins) {
			curves.add(number, 0, lag, distance, report.LevelSemivariance(&v.Model, distance, lag))
		}
	}
	for _, distance := range report.Distances(v.Down) {
		curves.add(number, 1, 0, distance, v.Model.Variogram(model.Lag{Up: distance}))
	}
}
