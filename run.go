package krigo

import (
	"context"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/cluster"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
)

// run is Run, and also fills prediction unless that is nil.
func run(ctx context.Context, job *config.Job, options Options, prediction *Prediction) (summary *Summary, _ error) {
	s := &study{job: job, options: options}
	defer s.end()
	defer func() { s.closeCheckpoint(summary != nil) }()
	if err := s.begin(ctx, job.Output.Files); err != nil {
		return nil, err
	}
	targets, err := s.readTargets(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(cluster.From(ctx).Neighbours()); err != nil {
		return nil, err
	}
	reported := slices.ContainsFunc(job.Output.Files, output.IsReport)
	s.problem.Variance = s.problem.Kriging && (job.Output.Variance || reported)
	layout := s.layout(targets)
	writer, err := output.Create(job.Output.Files, job.Inputs(), layout)
	if err != nil {
		return nil, err
	}
	defer writer.Abort()
	s.tell(writer.Notices(), nil)
	if err := s.fit(ctx, reported); err != nil {
		return nil, err
	}
	s.chooseRules(targets.places())

	workers := openWorkers(s.problem, s.engines)
	defer closeWorkers(workers)
	tiles, total := newTiling(targets, s.problem), targets.places()*targets.steps()
	prediction.start(&layout, tiles)
	var tally tile.Tally
	missing := 0
	err = s.distribute(ctx, tiles, workers, func(index int, result *tile.Result) error {
		step, from, to := tiles.span(index)
		if tally.Add(result.Tally); lacksValues(result.Tally) {
			missing += countIncomplete(result.Values[:s.problem.Layers])
		}
		if prediction.add(&layout, result.Values); options.Progress != nil {
			options.Progress(step*targets.places()+to, total)
		}
		return writer.Write(output.Tile{Time: step, First: from, Values: result.Values})
	})
	if err != nil {
		return nil, err
	}
	s.lap("predict")

	summary = s.summarise(total, missing, tally)
	if reported {
		if err := s.writeReport(ctx, writer, targets, workers[0], summary); err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := writer.Commit(); err != nil {
		return nil, err
	}
	s.lap("write")
	summary.Course, summary.Files = s.course(), writer.Paths()
	return summary, nil
}

func (s *study) layout(t *targets) output.Layout {
	d, p := s.data, s.problem
	layout := output.Layout{Grid: t.grid, X: d.Names.X, Y: d.Names.Y, Time: d.Names.Time, EPSG: d.EPSG, Geographic: d.Geographic}
	if t.points != nil {
		layout.Points = &output.Points{X: t.points.x, Y: t.points.y, Header: t.points.header, Row: t.points.row}
	}
	for _, time := range t.times {
		layout.Times = append(layout.Times, output.Time{Label: d.Clock.Label(time), Instant: d.Clock.Instant(time), Number: time})
	}
	for field := range p.fields() {
		f := output.Field{Layer: d.Layers[field%p.Layers].Name}
		if field >= p.Layers && p.Kriging {
			f.Kind, f.ReportOnly = output.Variance, !s.job.Output.Variance
		} else if field >= p.Layers {
			f.Kind = output.Power
		}
		layout.Fields = append(layout.Fields, f)
	}
	return layout
}

func (p *Prediction) start(layout *output.Layout, tiles *tiling) {
	if p == nil {
		return
	}
	if p.Grid = layout.Grid != nil; p.Grid {
		p.X = tiles.columns
		for row := range layout.Grid.Rows {
			p.Y = append(p.Y, layout.Grid.Y(row))
		}
	} else {
		p.X, p.Y = layout.Points.X, layout.Points.Y
	}
	for _, time := range layout.Times {
		p.Times = append(p.Times, time.Label)
	}
	for _, field := range layout.Fields {
		if field.Kind == output.Prediction {
			p.Layers = append(p.Layers, Layer{Name: field.Layer})
		}
	}
}

func (p *Prediction) add(layout *output.Layout, values [][]float64) {
	if p == nil {
		return
	}
	for i, field := range layout.Fields {
		layer := &p.Layers[i%len(p.Layers)]
		if to := []*[]float64{&layer.Prediction, &layer.Variance, &layer.Power}[field.Kind]; !field.ReportOnly {
			*to = append(*to, values[i]...)
		}
	}
}
