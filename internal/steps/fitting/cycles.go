package fitting

import (
	"cmp"
	"slices"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/cycle"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/modules/stdom"
)

// Periods returns those of a value of model.cycle, in the unit of the times of dated data.
func Periods(data *dataset.Dataset, name string) []float64 {
	const days = 4*365 + 1 // in four years
	start := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	span := data.Clock.At(start.AddDate(0, 0, days)) - data.Clock.At(start)
	return map[string][]float64{"daily": {span / days}, "yearly": {span / 4}, "both": {span / days, span / 4}}[name]
}

// removeCycles takes the job's cycle out of each of a group's layers.
func (f *Fit) removeCycles(job *config.Job, group *Group, set *stdom.Set) error {
	if cmp.Or(job.Model.Cycle, "none") == "none" {
		return nil
	}
	if !f.data.Timed() || !f.data.Clock.Dated() {
		return job.Errorf(tableOf(job, f.namesOf(set)[0])+".cycle", "needs dates to tell the day and the year; name their column in data.time, or remove this key")
	}
	for i, values := range group.Values {
		own := cycle.Fit(set, values, Periods(f.data, job.Model.Cycle))
		group.Cycles, group.Values[i] = append(group.Cycles, own), slices.Clone(values)
		own.AddTo(group.Values[i], -1, func(o int) float64 { return set.Times[set.Step[o]] })
	}
	return nil
}

// CyclesByLayer has nil for a layer without a cycle.
func (g *Group) CyclesByLayer() []*cycle.Cycle {
	cycles := make([]*cycle.Cycle, len(g.Layers))
	copy(cycles, g.Cycles)
	return cycles
}
