package krigo

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/modules/stdom"
)

// pose makes a problem of the sets, as yet without models and neighbourhoods.
func (s *study) pose(sets []*stdom.Set, describe func(row int) string) error {
	job, d := s.job, s.data
	p := &problem{
		Layers: len(d.Layers), Kriging: true, Variance: job.Output.Variance, Log: job.Model.Transform == "log",
		Trend: [2]bool{d.TrendX, d.TrendY},
	}
	if len(job.Output.Bounds) > 0 {
		p.Bounds = job.Output.Bounds
	}
	for layer, column := range d.Layers {
		if !slices.ContainsFunc(sets, func(set *stdom.Set) bool { return slices.Contains(set.Layers, layer) }) {
			return job.Errorf("data.value", "%s has no value in any row; leave it out", spelling.Quote(column.Name))
		}
		if row := slices.IndexFunc(column.Values, func(v float64) bool { return p.Log && v <= 0 }); row >= 0 {
			return job.Errorf("model.transform", "%s has %s = %g, which has no logarithm; remove the transform, or give values above 0",
				describe(row), column.Name, column.Values[row])
		}
	}
	for _, set := range sets {
		p.Parts = append(p.Parts, part{Set: set, Observed: set.Values})
		if p.Trend != [2]bool{} {
			sites := set.AsTargets(indices.Below(set.Len())).Points
			set.Drift = appendTrend(slices.Clone(set.Drift), sites, p.Trend)
		}
		if p.Log {
			set.Values = logarithms(set.Values)
		}
	}
	if s.problem = p; weighs(job) {
		p.useWeighting(job)
	}
	return s.checkDrift()
}

func logarithms(layers [][]float64) (logs [][]float64) {
	for _, values := range layers {
		logs = append(logs, make([]float64, len(values)))
		for i, v := range values {
			logs[len(logs)-1][i] = math.Log(v)
		}
	}
	return logs
}

// checkDrift refuses a drift that would make every system singular.
func (s *study) checkDrift() error {
	var names []string
	for _, drift := range s.data.Drift {
		names = append(names, drift.Name)
	}
	for axis, name := range []string{s.data.Names.X, s.data.Names.Y} {
		if s.problem.Trend[axis] {
			names = append(names, name)
		}
	}
	for _, part := range s.problem.Parts {
		for d, values := range part.Set.Drift {
			if slices.Min(values) == slices.Max(values) {
				return s.job.Errorf("data.drift", "%s is the same for every observation, so it explains nothing; remove it", spelling.Quote(names[d]))
			}
		}
	}
	return nil
}
