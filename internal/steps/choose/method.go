// Package choose settles what a job leaves to krigo, and returns its fitted method.
//
// The likelihood of modules/stvmfm proposes, and one held-out test disposes: it leaves out what the map will lack, and
// predicts it with the map's own predictor. A choice leaves the plainer side only for a gain beyond chance.
package choose

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/idw"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/method/simulation"
	"github.com/krigo/krigo/internal/steps/target"
)

// Study is what a choice rests on.
type Study struct {
	Job     *config.Job
	Data    *dataset.Dataset
	Targets *target.Targets // the job's; nil if they cannot be read
	Session *host.Session   // nil for the Go engine
	Log     *notes.Log
}

// Method fits the job's method.
func (s Study) Method(ctx context.Context) (method.Method, error) {
	job, data, extent := s.Job, s.Data, method.ExtentOf(s.Targets)
	if err := checkSearch(job, data); err != nil {
		return nil, err
	}
	if isIDW(job) {
		return idw.New(job, data), nil
	}
	defer s.Log.Lap("fit")
	if len(data.SecondarySets) > 0 {
		return s.cokriging(ctx)
	}
	if job.Data.Categorical {
		var err error
		if s.Data, err = kriging.Indicators(ctx, job, data); err != nil {
			return nil, err
		}
	}
	fit, err := fitting.New(ctx, job, s.Data, s.settle, s.Log)
	switch {
	case err != nil:
		return nil, err
	case job.Data.Categorical:
		return kriging.NewClasses(kriging.New(job, s.Data, fit, extent), data.Layers[0].Name), nil
	case job.Method == "simulation":
		return simulation.New(job, data, fit, extent), nil
	}
	return kriging.New(job, data, fit, extent), nil
}

// checkSearch refuses keys of the search that would have no effect.
func checkSearch(job *config.Job, data *dataset.Dataset) error {
	if job.Neighbours.PerStation > 0 && data.Station == nil {
		return job.Errorf("neighbours.per_station", "the data has no station ids; name their column in data.station")
	}
	if job.Neighbours.Tolerance > 0 && job.Neighbours.TimeScale > 0 {
		return job.Errorf("neighbours.tolerance", "applies only to kriging from all the data, and time_scale asks for the nearest; remove one of them")
	}
	return nil
}

func isIDW(job *config.Job) bool { return job.Method == "idw" || job.Method == "aidw" }
