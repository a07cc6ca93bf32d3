package report

import (
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Report is all that the page shows.
type Report struct {
	Title    string // such as the name of the data file
	Version  string // of krigo
	Facts    []Fact // about the run: method, neighbourhood, device, precision, targets
	Warnings []string
	Notices  []string

	StationX, StationY []float64        // the distinct places of the data, in the coordinates of the maps
	Maps               *output.Overview // its fields go to the Layer of their name
	DistanceUnit       string           // such as "m"; may be empty
	TimeUnit           string           // such as "days"; may be empty
	Layers             []Layer
	MapTitle           string            // stands on each map; may be empty
	Zones              *zone.Table       // or nil
	Contours           map[int][]float64 // the levels to draw, by field of the Maps

	Timings []Timing
	Job     string // TOML that repeats the run
}

// Fact is one line of a summary.
type Fact struct{ Name, Value string }

// Timing is the duration of one stage.
type Timing struct {
	Stage   string
	Seconds float64
	Share   float64 // of the whole run
}

// Layer is what the page shows of one value column.
type Layer struct {
	Name   string
	Unit   string    // may be empty
	Values []float64 // the observations; NaN is passed over
	Facts  []Fact    // beside the statistics of Values: missing values, duplicates, the period

	Bins      []stvmfm.Bin  // the sample variogram; in three dimensions, across
	Down      []stvmfm.Bin  // in three dimensions, that down the holes
	Model     *model.Model  // valid, or nil for IDW
	ModelText string        // the model as the job would give it
	Ranking   section.Table // the candidate models, best first
	ModelNote string        // such as "The variogram is that of the logarithms."
	Departure string        // why the model does not follow the sample variogram, if it does not

	ValidationNote string       // what was left out, such as "Each station is left out in turn."
	Caveat         string       // what the validation cannot show
	Validations    []Validation // the run's own method first
	Findings       []Finding    // a verdict that Validations cannot give, as on classes

	Sections []section.Section // the method's own
}

// Validation is the cross-validation of one method.
type Validation struct {
	Method string
	crossval.Residuals
}
