package krigo_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/need"
)

func fourTiles(t *testing.T) (*config.Job, krigo.Options) {
	job := &config.Job{
		Method: "idw", Compute: config.Compute{Device: "go"},
		Output: config.Output{Files: []string{filepath.Join(t.TempDir(), "out.csv")}},
	}
	options := krigo.Options{
		Data: &krigo.Data{
			X: make([]float64, 4), Y: make([]float64, 4), Times: []float64{1, 2, 3, 4},
			Layers: []krigo.Column{{Name: "z", Values: []float64{5, 6, 7, 8}}},
		},
		Points: &krigo.Points{X: []float64{1}, Y: []float64{1}},
	}
	return job, options
}

func TestRunOverPointsResumes(t *testing.T) {
	job, options := fourTiles(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(done, _ int) {
		switch done {
		case 1:
			time.Sleep(2100 * time.Millisecond) // only a long run keeps its tiles
		case 3:
			cancel()
		}
	}
	if _, err := krigo.Run(ctx, job, options); !errors.Is(err, context.Canceled) {
		t.Fatalf("error %v", err)
	}
	checkResumes(t, job, options)
}

// If this fails, a change to what identifies a run has locked users out of the checkpoints that they hold.
func TestCheckpointOfTheFirstReleaseResumes(t *testing.T) {
	job, options := fourTiles(t)
	stored, err := os.ReadFile("testdata/version1.resume")
	need.NoError(t, err)
	need.NoError(t, os.WriteFile(job.Output.Files[0]+".resume", stored, 0o600))
	checkResumes(t, job, options)
}

func checkResumes(t *testing.T, job *config.Job, options krigo.Options) {
	t.Helper()
	options.Progress, options.Resume = nil, true
	got, err := krigo.Predict(t.Context(), job, options)
	need.NoError(t, err)
	if notices := strings.Join(got.Notices, "\n"); !slices.Equal(got.Layers[0].Prediction, []float64{5, 6, 7, 8}) ||
		!strings.Contains(notices, ".resume") || strings.Contains(notices, "no finished tiles") {
		t.Errorf("%v, with the notices:\n%s", got.Layers[0].Prediction, notices)
	}
}
