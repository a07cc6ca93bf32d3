package method

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Setting is what every Problem holds: how a task's targets are placed, and what is made of each.
type Setting struct {
	Frame  *stdom.Frame
	Trend  dataset.Trend
	Block  []float64 // nil for points
	Bounds []float64 // nil, or low and high

	Layers  int
	Outputs []output.Field // the first are the predictions of the layers
}

func NewSetting(job *config.Job, data *dataset.Dataset, request Request) Setting {
	s := Setting{Frame: &data.Sets[0].Frame, Trend: data.Trend(), Layers: len(data.Layers)}
	if len(request.Block) > 0 {
		s.Block = request.Block
	}
	if len(job.Output.Bounds) > 0 {
		s.Bounds = job.Output.Bounds
	}
	s.AddFields(data.LayerNames(), output.Field{Kind: output.Prediction})
	return s
}

// AddFields adds a field like the given one for each layer.
func (s *Setting) AddFields(layers []string, like output.Field) {
	for _, layer := range layers {
		like.Layer = layer
		s.Outputs = append(s.Outputs, like)
	}
}

// AddExceedances adds a field for each threshold of each layer, threshold by threshold.
func (s *Setting) AddExceedances(layers []string, keys *config.Output) {
	for _, threshold := range keys.Thresholds(layers...) {
		own := slices.DeleteFunc(slices.Clone(layers), func(layer string) bool { return !slices.Contains(keys.Thresholds(layer), threshold) })
		s.AddFields(own, output.Field{Kind: output.Exceedance, Number: threshold})
	}
}

// FieldsOf yields the fields of a layer, with their positions in Outputs.
func (s *Setting) FieldsOf(layer int) iter.Seq2[int, output.Field] {
	return func(yield func(int, output.Field) bool) {
		for i := range s.Outputs {
			if s.Outputs[i].Layer == s.Outputs[layer].Layer && !yield(i, s.Outputs[i]) {
				return
			}
		}
	}
}

// Fields implements Problem.
func (s *Setting) Fields() []output.Field { return s.Outputs }

// Blocks implements Problem.
func (s *Setting) Blocks() []float64 { return s.Block }

// Interpolator is a method at work on one part of the data.
type Interpolator interface {
	// Predict sets the part's fields, with one value for each of the placed targets. Fields has an entry for each of
	// the targets' steps, which is like Setting.Outputs.
	Predict(ctx context.Context, targets *Placed, fields [][][]float64, tally *tile.Tally) error
	Validate(ctx context.Context, folds *Folds) (*LeftOut, error)
	Close()
}

// Pointwise is the Predictor of every method that treats each target on its own.
type Pointwise struct {
	*Setting
	Parts []Interpolator
}

func (p *Pointwise) Compute(ctx context.Context, task *tile.Task) (_ *tile.Result, err error) {
	defer fault.Recover(&err)
	result := &tile.Result{}
	targets := p.Place(task, &result.Tally)
	defer targets.Release()
	result.Values = make([][]float64, len(targets.Steps)*len(p.Outputs))
	fields := slices.Collect(slices.Chunk(result.Values, len(p.Outputs)))
	if targets.Len() > 0 {
		for _, part := range p.Parts {
			if err := part.Predict(ctx, targets, fields, &result.Tally); err != nil {
				return nil, err
			}
		}
	}
	for i, values := range result.Values {
		switch p.Outputs[i%len(p.Outputs)].Kind {
		case output.Prediction:
			result.Tally.Count(CountClamped, Clamp(values, p.Bounds))
		case output.Quantile:
			Clamp(values, p.Bounds)
		}
		result.Values[i] = targets.Expand(values)
		result.Tally.Count(CountClamped, HoldWithin(task.Bounds, 0, p.Outputs[i%len(p.Outputs)], result.Values[i]))
	}
	return result, nil
}

func (p *Pointwise) Validate(ctx context.Context, part int, folds *Folds) (_ *LeftOut, err error) {
	defer fault.Recover(&err)
	out, err := p.Parts[part].Validate(ctx, folds)
	if err != nil {
		return nil, err
	}
	for _, values := range out.Prediction {
		out.Tally.Count(CountClamped, Clamp(values, p.Bounds))
	}
	return out, nil
}

func (p *Pointwise) Close() {
	for _, part := range p.Parts {
		part.Close()
	}
}

func Clamp(values, bounds []float64) (clamped int) {
	if bounds == nil {
		return 0
	}
	for i, v := range values {
		if v < bounds[0] || v > bounds[1] {
			values[i] = min(max(v, bounds[0]), bounds[1])
			clamped++
		}
	}
	return clamped
}

// HoldWithin applies the targets' own bounds to a field's values, which start at some target. It counts the predictions
// that it moved.
func HoldWithin(bounds tile.Bounds, first int, field output.Field, values []float64) (clamped int) {
	for i := 0; !bounds.IsZero() && i < len(values); i++ {
		switch own := bounds.At(first + i); {
		case field.Kind == output.Prediction:
			clamped += Clamp(values[i:i+1], own[:])
		case field.Kind == output.Quantile:
			Clamp(values[i:i+1], own[:])
		case field.Kind != output.Exceedance || math.IsNaN(values[i]):
		case field.Number >= own[1]:
			values[i] = 0
		case field.Number < own[0]:
			values[i] = 1
		}
	}
	return clamped
}

func NoValues(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// SpareGroups saves each tile from growing its lists anew.
var SpareGroups = sync.Pool{New: func() any { return new(astpsm.Groups) }}

func Ungrouped(groups *astpsm.Groups, targets int) int {
	_, grouped := groups.Lists()
	return targets - len(grouped)
}
