// Package angles maps directions by any method: it interpolates their cosines and sines, and takes the angle of the result.
package angles

import (
	"context"
	"encoding/gob"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/stdom"
)

func init() { gob.Register(&problem{}) }

// circle is where one layer's angles lie. Its circumference is the period, so the components, their errors and their
// variograms are in the unit of the angles.
type circle struct {
	Period float64
	Mean   float64 // the direction of the cosine; across it, the sine of gathered angles holds nearly all their variance
	Start  float64 // of the range that is written: 0, or minus half the period for data with negative angles
}

func circleOf(angles []float64, period float64) circle {
	c := circle{Period: period}
	c.Mean = c.radius() * stat.CircularMean(floats.ScaleTo(make([]float64, len(angles)), 1/c.radius(), angles), nil)
	if slices.Min(angles) < 0 {
		c.Start = -period / 2
	}
	return c
}

func (c circle) radius() float64 { return c.Period / (2 * math.Pi) }

func (c circle) component(of func(float64) float64, angles []float64) []float64 {
	values := make([]float64, len(angles))
	for i, angle := range angles {
		values[i] = c.radius() * of((angle-c.Mean)/c.radius())
	}
	return values
}

func (c circle) angles(cosines, sines []float64) []float64 {
	angles := make([]float64, len(sines))
	for i, sine := range sines {
		turned := c.Mean + c.radius()*math.Atan2(sine, cosines[i]) - c.Start
		angles[i] = c.Start + math.Mod(turned+2*c.Period, c.Period)
	}
	return angles
}

// variances are those of the angles to first order, and at most that of an angle of which nothing is known.
func (c circle) variances(cosines, sines, ofCosines, ofSines []float64) []float64 {
	variances := make([]float64, len(sines))
	for i, sine := range sines {
		cosine := cosines[i]
		squared := max(cosine*cosine+sine*sine, math.SmallestNonzeroFloat64)
		across := (ofCosines[i]*sine*sine + ofSines[i]*cosine*cosine) / squared
		variances[i] = min(across*c.radius()*c.radius()/squared, c.Period*c.Period/12)
	}
	return variances
}

// Fit fits a job's method to its data.
type Fit func(*config.Job, *dataset.Dataset) (method.Method, error)

// New has the components fitted, as the layers NAME_cos and NAME_sin.
func New(ctx context.Context, job *config.Job, data *dataset.Dataset, fit Fit) (method.Method, error) {
	m, rows := &directions{data: data, circles: make([]circle, len(data.Layers))}, *data.Data
	for _, set := range data.Sets {
		for i, layer := range set.Layers {
			m.circles[layer] = circleOf(set.Values[i], job.Data.Period)
		}
	}
	rows.Layers = nil
	for i, layer := range data.Layers {
		rows.Layers = append(rows.Layers,
			input.Column{Name: layer.Name + "_cos", Values: m.circles[i].component(math.Cos, layer.Values)},
			input.Column{Name: layer.Name + "_sin", Values: m.circles[i].component(math.Sin, layer.Values)})
	}
	job = new(*job)
	job.Data.Period = 0
	job.Output.Bounds = []float64{-math.MaxFloat64, math.MaxFloat64} // a component has no ends to keep, or to warn of
	job.Model.Transform = string(transform.None)
	components, err := dataset.Read(ctx, job, &rows, notes.New(notes.Listener{})) // the user has heard all about these rows
	if err != nil {
		return nil, err
	}
	components.InMemory = data.InMemory
	m.Method, err = fit(job, components)
	return m, err
}

type directions struct {
	method.Method // of the components
	data          *dataset.Dataset
	circles       []circle // by layer
}

func (m *directions) Prepare(ctx context.Context, request method.Request, log *notes.Log) (method.Problem, error) {
	components, err := m.Method.Prepare(ctx, request, log)
	if err != nil {
		return nil, err
	}
	return &problem{Problem: components, Circles: m.circles, sets: m.data.Sets}, nil
}

// problem has one field for each pair of its components' fields: the predictions, and then any variances.
type problem struct {
	method.Problem
	Circles []circle
	sets    []*stdom.Set // with the angles, for cross-validation, which only rank 0 does
}

func (p *problem) Fields() (fields []output.Field) {
	for pair := range slices.Chunk(p.Problem.Fields(), 2) {
		field := pair[0]
		field.Layer = strings.TrimSuffix(field.Layer, "_cos")
		fields = append(fields, field)
	}
	return fields
}

func (p *problem) Open(engines engine.Engines, log *notes.Log) (predictors []method.Predictor) {
	for _, components := range p.Problem.Open(engines, log) {
		predictors = append(predictors, &predictor{components, p})
	}
	return predictors
}

func (p *problem) Rivals() (rivals []method.Problem) {
	for _, rival := range p.Problem.Rivals() {
		rivals = append(rivals, &problem{rival, p.Circles, p.sets})
	}
	return rivals
}

type predictor struct {
	method.Predictor
	problem *problem
}

func (p *predictor) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	components, err := p.Predictor.Compute(ctx, task)
	if err != nil {
		return nil, err
	}
	circles, result := p.problem.Circles, &tile.Result{Tally: method.CountOnce(components.Tally, 2)}
	for fields := range slices.Chunk(components.Values, len(p.problem.Problem.Fields())) {
		means, variances := fields[:2*len(circles)], fields[2*len(circles):]
		for i, c := range circles {
			result.Values = append(result.Values, c.angles(means[2*i], means[2*i+1]))
		}
		for i, c := range circles[:len(variances)/2] {
			result.Values = append(result.Values, c.variances(means[2*i], means[2*i+1], variances[2*i], variances[2*i+1]))
		}
	}
	return result, nil
}

// Validate gives each prediction within half a period of its observation, so that a residual is the shorter way round.
func (p *predictor) Validate(ctx context.Context, part int, folds *method.Folds) (*method.LeftOut, error) {
	components, err := p.Predictor.Validate(ctx, part, folds)
	if err != nil {
		return nil, err
	}
	set := p.problem.sets[part]
	out := method.NewLeftOut(set, components.Variance != nil)
	out.Tally = method.CountOnce(components.Tally, 2)
	for i, observed := range set.Values {
		c, cosines, sines := p.problem.Circles[set.Layers[i]], components.Prediction[2*i], components.Prediction[2*i+1]
		for o, angle := range c.angles(cosines, sines) {
			out.Prediction[i][o] = observed[o] + math.Remainder(angle-observed[o], c.Period)
		}
		if out.Variance == nil {
			continue
		}
		out.Variance[i] = c.variances(cosines, sines, components.Variance[2*i], components.Variance[2*i+1])
		k := transform.Kriged{Mean: out.Prediction[i], Variance: out.Variance[i]}
		if set.Noise != nil {
			k.Variance = floats.AddTo(make([]float64, set.Len()), k.Variance, set.Noise)
		}
		ofMeasurements := transform.Transform{}.Back(transform.Unbounded).Of(k)
		out.CRPS[i] = ofMeasurements.CRPS(observed)
		out.Score[i], out.Inside[i] = ofMeasurements.Standardise(observed)
	}
	return out, nil
}
