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
	"github.com/krigo/krigo/internal/idwdefault"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/aidw"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

func init() { gob.Register(&idwProblem{}) }

func isIDW(job *config.Job) bool { return job.Method == "idw" || job.Method == "aidw" }

// idw is IDW and adaptive IDW, one time at a time.
type idw struct {
	job  *config.Job
	data *dataset.Dataset
}

func (*idw) Models(context.Context, *host.Session, bool) (fitting.Models, error) { return nil, nil }

func (w *idw) Prepare(request Request, _ *notes.Log) (Problem, error) {
	if err := w.checkTimes(request.Times); err != nil && !request.Validation {
		return nil, err
	}
	keys := w.job.IDW
	p := &idwProblem{Setting: newSetting(w.job, w.data, request), Sets: w.data.Sets, Tolerance: idwdefault.Tolerance}
	if keys.Tolerance != nil {
		p.Tolerance = *keys.Tolerance
	}
	p.Options = aidw.Options{
		Adaptive: w.job.Method == "aidw", Power: keys.Power, K: keys.K, Alphas: keys.Alphas, RMin: keys.RMin, RMax: keys.RMax, Area: keys.Area,
		Kernel: aidw.Kernel(keys.Kernel), Layout: aidw.Layout(keys.Layout), Search: aidw.Search(keys.Search),
	}
	given := givenChoice(w.job.Neighbours, w.data.Sets[0])
	given.Stations, given.Nearest = max(given.Stations, given.Nearest), 0
	if given.Sectors > 0 && given.Stations == 0 {
		return nil, w.job.Errorf("neighbours.sectors", "needs a count to share out; give neighbours.stations")
	}
	p.Rule = given.rule(w.job.Neighbours)
	if w.job.Output.Powers {
		p.addFields(w.data.LayerNames(), output.Field{Kind: output.Power})
	}
	return p, nil
}

func (w *idw) checkTimes(times []float64) error {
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

// idwProblem has exported fields for gob.
type idwProblem struct {
	Setting
	Sets      []*stdom.Set
	Rule      astpsm.Rule
	Options   aidw.Options // without its Tolerance, since gob drops a pointer to 0
	Tolerance float64
}

// plainIDW is the rival of the other methods: power 2, from all observations.
func plainIDW(like Setting, sets []*stdom.Set) *idwProblem {
	p := &idwProblem{Setting: Setting{Frame: like.Frame, Layers: like.Layers, Outputs: like.Outputs[:like.Layers]}, Tolerance: idwdefault.Tolerance}
	for _, set := range sets {
		plain := *set
		plain.Drift = nil
		p.Sets = append(p.Sets, &plain)
	}
	return p
}

func (p *idwProblem) writesPowers() bool { return len(p.Outputs) > p.Layers }

func (p *idwProblem) Title() string {
	if p.Options.Adaptive {
		return "adaptive IDW"
	}
	return "IDW, power " + output.Number(cmp.Or(p.Options.Power, idwdefault.Power))
}

func (p *idwProblem) Neighbourhood() string {
	rule := p.Rule
	if p.Sets[0].Timed {
		rule.Times = 1
	}
	return describeRule(rule, p.Sets[0])
}

func (p *idwProblem) Choices() []Choice { return nil }
func (p *idwProblem) Fix(*config.Job)   {}

func (p *idwProblem) TileShape(places, sheets int) tile.Shape {
	const mostWhereBulked = 4000
	var cost float64
	for _, set := range p.Sets {
		n := typicalStations(p.Rule, set)
		if p.Tolerance > 0 {
			n = min(n, mostWhereBulked)
		}
		cost += 10 * n
	}
	return p.tileShape(places, sheets, cost, p.Rule, p.Sets[0])
}

func (p *idwProblem) Open(engines engine.Engines, _ *notes.Log) (predictors []Predictor) {
	for _, session := range engines {
		onDevice := &predictor{Setting: &p.Setting}
		for _, set := range p.Sets {
			onDevice.parts = append(onDevice.parts, newIDWPart(p, set, session))
		}
		predictors = append(predictors, onDevice)
	}
	return predictors
}

func (p *idwProblem) Cure(tally tile.Tally, validation bool) string {
	if validation && p.Sets[0].Timed {
		return `IDW uses only those of the same time, so use kriging, or set data.time = "none"`
	}
	return cureForNoValues(tally, validation, p.Rule, p.Sets[0])
}

func (p *idwProblem) Rivals() []Problem {
	if p.Options.Adaptive && hasSpatialRivals(p.Sets[0]) {
		return []Problem{plainIDW(p.Setting, p.Sets)}
	}
	return nil
}
