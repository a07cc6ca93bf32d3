// Package idw is IDW and adaptive IDW as a method: it drives modules/aidw, one time at a time.
package idw

import (
	"cmp"
	"context"
	"encoding/gob"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

func init() { gob.Register(&problem{}) }

// Method is IDW and adaptive IDW, one time at a time.
type Method struct {
	job  *config.Job
	data *dataset.Dataset
}

// New needs no fit.
func New(job *config.Job, data *dataset.Dataset) *Method { return &Method{job: job, data: data} }

func (*Method) Models(context.Context, *host.Session, bool) (fitting.Models, error) { return nil, nil }

func (w *Method) Prepare(_ context.Context, request method.Request, _ *notes.Log) (method.Problem, error) {
	if err := w.checkTimes(request.Times); err != nil && !request.Validation {
		return nil, err
	}
	keys := w.job.IDW
	p := &problem{Setting: method.NewSetting(w.job, w.data, request), Sets: w.data.Sets, Tolerance: aidw.DefaultTolerance}
	if keys.Tolerance != nil {
		p.Tolerance = *keys.Tolerance
	}
	p.Options = aidw.Options{
		Adaptive: w.job.Method == "aidw", Power: keys.Power, K: keys.K, Alphas: keys.Alphas, RMin: keys.RMin, RMax: keys.RMax, Area: keys.Area,
		Kernel: aidw.Kernel(keys.Kernel), Layout: aidw.Layout(keys.Layout), Search: aidw.Search(keys.Search),
	}
	given := method.GivenChoice(w.job.Neighbours, w.data.Sets[0])
	given.Stations, given.Nearest = max(given.Stations, given.Nearest), 0
	if given.Sectors > 0 && given.Stations == 0 {
		return nil, w.job.Errorf("neighbours.sectors", "needs a count to share out; give neighbours.stations")
	}
	p.Rule = given.Rule(w.job.Neighbours)
	if w.job.Output.Powers {
		p.AddFields(w.data.LayerNames(), output.Field{Kind: output.Power})
	}
	return p, nil
}

func (w *Method) checkTimes(times []float64) error {
	if times == nil {
		return nil
	}
	observed, label := w.data.Times(), w.data.Clock.Label
	for _, time := range times {
		if i, found := slices.BinarySearch(observed, time); !found {
			return w.job.Errorf("target.times", "there are no observations at %s, and %s works one time at a time; give one of the data's, such as %s, or use kriging",
				label(time), w.job.Method, label(observed[min(i, len(observed)-1)]))
		}
	}
	return nil
}

// problem has exported fields for gob.
type problem struct {
	method.Setting
	Sets      []*stdom.Set
	Rule      astpsm.Rule
	Options   aidw.Options // without its Tolerance, since gob drops a pointer to 0
	Tolerance float64
}

// Plain is the rival of the other methods: power 2, from all observations.
func Plain(like method.Setting, sets []*stdom.Set) *problem {
	p := &problem{Setting: method.Setting{Frame: like.Frame, Layers: like.Layers, Outputs: like.Outputs[:like.Layers]}, Tolerance: aidw.DefaultTolerance}
	for _, set := range sets {
		plain := *set
		plain.Drift = nil
		p.Sets = append(p.Sets, &plain)
	}
	return p
}

func (p *problem) writesPowers() bool { return len(p.Outputs) > p.Layers }

func (p *problem) Title() string {
	if p.Options.Adaptive {
		return "adaptive IDW"
	}
	return "IDW, power " + output.Number(cmp.Or(p.Options.Power, aidw.DefaultPower))
}

func (p *problem) Neighbourhood() string {
	rule := p.Rule
	if p.Sets[0].Timed {
		rule.Times = 1
	}
	return method.DescribeRule(rule, p.Sets[0])
}

func (p *problem) Choices() []method.Choice { return nil }
func (p *problem) Fix(*config.Job)          {}

func (p *problem) TileShape(places, sheets int) tile.Shape {
	const mostWhereBulked = 4000
	var cost float64
	for _, set := range p.Sets {
		n := method.TypicalStations(p.Rule, set)
		if p.Tolerance > 0 {
			n = min(n, mostWhereBulked)
		}
		cost += 10 * n
	}
	return p.TileShapeFor(places, sheets, cost, p.Rule, p.Sets[0])
}

func (p *problem) Open(engines engine.Engines, _ *notes.Log) (predictors []method.Predictor) {
	for _, session := range engines {
		onDevice := &method.Pointwise{Setting: &p.Setting}
		for _, set := range p.Sets {
			onDevice.Parts = append(onDevice.Parts, newPart(p, set, session))
		}
		predictors = append(predictors, onDevice)
	}
	return predictors
}

func (p *problem) Cure(tally tile.Tally, validation bool) string {
	if validation && p.Sets[0].Timed {
		return `IDW uses only those of the same time, so use kriging, or set data.time = "none"`
	}
	return method.CureForNoValues(tally, validation, p.Rule, p.Sets[0])
}

func (p *problem) Rivals() []method.Problem {
	if p.Options.Adaptive && method.HasSpatialRivals(p.Sets[0]) {
		return []method.Problem{Plain(p.Setting, p.Sets)}
	}
	return nil
}
