// Package kriging is kriging, cokriging and indicator kriging as methods. It drives modules/astpsm and modules/ostkim,
// and takes their estimates back to the scale of the data.
package kriging

import (
	"cmp"
	"context"
	"encoding/gob"
	"slices"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/idw"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

func init() { gob.Register(&Problem{}) }

// Method is ordinary, simple, universal and space-time kriging.
type Method struct {
	job    *config.Job
	data   *dataset.Dataset
	fit    *fitting.Fit
	extent method.Extent

	mutex  sync.Mutex
	chosen map[bool][]settled // by Request.Quickest, and then by part
}

// New kriges some data under its fitted models. Of the job it takes the neighbours and the outputs.
func New(job *config.Job, data *dataset.Dataset, fit *fitting.Fit, extent method.Extent) *Method {
	return &Method{job: job, data: data, fit: fit, extent: extent, chosen: map[bool][]settled{}}
}

func (k *Method) Models(ctx context.Context, session *host.Session, withBins bool) (fitting.Models, error) {
	if withBins {
		return k.fit.WithBins(ctx, session)
	}
	return k.fit, nil
}

func (k *Method) Prepare(ctx context.Context, request method.Request, log *notes.Log) (method.Problem, error) {
	p := &Problem{Setting: method.NewSetting(k.job, k.data, request), Tolerance: cmp.Or(k.job.Neighbours.Tolerance, ostkim.DefaultTolerance)}
	p.addDistributionFields(k.job, k.data.LayerNames(), request)
	p.ScoresOnly = request.Scores
	for i, set := range k.data.Sets {
		p.Parts = append(p.Parts, Part{Set: set, Groups: k.fit.Parts[i]})
	}
	if err := k.chooseNeighbourhoods(ctx, p, request, log); err != nil {
		return nil, err
	}
	return p, k.job.Locate(p.checkMemory(request))
}

// Problem has exported fields for gob.
type Problem struct {
	method.Setting
	Parts      []Part
	Variance   bool    // whether any field needs it
	Tolerance  float64 // of a solve by iteration
	Name       string  // of a rival; empty for the job's own method
	ScoresOnly bool    // the predictions stay on the model's scale

	isTrial bool
	budget  float64 // of an iteration that may be given up, in seconds
}

// Part is the layers that have values at the same places and times, and so share their neighbourhoods.
type Part struct {
	Set    *stdom.Set // with the values as measured
	Groups []fitting.Group
	Choice method.Choice
	Rule   astpsm.Rule // in plain distance; see ruleOf

	solved []*ostkim.Solution // by group, where the choice of an iteration was tried; nil on another rank
}

// ruleOf is the neighbourhood of a group, whose model may give it a distance of its own.
func (p *Part) ruleOf(group int) astpsm.Rule {
	return p.Choice.Under(&p.Groups[group].Model, p.Rule)
}

func (p *Part) describe() string { return method.DescribeRule(p.ruleOf(0), p.Set) }

// addDistributionFields adds the fields that follow the predictions.
func (p *Problem) addDistributionFields(job *config.Job, layers []string, request method.Request) {
	if job.Output.Variance || request.Report || request.Validation {
		p.AddFields(layers, output.Field{Kind: output.Variance, ReportOnly: !job.Output.Variance})
	}
	for _, probability := range job.Output.Quantiles {
		p.AddFields(layers, output.Field{Kind: output.Quantile, Number: probability})
	}
	p.AddExceedances(layers, &job.Output)
	p.Variance = len(p.Outputs) > p.Layers
}

// TimeScale is the distance that matters as much as one unit of time to a part, for cross-validation by areas.
func (p *Problem) TimeScale(part int) float64 {
	return stvmfm.TimeScale(p.Parts[part].Set, &p.Parts[part].Groups[0].Model)
}

func (p *Problem) Title() string {
	switch first := &p.Parts[0]; {
	case p.Name != "":
		return p.Name
	case first.Set.Timed:
		return "space-time kriging"
	case len(first.Set.Drift) > 0:
		return "kriging with drift"
	case first.Groups[0].Mean != nil:
		return "simple kriging"
	}
	return "ordinary kriging"
}

func (p *Problem) Neighbourhood() string {
	text := p.Parts[0].describe()
	if !slices.ContainsFunc(p.Parts, func(part Part) bool { return part.Choice.Solver != ostkim.Direct }) {
		return text
	}
	if p.Variance {
		return text + ", by iteration, with an approximate variance"
	}
	return text + ", by iteration"
}

func (p *Problem) Choices() (choices []method.Choice) {
	for _, part := range p.Parts {
		choices = append(choices, part.Choice)
	}
	return choices
}

func (p *Problem) Fix(job *config.Job) {
	if choices := slices.Compact(p.Choices()); len(choices) == 1 {
		choices[0].Fix(&job.Neighbours, p.Parts[0].Set)
	}
}

func (p *Problem) TileShape(places, sheets int) tile.Shape {
	if first := &p.Parts[0]; first.Choice.Solver == ostkim.Panel {
		return p.PanelTileShape(places, sheets, first.Set)
	}
	var cost float64
	for _, part := range p.Parts {
		n := method.TypicalStations(part.Rule, part.Set)
		if part.Choice.Solver != ostkim.Direct {
			n = method.DefaultPoints // it costs about as much
		}
		each := 40.0
		if p.Variance {
			each += n / 2
		}
		cost += float64(len(part.Groups)) * n * each
	}
	return p.TileShapeFor(places, sheets, cost, p.Parts[0].Rule, p.Parts[0].Set)
}

func (p *Problem) Open(engines engine.Engines, log *notes.Log) (predictors []method.Predictor) {
	var openers []SolverOpener
	for i := range p.Parts {
		openers = append(openers, p.SolverOf(&p.Parts[i], log))
	}
	for _, session := range engines {
		onDevice := &method.Pointwise{Setting: &p.Setting}
		for i, open := range openers {
			onDevice.Parts = append(onDevice.Parts, newKriger(p, &p.Parts[i], open(session), session))
		}
		predictors = append(predictors, onDevice)
	}
	return predictors
}

func (p *Problem) Account(tally tile.Tally, log *notes.Log) map[string]int {
	accountRange(tally, log)
	p.AccountForIteration(tally, log)
	return method.Account(tally, log)
}

func (p *Problem) Cure(tally tile.Tally, validation bool) string {
	return method.CureForNoValues(tally, validation, p.Parts[0].Rule, p.Parts[0].Set)
}

func (p *Problem) Rivals() (rivals []method.Problem) {
	first := p.Parts[0].Set
	if !method.HasSpatialRivals(first) {
		return nil
	}
	var sets []*stdom.Set
	spatial := *p
	spatial.Name, spatial.Block, spatial.Parts = "spatial kriging", nil, nil
	for _, part := range p.Parts {
		sets = append(sets, part.Set)
		part.Choice.Solver, part.solved = ostkim.Direct, nil
		part.Rule.Stations, part.Rule.Times, part.Rule.Nearest = max(part.Rule.Stations, part.Rule.Nearest), 1, 0
		if part.Rule.Stations == 0 && len(part.Set.X) > 2*method.DefaultPoints {
			part.Rule.Stations = method.DefaultPoints // each fold would otherwise factorise all stations at each time
		}
		spatial.Parts = append(spatial.Parts, part)
	}
	if first.Timed {
		rivals = append(rivals, &spatial)
	}
	return append(rivals, idw.Plain(p.Setting, sets))
}
