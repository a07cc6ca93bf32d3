// Package method is the interface of the ways to predict, and what they share. The packages below it implement it,
// and nothing but package choose asks which one a job uses.
//
// A method goes through three stages, and each is left unchanged by the next:
//
//	Method     the data and what was fitted to it
//	Problem    that, with every choice made for some targets: plain data, which travels to other ranks
//	Predictor  that, at work on one device
//
// All are safe for concurrent use.
package method

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Method is a job's way to predict, fitted to its data.
type Method interface {
	// Models returns what was fitted, or nil if the method has no model. With withBins each has its sample variogram.
	Models(ctx context.Context, session *host.Session, withBins bool) (fitting.Models, error)
	// Prepare makes the choices that are still open. The first call may solve a system, to see that its choice works.
	Prepare(ctx context.Context, request Request, log *notes.Log) (Problem, error)
}

// Request is what a Problem is for.
type Request struct {
	Times []float64 // at which each target is predicted; none for spatial data, or points with times of their own
	Block []float64 // nil for points
	// Targets are those that the fields above describe. Only an Ensemble needs more of them.
	Targets *target.Targets

	// Report asks for the fields that a report shows even where the job writes none, such as the variance.
	Report bool
	// Validation says that the Problem serves cross-validation alone.
	Validation bool
	// Trial says that the Problem serves a choice among models, which must be quick.
	Trial bool
	// Scores says that only the predictions on the model's scale are wanted.
	Scores bool
	// Quickest says that an exact solution from all the data is worth no more time than one by iteration.
	Quickest bool

	// Choices, where set, are those of an earlier run that this one continues.
	Choices []Choice

	Engines engine.Engines
	Ranks   int // the processes that share this machine's memory, at least 1
}

// Problem is all that a worker needs besides its tiles: no files, and nothing left to fit or choose.
// Each implementation is registered with gob.
type Problem interface {
	// Title names the method for people to read, as in "space-time kriging".
	Title() string
	// Neighbourhood says in words which observations serve a target.
	Neighbourhood() string
	// Fields lists the values of a target. The first are the predictions, one a layer.
	Fields() []output.Field
	// Blocks is the size of the block around each target, or nil for points.
	Blocks() []float64
	// Choices tells, for each of the Dataset's Sets, what was chosen where the job left it open.
	Choices() []Choice
	// Fix sets the keys of a job so that it makes the same choices, as far as a job can.
	Fix(job *config.Job)
	// TileShape suits tiles to the cost of a target. It depends on nothing but the Problem and the sizes, so that any
	// device or rank computes the same tiles.
	TileShape(places, sheets int) tile.Shape

	// Open returns one Predictor an engine. They do their costly preparation at their first use, and tell log of it.
	Open(engines engine.Engines, log *notes.Log) []Predictor
	// Account tells the user what a tally holds, and returns the counts of missing values by cause.
	Account(tally tile.Tally, log *notes.Log) (causes map[string]int)
	// Cure says what would help, given the tally of a run or a validation that yielded no value at all.
	Cure(tally tile.Tally, validation bool) string

	// Rivals are simpler methods to compare with in cross-validation.
	Rivals() []Problem
}

// Predictor computes a Problem on one device.
type Predictor interface {
	Compute(ctx context.Context, task *tile.Task) (*tile.Result, error)
	// Validate predicts some observations of one of the Dataset's Sets, each without its own fold.
	Validate(ctx context.Context, part int, folds *Folds) (*LeftOut, error)
	Close()
}

// Assisted is a Problem that draws on more than its layers. Cross-validation shows whether that was worth it.
type Assisted interface {
	Problem
	// Unassisted is the same method with the layers alone.
	Unassisted() Problem
}

// Extent is the size of a job's map. A Method chooses its solver for that once, so that no later call changes the map.
type Extent struct {
	Places int // at one time, over all levels
	Times  int
}

// ExtentOf takes nil for targets that cannot be read, and then assumes the default grid.
func ExtentOf(targets *target.Targets) Extent {
	if targets == nil {
		return Extent{Places: target.DefaultPlaces}
	}
	return Extent{Places: targets.Places() * max(1, len(targets.Levels)), Times: len(targets.Times)}
}
