package krigo

import (
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Course tells how any call went.
type Course struct {
	Device       string             `json:"device"`       // "go" for the Go engine
	Precision    string             `json:"precision"`    // single or double
	Observations int                `json:"observations"` // of the layer that has most
	Dropped      int                `json:"dropped"`      // values that were missing from the data, or lacked a place, time or drift
	Duplicates   int                `json:"duplicates"`   // rows merged into others
	Seconds      map[string]float64 `json:"seconds"`      // by stage, and the total
	Notices      []string           `json:"notices"`
	Warnings     []string           `json:"warnings"`
	Excluded     int                `json:"excluded"` // rows that data.where did not keep
}

// Summary tells how a run went.
type Summary struct {
	Course
	Method        string `json:"method"`
	Neighbourhood string `json:"neighbourhood"` // in words
	Targets       int    `json:"targets"`       // over all times and levels
	Missing       int    `json:"missing"`       // targets that lack a value in some layer
	// Causes counts the values that are missing, over all layers.
	Causes     map[string]int `json:"missing_causes"`
	Variograms []Variogram    `json:"-"` // for kriging
	Files      []string       `json:"files"`
	// Tiles counts the units of work that each device did, under a name for people to read.
	Tiles map[string]int `json:"tiles"`
	// Regions has an entry for each layer of a simulation.
	Regions []Region `json:"regions,omitempty"`
	// Zones is nil unless the job has [config.Zones].
	Zones *Zones `json:"-"`
}

// Zones is the table that zones.output gets. It has a row for each zone and time.
type Zones struct {
	IDs     []string
	Times   []string // nil for spatial data
	Columns []Column // such as "area" and "zinc_mean"; NaN is no value
}

func zonesOf(table *zone.Table) *Zones {
	if table == nil {
		return nil
	}
	zones := &Zones{}
	for _, row := range table.Rows {
		zones.IDs, zones.Times = append(zones.IDs, row.Texts[0]), append(zones.Times, row.Texts[1:]...)
	}
	for _, name := range table.Numbers {
		zones.Columns = append(zones.Columns, Column{Name: name, Values: table.Column(name)})
	}
	return zones
}

// Region tells how figures over all the targets together vary among a simulation's realisations. Cells count by their
// areas, and points alike. Several levels count by their thickness, and the Area is then a volume.
type Region struct {
	Layer string       `json:"layer"`
	Area  float64      `json:"area"` // of the cells with a value: in the unit of the coordinates, or square metres for degrees
	Mean  Distribution `json:"mean"`
	Above []Exceedance `json:"above"` // for each of output.exceeds
}

// Exceedance is the share of a Region that exceeds a threshold, from 0 to 1.
type Exceedance struct {
	Threshold float64      `json:"threshold"`
	Share     Distribution `json:"share"`
}

// Distribution sums up one figure over the realisations: its mean, and its quantiles of 5%, 50% and 95%.
type Distribution struct {
	Mean   float64 `json:"mean"`
	Low    float64 `json:"q0.05"`
	Median float64 `json:"q0.5"`
	High   float64 `json:"q0.95"`
}

func summaryOf(s pipeline.Summary) Summary {
	summary := Summary{
		Course: Course(s.Course), Method: s.Method, Neighbourhood: s.Neighbourhood, Targets: s.Targets, Missing: s.Missing,
		Causes: s.Causes, Variograms: variogramsOf(s.Variograms), Files: s.Files, Tiles: s.Tiles, Zones: zonesOf(s.Zones),
	}
	for _, r := range s.Regions {
		region := Region{Layer: r.Layer, Area: r.Area, Mean: Distribution(r.Mean), Above: []Exceedance{}}
		for _, above := range r.Above {
			region.Above = append(region.Above, Exceedance{above.Threshold, Distribution(above.Share)})
		}
		summary.Regions = append(summary.Regions, region)
	}
	return summary
}

// Prediction holds a run's values in memory.
type Prediction struct {
	Summary
	// For a grid, X and Y are the centres of the columns and of the rows, and targets are numbered row by row from
	// the north. For points they are the points.
	Grid   bool
	X, Y   []float64
	Times  []string // the target times; none for spatial data, or points with times of their own
	Layers []Layer
	Levels []float64 // none in two dimensions, or for points with a Z of their own
}

// Layer holds one value for each target of the first time, then of the second, and so on. Within a time they go level
// by level. NaN is no value.
type Layer struct {
	Name       string
	Prediction []float64
	Variance   []float64 // with output.variance
	Power      []float64 // with output.powers
	// More holds the layer's other outputs under the names of their columns, such as "zinc_q0.05".
	More []Column
	// Classes, with data.categorical, are the names that the numbers in Prediction stand for, from 0.
	Classes []string
}

func predictionOf(result *pipeline.Prediction, err error) (*Prediction, error) {
	if err != nil {
		return nil, err
	}
	layout := result.Layout
	p := &Prediction{Summary: summaryOf(result.Summary), Grid: layout.Grid != nil, Levels: layout.Levels}
	p.X, p.Y = result.Coordinates()
	for _, time := range layout.Times {
		p.Times = append(p.Times, time.Label)
	}
	layerOf := map[string]int{}
	for i, field := range layout.Fields {
		if _, known := layerOf[field.Layer]; !known {
			layerOf[field.Layer] = len(p.Layers)
			p.Layers = append(p.Layers, Layer{Name: field.Layer, Classes: field.Classes})
		}
		if !field.ReportOnly {
			p.Layers[layerOf[field.Layer]].add(field, result.Values[i])
		}
	}
	return p, nil
}

func (l *Layer) add(field output.Field, values []float64) {
	switch field.Kind {
	case output.Prediction, output.Class:
		l.Prediction = values
	case output.Variance:
		l.Variance = values
	case output.Power:
		l.Power = values
	default:
		l.More = append(l.More, Column{Name: field.Name(), Values: values})
	}
}

// Fitted is the outcome of a fit.
type Fitted struct {
	Course
	Variograms []Variogram // one, unless several layers were fitted each on its own
	Tables     string      // all of them as TOML: pasted into the job, they give the same maps without a fit
}

func fittedOf(f *pipeline.Fitted, err error) (*Fitted, error) {
	if err != nil {
		return nil, err
	}
	return &Fitted{Course: Course(f.Course), Variograms: variogramsOf(f.Variograms), Tables: f.Tables}, nil
}

// Variogram is the model of some layers, and the sample variogram behind it.
type Variogram struct {
	Layers []string
	Model  config.Model // complete: put it in a job's Model, or under the layer's name in its Models, to skip the fit
	Table  string       // the model as TOML, with units, and how it ranked among the candidates
	Bins   []Bin

	brief string
}

// String is the model on one line, rounded.
func (v Variogram) String() string { return v.brief }

// Bin is one class of a sample variogram.
type Bin = stvmfm.Bin

func variogramsOf(fitted []fitting.Variogram) (variograms []Variogram) {
	for _, v := range fitted {
		variograms = append(variograms, Variogram{Layers: v.Layers, Model: v.Keys, Table: v.Table, Bins: v.Bins, brief: v.Brief})
	}
	return variograms
}

// Validation is the outcome of cross-validation.
type Validation struct {
	Course
	Layers     []Residuals
	Variograms []Variogram // for kriging; fitted once, to all the data
}

func validationOf(v *pipeline.Validation, err error) (*Validation, error) {
	if err != nil {
		return nil, err
	}
	return &Validation{Course: Course(v.Course), Layers: residualsOf(v.Layers), Variograms: variogramsOf(v.Variograms)}, nil
}

// Residuals are one layer's observations, in the order of the data, beside their predictions from the others.
type Residuals struct {
	Name string
	Scores
	Rows      []int // of the data in memory; the first, where duplicates were merged
	Observed  []float64
	Predicted []float64 // NaN for none
	Variance  []float64 // for kriging

	// Classes is nil without data.categorical. With it, Observed and Predicted number the classes, and of the Scores
	// only N applies.
	Classes *ClassScores
	// Plain, for cokriging, scores kriging without the secondary data on the same tests.
	Plain *Scores
}

// ClassScores sum up the cross-validation of a categorical layer.
type ClassScores struct {
	Names       []string
	Probability [][]float64 // by class, then as the Residuals' Rows
	ShareRight  float64     // of the observations whose class was the likeliest
	Brier       float64     // the mean over the observations of the squared errors of all their probabilities, from 0 to 2
}

// Scores sum up the residuals, which are observed minus predicted. NaN marks one that does not apply.
type Scores struct {
	N                          int // the observations that got a prediction
	RMSE, MAE, ME, Correlation float64
	Coverage95                 float64 // the share of observations inside their 95% interval, for kriging
	CRPS                       float64 // the mean continuous ranked probability score; for IDW, the MAE
}

func scoresOf(s crossval.Scores) Scores {
	return Scores{N: s.N, RMSE: s.RMSE, MAE: s.MAE, ME: s.ME, Correlation: s.Correlation, Coverage95: s.Coverage95, CRPS: s.CRPS}
}

func residualsOf(layers []crossval.Residuals) (all []Residuals) {
	for _, r := range layers {
		residuals := Residuals{Name: r.Name, Scores: scoresOf(r.Scores), Rows: r.Rows, Observed: r.Observed, Predicted: r.Predicted, Variance: r.Variance}
		if c := r.Classes; c != nil {
			residuals.Classes = &ClassScores{Names: c.Names, Probability: c.Probability, ShareRight: c.ShareRight, Brier: c.Brier}
		}
		if r.Unassisted != nil {
			residuals.Plain = new(scoresOf(*r.Unassisted))
		}
		all = append(all, residuals)
	}
	return all
}
