package krigo

import (
	"context"

	"github.com/krigo/krigo/internal/schedule"
	"github.com/krigo/krigo/internal/tile"
)

// distribute has every tile computed, and delivers the results in order.
func (s *study) distribute(ctx context.Context, tiles *tiling, local []*worker, deliver func(index int, result *tile.Result) error) error {
	var workers []tile.Worker
	for _, w := range local {
		workers = append(workers, w)
	}
	_, err := schedule.Run(ctx, schedule.Work{
		Tiles:   tiles.tiles(),
		Task:    func(index int) (*tile.Task, error) { return tiles.task(index), nil },
		Deliver: deliver,
		Warn:    func(message string) { s.warnf("%s", message) },
	}, workers)
	return err
}
