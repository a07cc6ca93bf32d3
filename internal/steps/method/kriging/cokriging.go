package kriging

import (
	"context"
	"encoding/gob"
	"fmt"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/coregion"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

func init() { gob.Register(&cokrigingProblem{}) }

// cokriging is the kriging of the value alone, with a solver that takes the secondary variables too.
type cokriging struct {
	alone *Method
	model *coregion.Model
	job   *config.Job
}

// NewCokriging takes the fit of the coregionalisation's ValueJob.
func NewCokriging(job *config.Job, data *dataset.Dataset, model *coregion.Model, ofValue *fitting.Fit, extent method.Extent) method.Method {
	return &cokriging{alone: New(model.ValueJob(job), data, ofValue, extent), model: model, job: job}
}

func (c *cokriging) Models(ctx context.Context, session *host.Session, withBins bool) (fitting.Models, error) {
	ofValue, err := c.alone.Models(ctx, session, withBins)
	if err != nil {
		return nil, err
	}
	v := ofValue.Variograms()[0]
	v.Keys = c.model.Keys(v.Keys)
	v.Table = c.model.Table(v.Keys, c.alone.data.DistanceUnit())
	return &coregionalised{v, c.model}, nil
}

// coregionalised shows the value's own variogram, with the keys of all the variables.
type coregionalised struct {
	variogram fitting.Variogram
	model     *coregion.Model
}

func (m *coregionalised) Variograms() []fitting.Variogram { return []fitting.Variogram{m.variogram} }

func (m *coregionalised) Fix(job *config.Job) {
	job.Model, job.Models = m.variogram.Keys, m.model.SecondaryKeys()
}

func (c *cokriging) Prepare(ctx context.Context, request method.Request, log *notes.Log) (method.Problem, error) {
	wasOpen := false
	if request.Choices == nil {
		var choice method.Choice
		choice, wasOpen = c.choose()
		request.Choices = []method.Choice{choice}
	}
	alone, err := c.alone.Prepare(ctx, request, log)
	if err != nil {
		return nil, err
	}
	p := &cokrigingProblem{Problem: alone, Model: c.model}
	if wasOpen {
		log.Noticef("chose the neighbourhood: %s; [neighbours] changes it", p.Neighbourhood())
	}
	return p, nil
}

// choose also reports whether the job left the neighbourhood open. It takes all the data where that is quick.
func (c *cokriging) choose() (choice method.Choice, wasOpen bool) {
	const fewestOfEach = 16
	keys, value := c.job.Neighbours, c.alone.data.Sets[0]
	choice = method.GivenChoice(keys, value)
	if keys.Stations != 0 || keys.Nearest != 0 || keys.MaxDistance > 0 && keys.Sectors == 0 {
		return choice, false
	}
	work := ostkim.Work{Systems: []ostkim.System{{Set: value}}, Places: c.alone.extent.Places}
	for _, set := range c.model.Sets()[1:] {
		work.Secondary += set.Len()
	}
	_, isQuick := ostkim.Choose(work)
	if isQuick && keys.Sectors+keys.PerStation == 0 {
		return method.Choice{}, true
	}
	choice.Stations = max(fewestOfEach, method.DefaultPoints/len(c.model.Variables))
	chooser{part: &Part{Set: value}, keys: keys}.searchAllSides(&choice)
	return choice, true
}

// cokrigingProblem has exported fields for gob.
type cokrigingProblem struct {
	method.Problem // the kriging of the value alone
	Model          *coregion.Model
}

func (p *cokrigingProblem) alone() *Problem { return p.Problem.(*Problem) }

// ruleOf is the neighbourhood of a variable. All are measured in one distance, that of the value's own model.
func (p *cokrigingProblem) ruleOf(variable int) astpsm.Rule {
	rule := p.alone().Parts[0].ruleOf(0)
	if variable > 0 {
		rule.Min = 0
	}
	return rule
}

// isGlobal reports whether every target gets every observation of every variable.
func (p *cokrigingProblem) isGlobal() bool {
	return !slices.ContainsFunc(p.Model.Variables, func(v coregion.Variable) bool { return !method.TakesAll(p.ruleOf(0), v.Set) })
}

func (p *cokrigingProblem) Title() string {
	var names []string
	for _, v := range p.Model.Variables[1:] {
		names = append(names, v.Name)
	}
	return "cokriging with " + strings.Join(names, ", ")
}

func (p *cokrigingProblem) Neighbourhood() string {
	sets, total := p.Model.Sets(), 0
	fullest := sets[0]
	for _, set := range sets {
		total += set.Len()
		if set.Len() > fullest.Len() {
			fullest = set
		}
	}
	if p.isGlobal() {
		return fmt.Sprintf("global, all %d observations of the %d variables", total, len(sets))
	}
	return method.DescribeRule(p.ruleOf(0), fullest) + ", for each variable"
}

func (p *cokrigingProblem) TileShape(places, sheets int) tile.Shape {
	alone, all := p.alone(), *p.Model.Variables[0].Set
	var n int
	for variable, set := range p.Model.Sets() {
		n += method.TypicalNeighbours(p.ruleOf(variable), set)
		if set.Len() > all.Len() {
			all = *set
		}
	}
	each := 40.0
	if alone.Variance {
		each += float64(n) / 2
	}
	rule := astpsm.Rule{Stations: min(n, all.Len()-1)} // as many as a system has
	if p.isGlobal() {
		rule.Stations = 0
	}
	return alone.TileShapeFor(places, sheets, float64(n)*each, rule, &all)
}

func (p *cokrigingProblem) Open(engines engine.Engines, _ *notes.Log) (predictors []method.Predictor) {
	alone := p.alone()
	part := &alone.Parts[0]
	var indexes []*astpsm.Index
	for variable, set := range p.Model.Sets() {
		indexes = append(indexes, astpsm.New(set, p.ruleOf(variable)))
	}
	for _, session := range engines {
		solver := newDirectSolverOf(part, indexes[:1], func(group *fitting.Group) (localKriger, error) {
			return newCokriger(p, indexes, session, alone.options(group))
		})
		predictors = append(predictors, &method.Pointwise{Setting: &alone.Setting, Parts: []method.Interpolator{newKriger(alone, part, solver, session)}})
	}
	return predictors
}

func (p *cokrigingProblem) Rivals() []method.Problem {
	return append([]method.Problem{p.Unassisted()}, p.Problem.Rivals()...)
}

func (p *cokrigingProblem) Unassisted() method.Problem {
	plain := *p.alone()
	plain.Name, plain.Block = "kriging without the secondary data", nil
	return &plain
}

// Sections shows the cross variograms in the report.
func (p *cokrigingProblem) Sections(int, tile.Tally) []section.Section {
	return []section.Section{p.Model.Section(context.Background())}
}
