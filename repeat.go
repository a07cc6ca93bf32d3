package krigo

import (
	"path/filepath"
	"slices"

	"github.com/krigo/krigo/internal/output"
)

// repeatingJob is the job with every guess and choice filled in, for the folder of the report.
func (s *study) repeatingJob(t *targets) string {
	job := *s.job
	job.Version, job.Data = 1, s.data.Resolved
	if clock := s.data.Clock; clock != nil {
		job.Model.TimeUnit = clock.Unit()
	}
	if parts := s.problem.Parts; s.problem.Kriging {
		if s.sharesModel() {
			job.Model = s.modelKeys(s.fits[0].Model)
		}
		if !slices.ContainsFunc(parts, func(p part) bool { return p.Rule != parts[0].Rule }) {
			job.Neighbours = ruleKeys(parts[0].Rule, s.data.Clock != nil)
		}
	}
	if g := t.grid; g != nil && job.Target.Like == "" {
		job.Target.Extent, job.Target.Size, job.Target.Cell = []float64{g.XMin, g.YMin, g.XMax, g.YMax}, []int{g.Columns, g.Rows}, 0
	}
	return job.TOML(filepath.Dir(job.Output.Files[slices.IndexFunc(job.Output.Files, output.IsReport)]))
}
