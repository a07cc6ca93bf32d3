package run

import (
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/steps/plan"
)

// openCheckpoint returns nil for a run that writes no file.
func (r *Run) openCheckpoint() (*checkpoint.Log, error) {
	if len(r.Job.Output.Files) == 0 {
		if r.Resume {
			return nil, r.Job.Errorf("output.files", "missing, so no finished tiles were kept; name a file, or do not resume")
		}
		return nil, nil
	}
	return checkpoint.Open(checkpoint.Options{
		Path: plan.CheckpointPath(r.Job), Resume: r.Resume, Head: r.Head, Changes: r.Changes, Notice: r.Log.Notice, Warn: r.Log.Warn,
	})
}

// closeCheckpoint removes the checkpoint of a run whose outputs are in place, and keeps any other.
func (r *Run) closeCheckpoint(saved *checkpoint.Log, finished bool) {
	switch {
	case saved == nil:
	case finished:
		saved.Remove()
	default:
		if saved.Saved() > 0 {
			r.Log.Noticef("%s keeps %s for --resume", saved.Path, spelling.Count(saved.Saved(), "finished tile"))
		}
		saved.Close()
	}
}
