package simulation

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/run/spool"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/model"
)

// gathering collects the batches of a simulation, and then gives its fields. It is for one goroutine.
type gathering struct {
	problem *problem
	totals  []*batchSummary // by layer, without realisations
	count   int             // of the realisations so far
	kept    *spool.Spool    // realisation by realisation, and within one layer by layer
}

func (p *problem) Gather(folder string) (method.Gathering, error) {
	kept, err := spool.New(folder, p.Kept*p.Layers*p.targets())
	if err != nil {
		return nil, fault.Keyf("output.realisations", "%w; make room there, or set this to false for the summaries alone", err)
	}
	return &gathering{problem: p, totals: make([]*batchSummary, p.Layers), kept: kept}, nil
}

// Close frees the realisations.
func (g *gathering) Close() { g.kept.Close() }

// Add takes the batches in their order, and keeps some of their memory.
func (g *gathering) Add(batch int, result *tile.Result) error {
	p := g.problem
	first, count, _ := p.batch(batch)
	for layer, columns := range slices.Collect(slices.Chunk(result.Values, len(result.Values)/p.Layers)) {
		summary := p.summaryOf(columns)
		for r, values := range summary.realisations {
			if err := g.kept.Write(g.startOf(first+r, layer), values); err != nil {
				return err
			}
		}
		total := g.totals[layer]
		if total == nil {
			g.totals[layer] = &batchSummary{values: summary.values, scores: summary.scores, exceeding: slices.Clone(summary.exceeding)}
			continue
		}
		total.values.merge(g.count, summary.values, count)
		total.scores.merge(g.count, summary.scores, count)
		for t, exceeding := range summary.exceeding {
			floats.Add(total.exceeding[t], exceeding)
		}
	}
	g.count += count
	return nil
}

func (g *gathering) startOf(realisation, layer int) int {
	return (realisation*g.problem.Layers + layer) * g.problem.targets()
}

// Fields returns those of some places of a sheet, once all the batches are in.
func (g *gathering) Fields(sheet, from, to int) ([][]float64, error) {
	p := g.problem
	from, to = sheet*p.Places+from, sheet*p.Places+to
	fields := make([][]float64, len(p.Outputs))
	for i, field := range p.Outputs {
		layer := slices.IndexFunc(p.Outputs, func(first output.Field) bool { return first.Layer == field.Layer })
		total, values := g.totals[layer], make([]float64, to-from)
		switch field.Kind {
		case output.Prediction:
			copy(values, total.values.mean[from:to])
		case output.Variance:
			floats.ScaleTo(values, g.perDegreeOfFreedom(), total.values.squares[from:to])
		case output.Quantile:
			g.quantiles(values, layer, from, field.Number)
			method.HoldWithin(p.OwnBounds, from, field, values)
		case output.Exceedance:
			for j, exceeding := range total.exceeding[slices.Index(p.Thresholds, field.Number)][from:to] {
				values[j] = exceeding / float64(g.count)
			}
		default:
			if err := g.kept.Read(g.startOf(int(field.Number)-1, layer)+from, values); err != nil {
				return nil, err
			}
		}
		fields[i] = values
	}
	return fields, nil
}

func (g *gathering) perDegreeOfFreedom() float64 { return 1 / float64(max(1, g.count-1)) }

// quantiles need no stored realisation, since a target's scores are normal: two moments say all, and say it with
// less sampling error than the order of the realisations would.
func (g *gathering) quantiles(values []float64, layer, from int, probability float64) {
	scores, to := g.totals[layer].scores, from+len(values)
	k := transform.Kriged{Mean: scores.mean[from:to], Variance: floats.ScaleTo(values, g.perDegreeOfFreedom(), scores.squares[from:to])}
	copy(values, g.problem.modelOf(layer).transform.Back(transform.Unbounded).Of(k).Quantile(probability))
	method.Clamp(values, g.problem.Bounds)
}

// layerModel is how one layer was simulated.
type layerModel struct {
	model     *model.Model
	transform *transform.Transform
}

func (p *problem) modelOf(layer int) layerModel {
	for _, part := range p.Kriging.Parts {
		for g := range part.Groups {
			if i := slices.Index(part.Groups[g].Layers, layer); i >= 0 {
				return layerModel{&part.Groups[g].Model, &part.Groups[g].Transforms[i]}
			}
		}
	}
	panic("method: a layer is in no group")
}
