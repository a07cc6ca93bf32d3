package run_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/write/output"
)

// newRun kriges between x = 0 and x = 4, where the values rise as x does.
func newRun(t *testing.T, keys string) *run.Run {
	t.Helper()
	keys += `
		model.space = { shape = "linear", psill = 1, range = 1 }
		target.points = "points.csv"
		output.files = "out.csv"`
	job := jobtest.Job(t, keys, "x,y,v\n0,0,0\n1,0,1\n4,0,4\n", map[string]string{"points.csv": "x,y\n3.5,0\n0.25,0\n2.5,0\n", "out.csv": "earlier"})
	study, targets := jobtest.Study(t, job)
	log := notes.New(notes.Listener{})
	planned, err := plan.New(t.Context(), study, targets, nil, log)
	need.NoError(t, err)
	predictors := planned.Problem.Open(study.Engines, log)
	t.Cleanup(predictors[0].Close)
	return &run.Run{Plan: planned, Predictors: predictors, Log: log}
}

func written(t *testing.T, r *run.Run) string {
	t.Helper()
	text, err := os.ReadFile(r.Job.Output.Files[0])
	need.NoError(t, err)
	return string(text)
}

func TestARunWritesWhatItCollectsAndLeavesNoCheckpoint(t *testing.T) {
	r := newRun(t, "")
	r.Resume = true // so that even a quick run keeps its tiles
	var collected []float64
	r.Collect = func(tile output.Tile) { collected = append(collected, tile.Values[0]...) }
	outcome, err := r.Execute(t.Context())
	need.NoError(t, err)
	gstat.Agree(t, "collected", collected, []float64{3.5, 0.25, 2.5}, 1e-9)
	var stored []float64
	for _, line := range strings.Fields(written(t, r))[1:] {
		value, err := strconv.ParseFloat(strings.Split(line, ",")[2], 64)
		need.NoError(t, err)
		stored = append(stored, value)
	}
	gstat.Agree(t, "written", stored, collected, 1e-9)
	if outcome.Targets != 3 || outcome.Missing != 0 || outcome.Tiles["go"] != 1 || !slices.Equal(outcome.Files, r.Job.Output.Files) {
		t.Errorf("the outcome is %+v", outcome)
	}
	if _, err := os.Stat(plan.CheckpointPath(r.Job)); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the checkpoint is left: %v", err)
	}
}

func TestTargetsWithoutAValueAreCountedByCause(t *testing.T) {
	outcome, err := newRun(t, "neighbours.max_distance = 1").Execute(t.Context())
	need.NoError(t, err)
	explained := 0
	for _, count := range outcome.Causes {
		explained += count
	}
	if outcome.Missing != 1 || explained != 1 {
		t.Errorf("the outcome is %+v", outcome)
	}
}

func TestAMapWithoutAnyValueReplacesNothing(t *testing.T) {
	r := newRun(t, "neighbours.max_distance = 0.1")
	if _, err := r.Execute(t.Context()); !errors.Is(err, fault.ErrInput) || written(t, r) != "earlier" {
		t.Errorf("error %v, and the file holds %q", err, written(t, r))
	}
}

func TestACancelledRunKeepsItsTilesAndTheEarlierOutput(t *testing.T) {
	r := newRun(t, "")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.Resume, r.Collect = true, func(output.Tile) { cancel() }
	if _, err := r.Execute(ctx); !errors.Is(err, context.Canceled) || written(t, r) != "earlier" {
		t.Fatalf("error %v, and the file holds %q", err, written(t, r))
	}
	r.Collect = nil
	outcome, err := r.Execute(t.Context())
	need.NoError(t, err)
	if outcome.Tiles["go"] != 0 || written(t, r) == "earlier" {
		t.Errorf("the second run computed %v, and wrote %q", outcome.Tiles, written(t, r))
	}
}
