package method

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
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

func newSetting(job *config.Job, data *dataset.Dataset, request Request) Setting {
	s := Setting{Frame: &data.Sets[0].Frame, Trend: data.Trend(), Layers: len(data.Layers)}
	if len(request.Block) > 0 {
		s.Block = request.Block
	}
	if len(job.Output.Bounds) > 0 {
		s.Bounds = job.Output.Bounds
	}
	s.addFields(data.LayerNames(), output.Field{Kind: output.Prediction})
	return s
}

// addFields adds a field like the given one for each layer. A layer's fields thus lie Layers apart.
func (s *Setting) addFields(layers []string, like output.Field) {
	for _, layer := range layers {
		like.Layer = layer
		s.Outputs = append(s.Outputs, like)
	}
}

// Fields implements Problem.
func (s *Setting) Fields() []output.Field { return s.Outputs }

// Blocks implements Problem.
func (s *Setting) Blocks() []float64 { return s.Block }

// interpolator is a method at work on one part of the data.
type interpolator interface {
	// predict sets the part's fields, with one value for each of the placed targets. Fields has an entry for each of
	// the targets' steps, which is like Setting.Outputs.
	predict(ctx context.Context, targets *placed, fields [][][]float64, tally *tile.Tally) error
	validate(ctx context.Context, folds *Folds) (*LeftOut, error)
	close()
}

// predictor is the Predictor of every method that treats each target on its own.
type predictor struct {
	*Setting
	parts []interpolator
}

func (p *predictor) Compute(ctx context.Context, task *tile.Task) (_ *tile.Result, err error) {
	defer fault.Recover(&err)
	result := &tile.Result{}
	targets := p.place(task, &result.Tally)
	defer targets.release()
	result.Values = make([][]float64, len(targets.steps)*len(p.Outputs))
	fields := slices.Collect(slices.Chunk(result.Values, len(p.Outputs)))
	if targets.Len() > 0 {
		for _, part := range p.parts {
			if err := part.predict(ctx, targets, fields, &result.Tally); err != nil {
				return nil, err
			}
		}
	}
	for i, values := range result.Values {
		switch p.Outputs[i%len(p.Outputs)].Kind {
		case output.Prediction:
			result.Tally.Count(countClamped, clamp(values, p.Bounds))
		case output.Quantile:
			clamp(values, p.Bounds)
		}
		result.Values[i] = targets.spread(values)
	}
	return result, nil
}

func (p *predictor) Validate(ctx context.Context, part int, folds *Folds) (_ *LeftOut, err error) {
	defer fault.Recover(&err)
	out, err := p.parts[part].validate(ctx, folds)
	if err != nil {
		return nil, err
	}
	for _, values := range out.Prediction {
		out.Tally.Count(countClamped, clamp(values, p.Bounds))
	}
	return out, nil
}

func (p *predictor) Close() {
	for _, part := range p.parts {
		part.close()
	}
}

func clamp(values, bounds []float64) (clamped int) {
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

func noValues(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// spareGroups saves each tile from growing its lists anew.
var spareGroups = sync.Pool{New: func() any { return new(astpsm.Groups) }}

func ungrouped(groups *astpsm.Groups, targets int) int {
	_, grouped := groups.Lists()
	return targets - len(grouped)
}
