package schedule

import (
	"context"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/run/tile"
)

type panicking struct{ inLoop bool }

func (panicking) Name() string { return "panicking" }
func (panicking) Slots() int   { return 1 }

func (p panicking) Compute(ctx context.Context, _ *tile.Task) (*tile.Result, error) {
	if p.inLoop {
		return nil, parallel.Chunks(ctx, 64, 1, func(int, int) { panic("out of its depth") })
	}
	panic("out of its depth")
}

func TestAPanicInAWorkerComesBackAsAnError(t *testing.T) {
	for _, worker := range []panicking{{inLoop: false}, {inLoop: true}} {
		_, err := Run(t.Context(), Work{Tiles: 2, Task: func(int) (*tile.Task, error) { return &tile.Task{}, nil }}, []tile.Worker{worker})
		if err == nil || !strings.Contains(err.Error(), "out of its depth") {
			t.Errorf("error %v", err)
		}
	}
}
