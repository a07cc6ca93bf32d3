// Package choose settles what a job leaves to krigo, and returns its fitted method.
package choose

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/idw"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/method/simulation"
)

// Method fits the job's method. A nil session is the Go engine.
func Method(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, log *notes.Log) (method.Method, error) {
	if err := checkSearch(job, data); err != nil {
		return nil, err
	}
	if isIDW(job) {
		return idw.New(job, data), nil
	}
	defer log.Lap("fit")
	if job.Data.Categorical {
		return kriging.NewClasses(ctx, session, job, data, log)
	}
	if job.Method == "simulation" {
		return simulation.New(ctx, session, job, data, log)
	}
	if len(data.SecondarySets) > 0 {
		return kriging.NewCokriging(ctx, session, job, data, log)
	}
	return kriging.New(ctx, session, job, data, log)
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
