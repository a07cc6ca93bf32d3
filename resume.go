package krigo

import (
	"github.com/krigo/krigo/internal/checkpoint"
	"github.com/krigo/krigo/internal/spelling"
)

const checkpointSuffix = ".resume"

func (s *study) openCheckpoint(tiles *tiling) (err error) {
	s.checkpoint, err = checkpoint.Open(checkpoint.Options{
		Path: s.job.Output.Files[0] + checkpointSuffix, Resume: s.options.Resume, Parts: s.identity(tiles),
		Notice: func(message string) { s.noticef("%s", message) },
		Warn:   func(message string) { s.warnf("%s", message) },
	})
	return err
}

// identity is all that the tiles' values depend on, but for the device: a run may go on with other hardware.
func (s *study) identity(tiles *tiling) map[string]any {
	var data, models, rules []any
	for _, part := range s.problem.Parts {
		data, models, rules = append(data, part.Set), append(models, part.Models), append(rules, part.Rule)
	}
	settings, where := *s.problem, *tiles.targets
	settings.Parts = nil
	var points []any
	if p := where.points; p != nil {
		points, where.points = []any{p.x, p.y, p.times, p.drift}, nil // not the columns that an output only repeats
	}
	return map[string]any{
		"data": data, "model": models, "neighbourhood": rules, "job's settings": settings, "targets": []any{where, points},
		"tiling": tiles.size, "precision": s.engines.precision(),
	}
}

// closeCheckpoint removes the checkpoint of a run whose outputs are in place, and keeps any other.
func (s *study) closeCheckpoint(finished bool) {
	log := s.checkpoint
	switch {
	case log == nil:
	case finished:
		log.Remove()
	default:
		if log.Saved() > 0 {
			s.noticef("%s keeps %s for --resume", log.Path, spelling.Count(log.Saved(), "finished tile"))
		}
		log.Close()
	}
}
