package krigo

import (
	"context"

	"github.com/krigo/krigo/internal/cluster"
	"github.com/krigo/krigo/internal/schedule"
	"github.com/krigo/krigo/internal/tile"
)

// distribute has every tile computed, by the local workers and those of other ranks, or read from the checkpoint.
// It delivers the results in order.
func (s *study) distribute(ctx context.Context, tiles *tiling, local []*worker, deliver func(index int, result *tile.Result) error) error {
	run := schedule.Run
	if len(s.job.Output.Files) > 0 {
		if err := s.openCheckpoint(tiles); err != nil {
			return err
		}
		run = s.checkpoint.Run
	} else if s.options.Resume {
		return s.job.Errorf("output.files", "missing, so no finished tiles were kept; name a file, or do not resume")
	}
	workers := asTileWorkers(local)
	if ranks := cluster.From(ctx); ranks != nil {
		for i, w := range workers {
			workers[i] = named{w, ranks.Label(w.Name())}
		}
		remote, err := s.enlistRanks(ctx, ranks)
		if err != nil {
			return err
		}
		workers = append(workers, remote...)
		s.lap("send")
	}
	counts, err := run(ctx, schedule.Work{
		Tiles:   tiles.tiles(),
		Task:    func(index int) (*tile.Task, error) { return tiles.task(index), nil },
		Deliver: deliver,
		Warn:    func(message string) { s.warnf("%s", message) },
	}, workers)
	s.shares = map[string]int{}
	for i, count := range counts {
		s.shares[workers[i].Name()] = count
	}
	return err
}

// named is a worker under a name that no other has.
type named struct {
	tile.Worker
	name string
}

func (n named) Name() string { return n.name }

func asTileWorkers(local []*worker) (workers []tile.Worker) {
	for _, w := range local {
		name := w.Name()
		if w.session != nil {
			name = w.session.Device.ID + " " + name
		}
		workers = append(workers, named{w, name})
	}
	return workers
}
