// Package run is the last steps of a run: it has the tiles of a plan computed by this machine's devices and by other
// ranks, or read from a checkpoint, and writes them.
package run

import (
	"context"
	"io"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/contour"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report"
)

// Run is a plan, and what carries it out.
type Run struct {
	*plan.Plan
	Predictors []method.Predictor // one for each of the Engines
	Resume     bool
	Collect    func(output.Tile) // if not nil, it sees every tile that is written
	Log        *notes.Log

	contours *contour.Maps // nil without any
}

// Outcome tells how a run went.
type Outcome struct {
	Targets   int             `json:"targets"` // over all sheets
	Missing   int             `json:"missing"` // targets that lack a value in some layer
	Causes    map[string]int  `json:"missing_causes"`
	Files     []string        `json:"files"`
	Tiles     map[string]int  `json:"tiles"` // by device
	Simulated []method.Region `json:"-"`
	Zones     *zone.Table     `json:"zones,omitempty"`

	tally         tile.Tally
	contourLevels map[int][]float64 // by field
}

// Execute writes the job's outputs. They appear together at the end, and after an error none has changed.
func (r *Run) Execute(ctx context.Context) (_ *Outcome, err error) {
	writer, err := output.Create(r.Job.Output.Files, r.Inputs(), r.Targets.Layout(r.Problem.Fields()))
	if err != nil {
		return nil, err
	}
	defer writer.Abort()
	writer.Entitle(r.Job.Output.Title)
	r.Log.Tell(writer.Notices(), nil)
	if r.contours, err = contour.New(r.Job, r.Targets.Layout(r.Problem.Fields()), r.scratchFolder()); err != nil {
		return nil, err
	} else if r.contours != nil {
		defer r.contours.Close()
	}
	saved, err := r.openCheckpoint()
	if err != nil {
		return nil, err
	}
	defer func() { r.closeCheckpoint(saved, err == nil) }()

	outcome, err := r.predict(ctx, writer, saved)
	if err != nil {
		return nil, err
	}
	r.Log.Lap("predict")
	if r.Zones != nil {
		if outcome.Zones, err = r.answerZones(ctx, writer, outcome.tally); err != nil {
			return nil, err
		}
	}
	if r.contours != nil {
		if outcome.contourLevels, err = r.writeContours(ctx, writer); err != nil {
			return nil, err
		}
	}
	if r.Report {
		if err := r.writeReport(ctx, writer, outcome); err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := writer.Commit(); err != nil {
		return nil, err
	}
	r.Log.Lap("write")
	outcome.Files = writer.Paths()
	return outcome, nil
}

func (r *Run) predict(ctx context.Context, writer *output.Writer, saved *checkpoint.Log) (*Outcome, error) {
	workers, err := r.workers(ctx)
	if err != nil {
		return nil, err
	}
	share := schedule.Run
	if saved != nil {
		share = saved.Run
	}
	c := &collector{Run: r, writer: writer, total: r.Targets.Places() * r.Targets.Sheets()}
	compute := func(work schedule.Work) ([]int, error) {
		work.Warn = r.Log.Warn
		return share(ctx, work, workers)
	}
	ensemble, isEnsemble := r.Problem.(method.Ensemble)
	var counts []int
	if isEnsemble {
		counts, err = c.collectEnsemble(ctx, ensemble, compute)
	} else {
		counts, err = compute(schedule.Work{Tiles: r.Tiling.Tiles(), Task: r.Tiling.Task, Deliver: c.deliver})
	}
	if err != nil {
		return nil, r.Job.Locate(err)
	}
	outcome := &Outcome{Targets: c.total, Missing: c.missing, Causes: r.Problem.Account(c.tally, r.Log), Tiles: map[string]int{}, tally: c.tally}
	if isEnsemble {
		outcome.Simulated = ensemble.Regions(c.tally)
	}
	for i, count := range counts {
		outcome.Tiles[workers[i].Name()] = count
	}
	return outcome, r.checkNotEmpty(outcome, c.tally)
}

// checkNotEmpty refuses to write a map without any value. A program that asks for a few points is only warned.
func (r *Run) checkNotEmpty(outcome *Outcome, tally tile.Tally) error {
	lacking := 0
	for _, n := range outcome.Causes {
		lacking += n
	}
	if outcome.Targets == 0 || lacking < outcome.Targets*len(r.Data.Layers) {
		return nil
	}
	err := fault.Inputf("no target got a value; %s", r.Problem.Cure(tally, false))
	if len(r.Job.Output.Files) > 0 {
		return err
	}
	r.Log.Warn(err.Error())
	return nil
}

// writeContours returns their levels, by field.
func (r *Run) writeContours(ctx context.Context, writer *output.Writer) (map[int][]float64, error) {
	defer r.Log.Lap("contours")
	levels, err := r.contours.Levels(r.Log)
	if err != nil || r.Job.Contours.Output == "" {
		return levels, err
	}
	return levels, writer.Attach(r.Job.Contours.Output, r.Inputs(), r.contours.Features(ctx, levels))
}

func (r *Run) writeReport(ctx context.Context, writer *output.Writer, outcome *Outcome) error {
	page, err := report.Assemble(ctx, report.Run{Plan: r.Plan, Predictor: r.Predictors[0], Total: outcome.Targets, Missing: outcome.Missing, Tally: outcome.tally}, r.Log)
	if err != nil {
		return err
	}
	return writer.WriteReport(func(w io.Writer, maps *output.Overview) error {
		page.Maps, page.Zones, page.Contours = maps, outcome.Zones, outcome.contourLevels
		return page.Render(w)
	})
}
