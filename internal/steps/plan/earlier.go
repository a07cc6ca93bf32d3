package plan

import (
	"cmp"
	"encoding/json"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/target"
)

// CheckpointPath is where a job with outputs keeps its finished tiles.
func CheckpointPath(job *config.Job) string { return job.Output.Files[0] + ".resume" }

// choices is all that a run fitted and chose, as a checkpoint stores it.
type choices struct {
	Asked string          `json:"asked"` // a digest of the keys that the choices complete
	Job   string          `json:"job"`   // a job of just the fitted models, the grid and the times
	Parts []method.Choice `json:"parts"`
	Tile  tile.Shape      `json:"tile"`
}

// Earlier is the unfinished run that a job continues. Its methods take nil for none.
type Earlier struct {
	head    *checkpoint.Head
	choices choices
	adopted bool // the job asks what it asked then, so the choices stand
}

// Recall looks for the checkpoint of a job. It returns the job with the earlier run's fitted models and chosen
// targets, so that going on never depends on fitting or choosing alike. Whether the data is the same shows later.
func Recall(job *config.Job) (*config.Job, *Earlier) {
	head := checkpoint.ReadHead(CheckpointPath(job))
	if head == nil {
		return job, nil
	}
	earlier := &Earlier{head: head}
	job = withPrecisionOf(head, job)
	if head.Version == 1 {
		return withDefaultsOfVersion1(job), earlier
	}
	if json.Unmarshal(head.Choices, &earlier.choices) != nil || earlier.choices.Asked != askedBy(job) {
		return job, earlier
	}
	stored, err := config.Parse("", []byte(earlier.choices.Job))
	if err != nil {
		return job, earlier // it is fitted anew, and the fingerprint tells whether that came out alike
	}
	earlier.adopted = true
	settled := *job
	settled.Model, settled.Models, settled.Fit.Shared = stored.Model, stored.Models, false
	settled.Target.Extent, settled.Target.Size, settled.Target.Cell = stored.Target.Extent, stored.Target.Size, stored.Target.Cell
	settled.Target.Times, settled.Target.Levels = stored.Target.Times, stored.Target.Levels
	return &settled, earlier
}

// withPrecisionOf fixes a precision that the job leaves open, since "auto" may choose otherwise today.
func withPrecisionOf(head *checkpoint.Head, job *config.Job) *config.Job {
	settled, stored := *job, head.Fingerprint[partPrecision]
	for _, precision := range []string{"single", "double"} {
		ofVersion1 := digest.Of(func(w digest.Writer) { w.Text(precision) })
		if cmp.Or(job.Compute.Precision, "auto") == "auto" && (stored == precision || stored == ofVersion1) {
			settled.Compute.Precision = precision
		}
	}
	return &settled
}

// openKeys are those of a job that a run completes. They name no file, so a folder may move.
func openKeys(job *config.Job) *config.Job {
	t := job.Target
	return &config.Job{
		Method: job.Method, Data: config.Data{Z: job.Data.Z, Secondary: job.Data.Secondary, Categorical: job.Data.Categorical},
		Model: job.Model, Models: job.Models,
		Target: config.Target{Extent: t.Extent, Size: t.Size, Cell: t.Cell, Times: t.Times, Levels: t.Levels},
	}
}

func askedBy(job *config.Job) string {
	asked := openKeys(job)
	asked.Fit, asked.Neighbours = job.Fit, job.Neighbours
	return digestOfKeys(asked)
}

func digestOfKeys(job *config.Job) string {
	return digest.Of(func(w digest.Writer) { w.Text(job.TOML("")) })
}

func (p *Plan) choices() choices {
	fixed := openKeys(p.FixedJob())
	if fixed.Target.Times.IsZero() {
		for _, time := range p.Targets.Times {
			fixed.Target.Times.At = append(fixed.Target.Times.At, p.Data.Clock.Label(time))
		}
	}
	return choices{Asked: askedBy(p.Job), Job: fixed.TOML(""), Parts: p.Problem.Choices(), Tile: p.Tiling.Shape}
}

func (e *Earlier) choicesFor(p *Plan) []method.Choice {
	switch {
	case e == nil:
		return nil
	case e.head.Version == 1:
		return choicesOfVersion1(p)
	case e.adopted && len(e.choices.Parts) == len(p.Data.Sets):
		return e.choices.Parts
	}
	return nil
}

func (e *Earlier) tileShape(targets *target.Targets) (shape tile.Shape, known bool) {
	switch {
	case e == nil:
		return shape, false
	case e.head.Version == 1:
		return tileShapeOfVersion1(e.head, targets)
	}
	return e.choices.Tile, e.choices.Tile.Places > 0 && e.choices.Tile.Times > 0
}
