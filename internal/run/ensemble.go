package run

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
)

// collectEnsemble has the batches computed, and then writes their fields. It returns what compute does.
func (c *collector) collectEnsemble(ctx context.Context, ensemble method.Ensemble, compute func(schedule.Work) ([]int, error)) ([]int, error) {
	gathering, err := ensemble.Gather(c.scratchFolder())
	if err != nil {
		return nil, err
	}
	defer gathering.Close()
	counts, err := compute(schedule.Work{
		Tiles: ensemble.Batches(),
		Task:  func(batch int) (*tile.Task, error) { return &tile.Task{Batch: batch}, nil },
		Deliver: func(batch int, result *tile.Result) error {
			c.tally.Add(result.Tally)
			c.Log.Progress(c.total*(batch+1)/ensemble.Batches(), c.total)
			return gathering.Add(batch, result)
		},
	})
	if err != nil {
		return nil, err
	}
	for index := 0; index < c.Tiling.Tiles() && ctx.Err() == nil; index++ {
		extent := c.Tiling.Extent(index)
		fields, err := gathering.Fields(extent.FirstSheet, extent.From, extent.To)
		if err != nil {
			return nil, err
		}
		c.missing += countIncomplete(fields[:len(c.Data.Layers)])
		if err := c.write(extent.FirstSheet, extent.From, fields); err != nil {
			return nil, err
		}
	}
	return counts, ctx.Err()
}

// scratchFolder is beside the outputs if it can be, since the system's own may lie in memory.
func (r *Run) scratchFolder() string {
	if files := slices.Concat(r.Job.Output.Files, r.Job.SideOutputs()); len(files) > 0 {
		if info, err := os.Stat(filepath.Dir(files[0])); err == nil && info.IsDir() {
			return filepath.Dir(files[0])
		}
	}
	return os.TempDir()
}
