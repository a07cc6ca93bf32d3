package run

import (
	"context"

	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
)

// answerZones makes the table of the zones from the tally of the map, or for a kriged map from realisations of their own.
func (r *Run) answerZones(ctx context.Context, writer *output.Writer, tally tile.Tally) (_ *zone.Table, err error) {
	defer r.Log.Lap("zones")
	if r.ZoneProblem != nil {
		if tally, err = r.drawForZones(ctx); err != nil {
			return nil, r.Job.Locate(err)
		}
	}
	table := r.Zones.Table(tally, r.Data.LayerNames(), r.Job.Output, r.Log)
	if r.Job.Zones.Output == "" {
		return table, nil
	}
	return table, writer.Attach(r.Job.Zones.Output, r.Inputs(), table.Features)
}

// drawForZones works on this process's devices alone, since the other ranks hold the problem of the map.
func (r *Run) drawForZones(ctx context.Context) (tally tile.Tally, err error) {
	var workers []tile.Worker
	for i, predictor := range r.ZoneProblem.Open(r.Engines, r.Log) {
		defer predictor.Close()
		workers = append(workers, worker{predictor, engine.Label(r.Engines[i])})
	}
	_, err = schedule.Run(ctx, schedule.Work{
		Tiles: r.ZoneProblem.Batches(), Warn: r.Log.Warn,
		Task: func(batch int) (*tile.Task, error) { return &tile.Task{Batch: batch}, nil },
		Deliver: func(_ int, result *tile.Result) error {
			tally.Add(result.Tally)
			return nil
		},
	}, workers)
	return tally, err
}
