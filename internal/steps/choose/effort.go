package choose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/simulation"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/ostkim"
)

// Past so many observations a system is likely to be solved by iteration.
const largeSystem = 4000

// Effort says what a call is about to do.
type Effort struct {
	Fits    bool
	Targets int  // over all sheets; 0 for none
	Tests   bool // cross-validation, or the report with its own
}

// WorkOf estimates a call's work from sizes alone, before anything is fitted. It need only tell half a second from ten.
func WorkOf(job *config.Job, data *dataset.Dataset, effort Effort) engine.Work {
	layers := float64(max(len(data.Layers)+len(data.Secondary), len(data.Classes)))
	given := job.GivenModel(data.Timed())
	fits := !isIDW(job) && given.Validate() != nil
	// A fit may choose a transform, which needs the variance.
	variance := !isIDW(job) && (fits || effort.Tests || job.Output.Variance || len(job.Output.Quantiles)+len(job.Output.Thresholds(data.LayerNames()...)) > 0)
	n, targets := float64(data.Observations()), float64(effort.Targets)
	if effort.Tests {
		targets += 4 * n
	}
	count := method.MostNeighbours(method.GivenChoice(job.Neighbours, data.Sets[0]).Rule(job.Neighbours), data.Sets[0])
	var seconds float64
	if effort.Fits && fits {
		seconds += (0.05 + 8e-4*min(n, 4000)) * float64(1+len(data.Secondary)) // the parameters of cokriging grow with the square
	}
	if targets > 0 {
		seconds += mappingSeconds(job, n, float64(count), targets, variance)
	}
	shapes := []model.Shape{}
	for _, s := range slices.Concat(given.Space, given.Time, given.Joint) {
		shapes = append(shapes, s.Shape)
	}
	return engine.Work{
		GoSeconds: layers * seconds,
		Kind: fmt.Sprint(cmp.Or(job.Method, "kriging"), shapes, data.Timed(), data.Z != nil || data.Geographic, len(data.Sets[0].Drift),
			len(data.Secondary) > 0, effort.Targets > 0, variance, count > largeSystem),
		NeedsDouble: job.Neighbours.Tolerance > 0 && job.Neighbours.Tolerance < ostkim.DefaultTolerance ||
			job.IDW.Tolerance != nil && *job.IDW.Tolerance < aidw.DefaultTolerance,
	}
}

// mappingSeconds is the Go engine's time for some targets, each served by count of the n observations.
func mappingSeconds(job *config.Job, n, count, targets float64, variance bool) float64 {
	const bulked = 300 // about the pairs that a target costs where far points are summed in bulk
	if isIDW(job) {
		if job.IDW.Tolerance == nil || *job.IDW.Tolerance > 0 {
			count = min(count, bulked)
		}
		return 1e-6*n + targets*(2e-7+2e-9*count)
	}
	systems := 1.0
	if count < n {
		systems = min(targets, 10*n)
	}
	solving := systems * count * count * (5e-9 + 1e-10*count)
	if count > largeSystem {
		solving, count = 3+1e-4*n, bulked
	}
	each := 2e-7 + 5e-9*count
	if variance {
		each += 1e-10 * count * count
	}
	if job.Method == "simulation" {
		each += 1e-5 + 3e-8*float64(cmp.Or(job.Simulation.Realisations, simulation.DefaultRealisations))
	}
	return solving + targets*each
}
