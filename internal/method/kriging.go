package method

import (
	"cmp"
	"context"
	"encoding/gob"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/engine"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

func init() { gob.Register(&krigingProblem{}) }

// kriging is ordinary, simple, universal and space-time kriging.
type kriging struct {
	job  *config.Job
	data *dataset.Dataset
	fit  *fitting.Fit
}

func newKriging(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, log *notes.Log) (*kriging, error) {
	fit, err := fitting.New(ctx, session, job, data, log)
	if err != nil {
		return nil, err
	}
	return &kriging{job: job, data: data, fit: fit}, nil
}

func (k *kriging) Models(ctx context.Context, session *host.Session, withBins bool) (fitting.Models, error) {
	if withBins {
		return k.fit.WithBins(ctx, session)
	}
	return k.fit, nil
}

func (k *kriging) Prepare(request Request, log *notes.Log) (Problem, error) {
	p := &krigingProblem{Setting: newSetting(k.job, k.data, request), Tolerance: cmp.Or(k.job.Neighbours.Tolerance, defaultTolerance)}
	p.addDistributionFields(k.job, k.data.LayerNames(), request)
	for i, set := range k.data.Sets {
		part := krigingPart{Set: set, Groups: k.fit.Parts[i]}
		wasOpen := false
		if request.Choices != nil {
			part.Choice = request.Choices[i]
		} else {
			part.Choice, wasOpen = chooser{p, &part, k.job.Neighbours, request}.choose()
		}
		part.Rule = part.Choice.rule(k.job.Neighbours)
		if wasOpen {
			log.Noticef("chose the neighbourhood: %s; [neighbours] changes it", part.describe())
		}
		p.Parts = append(p.Parts, part)
	}
	return p, k.job.Locate(p.checkMemory(request))
}

// krigingProblem has exported fields for gob.
type krigingProblem struct {
	Setting
	Parts     []krigingPart
	Variance  bool    // whether any field needs it
	Tolerance float64 // of a solve by iteration
	Name      string  // of a rival; empty for the job's own method
}

// krigingPart is the layers that have values at the same places and times, and so share their neighbourhoods.
type krigingPart struct {
	Set    *stdom.Set // with the values as measured
	Groups []fitting.Group
	Choice Choice
	Rule   astpsm.Rule // in plain distance; see ruleOf
}

// ruleOf is the neighbourhood of a group, whose model may give it a distance of its own.
func (p *krigingPart) ruleOf(group int) astpsm.Rule {
	return p.Choice.under(&p.Groups[group].Model, p.Rule)
}

func (p *krigingPart) describe() string { return describeRule(p.ruleOf(0), p.Set) }

// addDistributionFields adds the fields that follow the predictions.
func (p *krigingProblem) addDistributionFields(job *config.Job, layers []string, request Request) {
	if job.Output.Variance || request.Report || request.Validation {
		p.addFields(layers, output.Field{Kind: output.Variance, ReportOnly: !job.Output.Variance})
	}
	for _, probability := range job.Output.Quantiles {
		p.addFields(layers, output.Field{Kind: output.Quantile, Number: probability})
	}
	for _, threshold := range job.Output.Exceeds {
		p.addFields(layers, output.Field{Kind: output.Exceedance, Number: threshold})
	}
	p.Variance = len(p.Outputs) > p.Layers
}

// TimeScale is the distance that matters as much as one unit of time to a part, for cross-validation by areas.
func (p *krigingProblem) TimeScale(part int) float64 {
	return stvmfm.TimeScale(p.Parts[part].Set, &p.Parts[part].Groups[0].Model)
}

func (p *krigingProblem) Title() string {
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

func (p *krigingProblem) Neighbourhood() string {
	text := p.Parts[0].describe()
	if !slices.ContainsFunc(p.Parts, func(part krigingPart) bool { return part.Choice.Solver != Direct }) {
		return text
	}
	if p.Variance {
		return text + ", by iteration, with an approximate variance"
	}
	return text + ", by iteration"
}

func (p *krigingProblem) Choices() (choices []Choice) {
	for _, part := range p.Parts {
		choices = append(choices, part.Choice)
	}
	return choices
}

func (p *krigingProblem) Fix(job *config.Job) {
	if choices := slices.Compact(p.Choices()); len(choices) == 1 {
		choices[0].fix(&job.Neighbours, p.Parts[0].Set)
	}
}

func (p *krigingProblem) TileShape(places, sheets int) tile.Shape {
	if first := &p.Parts[0]; first.Choice.Solver == Panel {
		return p.panelTileShape(places, sheets, first.Set)
	}
	var cost float64
	for _, part := range p.Parts {
		n := typicalStations(part.Rule, part.Set)
		if part.Choice.Solver != Direct {
			n = defaultPoints // it costs about as much
		}
		each := 40.0
		if p.Variance {
			each += n / 2
		}
		cost += float64(len(part.Groups)) * n * each
	}
	return p.tileShape(places, sheets, cost, p.Parts[0].Rule, p.Parts[0].Set)
}

func (p *krigingProblem) Open(engines engine.Engines, log *notes.Log) (predictors []Predictor) {
	var openers []solverOpener
	for i := range p.Parts {
		openers = append(openers, p.solverOf(&p.Parts[i], log))
	}
	for _, session := range engines {
		onDevice := &predictor{Setting: &p.Setting}
		for i, open := range openers {
			onDevice.parts = append(onDevice.parts, newKriger(p, &p.Parts[i], open(session), session))
		}
		predictors = append(predictors, onDevice)
	}
	return predictors
}

func (p *krigingProblem) Account(tally tile.Tally, log *notes.Log) map[string]int {
	accountRange(tally, log)
	p.accountForIteration(tally, log)
	return account(tally, log)
}

func (p *krigingProblem) Cure(tally tile.Tally, validation bool) string {
	return cureForNoValues(tally, validation, p.Parts[0].Rule, p.Parts[0].Set)
}

func (p *krigingProblem) Rivals() (rivals []Problem) {
	first := p.Parts[0].Set
	if !hasSpatialRivals(first) {
		return nil
	}
	var sets []*stdom.Set
	spatial := *p
	spatial.Name, spatial.Block, spatial.Parts = "spatial kriging", nil, nil
	for _, part := range p.Parts {
		sets = append(sets, part.Set)
		part.Choice.Solver = Direct
		part.Rule.Stations, part.Rule.Times, part.Rule.Nearest = max(part.Rule.Stations, part.Rule.Nearest), 1, 0
		if part.Rule.Stations == 0 && len(part.Set.X) > 2*defaultPoints {
			part.Rule.Stations = defaultPoints // each fold would otherwise factorise all stations at each time
		}
		spatial.Parts = append(spatial.Parts, part)
	}
	if first.Timed {
		rivals = append(rivals, &spatial)
	}
	return append(rivals, plainIDW(p.Setting, sets))
}

// hasSpatialRivals reports whether single times hold enough observations for a spatial method to be a fair rival.
func hasSpatialRivals(set *stdom.Set) bool { return !set.Timed || !stvmfm.Irregular(set) }
