// Package jobtest takes a small job through the first steps of a run, for the tests of the later ones.
package jobtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
)

// Job parses a job for the Go engine in a new folder. It reads the table, and may name the other files.
func Job(t testing.TB, keys, table string, files map[string]string) *config.Job {
	t.Helper()
	folder := t.TempDir()
	need.NoError(t, os.WriteFile(filepath.Join(folder, "data.csv"), []byte(table), 0o600))
	for name, text := range files {
		need.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	job, err := config.Parse(filepath.Join(folder, "job.toml"), []byte("data.file = 'data.csv'\ncompute.device = 'go'\n"+keys))
	need.NoError(t, err)
	return job
}

// Study reads a job's data and targets, and fits its method.
func Study(t testing.TB, job *config.Job) (plan.Study, *target.Targets) {
	t.Helper()
	e, err := pipeline.New(t.Context(), job, pipeline.Options{})
	need.NoError(t, err)
	t.Cleanup(e.Close)
	study := e.Study
	study.Engines = engine.Engines{nil}
	targets, err := target.Read(t.Context(), job, study.Data, nil, notes.New(notes.Listener{}))
	need.NoError(t, err)
	return study, targets
}
