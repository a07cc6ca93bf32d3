package report

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/version"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
)

// Run is a run whose maps are done.
type Run struct {
	*plan.Plan
	Predictor      method.Predictor // of the plan's Problem, on its first engine
	Total, Missing int              // targets, and those that lack a value
	Tally          tile.Tally       // of all tiles
}

// Sectioned is a method.Problem that adds its own sections to the page of each layer.
type Sectioned interface {
	Sections(layer int, tally tile.Tally) []section.Section
}

// Assemble gathers all but the maps of a run's page. That takes a cross-validation.
func Assemble(ctx context.Context, run Run, log *notes.Log) (*Report, error) {
	files := run.Job.Output.Files
	page := &Report{
		Title: "data in memory", Version: version.String(), DistanceUnit: run.Data.DistanceUnit(),
		Job: run.FixedJob().TOML(filepath.Dir(files[slices.IndexFunc(files, output.IsReport)])),
		Facts: []Fact{
			{Name: "Method", Value: run.Problem.Title()},
			{Name: "Neighbourhood", Value: run.Problem.Neighbourhood()},
			{Name: "Targets", Value: fmt.Sprintf("%d, of which %d have no value", run.Total, run.Missing)},
			{Name: "Device", Value: fmt.Sprintf("%s, %s precision", run.Engines.Names(), run.Engines.Precision())},
		},
		Layers: run.describeLayers(),
	}
	if !run.Data.InMemory {
		page.Title = filepath.Base(run.Job.Data.File)
	}
	page.MapTitle, page.Title = run.Job.Output.Title, cmp.Or(run.Job.Output.Title, page.Title)
	if run.Data.Timed() {
		page.TimeUnit = run.Data.Clock.Unit()
	}
	page.StationX, page.StationY = run.Targets.Stations()
	if err := run.addValidations(ctx, page.Layers, log); err != nil {
		return nil, err
	}
	log.Lap("report")
	timings := log.Seconds()
	for _, stage := range []string{"read", "device", "fit", "predict", "zones", "contours", "report"} {
		if seconds, ran := timings[stage]; ran {
			page.Timings = append(page.Timings, Timing{Stage: stage, Seconds: seconds, Share: seconds / max(timings["total"], 1e-9)})
		}
	}
	page.Notices, page.Warnings = log.Notices(), log.Warnings()
	return page, nil
}

func (r Run) describeLayers() []Layer {
	layers := make([]Layer, len(r.Data.Layers))
	for _, set := range r.Data.Sets {
		for i, layer := range set.Layers {
			l := &layers[layer]
			l.Name, l.Unit, l.Values = r.Data.Layers[layer].Name, r.Data.Layers[layer].Unit, set.Values[i]
			l.Facts = []Fact{
				{Name: "Stations", Value: strconv.Itoa(len(set.X))},
				{Name: "Duplicates merged", Value: strconv.Itoa(r.Data.Merged)},
			}
			if clock := r.Data.Clock; clock != nil {
				l.Facts = append(l.Facts, Fact{Name: "Times", Value: fmt.Sprintf("%d, from %s to %s",
					len(set.Times), clock.Label(set.Times[0]), clock.Label(set.Times[len(set.Times)-1]))})
			}
		}
	}
	if own, hasSections := r.Problem.(Sectioned); hasSections {
		for i := range layers {
			layers[i].Sections = own.Sections(i, r.Tally)
		}
	}
	if names := r.Data.Classes; names != nil {
		l := &layers[0]
		l.Values, l.Facts = nil, append(classFacts(r.Data.Layers[0].Values, names), l.Facts...)
		l.Sections = append(l.Sections, indicatorVariograms(r.Models.Variograms(), r.Data.DistanceUnit()))
	} else if r.Models != nil {
		variograms := r.Models.Variograms()
		for i := range layers {
			r.describeFit(&layers[i], variograms[min(i, len(variograms)-1)])
		}
	}
	return layers
}

func (r Run) describeFit(l *Layer, v fitting.Variogram) {
	l.Model, l.ModelText, l.ModelNote = &v.Model, v.Rounded().Table(l.Name, r.Data.DistanceUnit()), v.Note
	l.Bins, l.Down, l.Departure = v.Bins, v.Down, v.Departure
	l.Ranking = section.Table{Title: "The candidates, best first", Folded: true}
	l.Ranking.Header, l.Ranking.Rows = fitting.Ranking(v.Result)
}
