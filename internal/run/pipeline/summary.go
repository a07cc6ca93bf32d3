package pipeline

import (
	"cmp"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
)

// Course tells how any call went. Here and in Summary the JSON keys are released, and the root package's types of the
// same names document them.
type Course struct {
	Device       string             `json:"device"`
	Precision    string             `json:"precision"`
	Observations int                `json:"observations"`
	Dropped      int                `json:"dropped"`
	Duplicates   int                `json:"duplicates"`
	Seconds      map[string]float64 `json:"seconds"`
	Notices      []string           `json:"notices"`
	Warnings     []string           `json:"warnings"`
	Excluded     int                `json:"excluded"`
}

func newCourse(study plan.Study, log *notes.Log) Course {
	data := study.Data
	return Course{
		Device: study.Engines.Names(), Precision: string(study.Engines.Precision()),
		Observations: data.Observations(), Dropped: data.Missing + data.Dropped, Duplicates: data.Merged, Excluded: data.Excluded,
		Seconds: log.Seconds(), Notices: log.Notices(), Warnings: log.Warnings(),
	}
}

// Summary tells how a run went.
type Summary struct {
	Course
	Method        string `json:"method"`
	Neighbourhood string `json:"neighbourhood"`
	run.Outcome
	Regions    []Region            `json:"regions,omitempty"`
	Variograms []fitting.Variogram `json:"-"`
}

// Region tells how figures over all the targets together vary among a simulation's realisations.
type Region struct {
	Layer string       `json:"layer"`
	Area  float64      `json:"area"`
	Mean  Distribution `json:"mean"`
	Above []Exceedance `json:"above"`

	IsVolume bool `json:"-"` // the Area is one
}

// Exceedance is the share of a Region that exceeds a threshold.
type Exceedance struct {
	Threshold float64      `json:"threshold"`
	Share     Distribution `json:"share"`
}

// Distribution sums up one figure over the realisations.
type Distribution struct {
	Mean   float64 `json:"mean"`
	Low    float64 `json:"q0.05"`
	Median float64 `json:"q0.5"`
	High   float64 `json:"q0.95"`
}

func newSummary(r *run.Run, outcome *run.Outcome) Summary {
	summary := Summary{
		Course: newCourse(r.Study, r.Log), Method: cmp.Or(r.Job.Method, "kriging"), Neighbourhood: r.Problem.Neighbourhood(),
		Outcome: *outcome, Variograms: variogramsOf(r.Models),
	}
	for _, simulated := range outcome.Simulated {
		region := Region{Layer: simulated.Layer, Area: simulated.Area, Mean: Distribution(method.SpreadOf(simulated.Means)), Above: []Exceedance{}}
		region.IsVolume = len(r.Targets.Levels) > 1
		for _, above := range simulated.Above {
			region.Above = append(region.Above, Exceedance{above.Threshold, Distribution(method.SpreadOf(above.Shares))})
		}
		summary.Regions = append(summary.Regions, region)
	}
	return summary
}
