package krigo

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/report"
	"github.com/krigo/krigo/internal/version"
	"github.com/krigo/krigo/modules/stvmfm"
)

// reportTests is the most observations of a layer that the report cross-validates.
const reportTests = 4000

func (s *study) writeReport(ctx context.Context, writer *output.Writer, t *targets, own *worker, summary *Summary) error {
	page := &report.Report{
		Title: "data in memory", Version: version.String(), DistanceUnit: s.distanceUnit(), Job: s.repeatingJob(t),
		Facts: []report.Fact{
			{Name: "Method", Value: s.methodName()},
			{Name: "Neighbourhood", Value: summary.Neighbourhood},
			{Name: "Targets", Value: fmt.Sprintf("%d, of which %d have no value", summary.Targets, summary.Missing)},
			{Name: "Device", Value: summary.Device + ", " + summary.Precision + " precision"},
		},
	}
	if s.options.Data == nil {
		page.Title = filepath.Base(s.job.Data.File)
	}
	if s.data.Clock != nil {
		page.TimeUnit = s.data.Clock.Unit()
	}
	fullest := slices.MaxFunc(s.problem.Parts, func(a, b part) int { return len(a.Set.X) - len(b.Set.X) }).Set
	firstRows := indices.Pick(fullest.Row, fullest.First[:len(fullest.X)])
	page.StationX, page.StationY = indices.Pick(s.data.X, firstRows), indices.Pick(s.data.Y, firstRows)
	page.Layers = s.reportLayers()
	if err := s.addValidations(ctx, page.Layers, own); err != nil {
		return err
	}
	s.lap("report")
	for _, stage := range []string{"read", "device", "fit", "predict", "report"} {
		if seconds, ran := s.seconds[stage]; ran {
			page.Timings = append(page.Timings, report.Timing{Stage: stage, Seconds: seconds})
		}
	}
	page.Notices, page.Warnings = s.notices, s.warnings
	return writer.WriteReport(func(w io.Writer, maps *output.Overview) error {
		page.Maps = maps
		return page.Render(w)
	})
}

func (s *study) methodName() string {
	switch {
	case s.job.Method == "aidw":
		return "adaptive IDW"
	case !s.problem.Kriging:
		return "IDW, power " + numberText(cmp.Or(s.job.IDW.Power, 2))
	case s.data.Clock != nil:
		return "space-time kriging"
	case len(s.problem.Parts[0].Set.Drift) > 0:
		return "kriging with drift"
	}
	return "ordinary kriging"
}

func (s *study) reportLayers() []report.Layer {
	layers, variograms := make([]report.Layer, s.problem.Layers), s.variograms()
	for _, part := range s.problem.Parts {
		set := part.Set
		for i, layer := range set.Layers {
			l := &layers[layer]
			l.Name, l.Values = s.data.Layers[layer].Name, part.Observed[i]
			l.Facts = []report.Fact{
				{Name: "Stations", Value: strconv.Itoa(len(set.X))},
				{Name: "Duplicates merged", Value: strconv.Itoa(s.merged)},
			}
			if clock := s.data.Clock; clock != nil {
				l.Facts = append(l.Facts, report.Fact{Name: "Times", Value: fmt.Sprintf("%d, from %s to %s",
					len(set.Times), clock.Label(set.Times[0]), clock.Label(set.Times[len(set.Times)-1]))})
			}
			if s.problem.Kriging {
				s.describeFit(l, s.fits[layer], variograms[min(layer, len(variograms)-1)])
			}
		}
	}
	return layers
}

func (s *study) describeFit(l *report.Layer, fit *stvmfm.Result, v Variogram) {
	l.Model, l.ModelText, l.Ranking = &fit.Model, v.Model.Table(l.Name, s.distanceUnit()), rankingTable(fit)
	for _, bin := range fit.Bins {
		l.Bins = append(l.Bins, report.Bin(bin))
	}
	if s.problem.Log {
		l.ModelNote = "The variogram is that of the logarithms. "
	}
	if len(s.problem.Parts[0].Set.Drift) > 0 {
		l.ModelNote += "The variogram is that of the residuals from the drift."
	}
}

// addValidations cross-validates the run's own method, and simpler ones for comparison.
func (s *study) addValidations(ctx context.Context, layers []report.Layer, own *worker) error {
	timed := s.data.Clock != nil
	note := "Each observation is left out in turn."
	if timed {
		note = "Each station is left out in turn, with all its times."
	}
	if s.observations() > reportTests {
		note += fmt.Sprintf(" The scores are those of %d observations drawn at random; krigo cv tests them all.", reportTests)
	}
	add := func(method string, w *worker) error {
		results, _, err := s.validate(ctx, w, Leave{Stations: timed}, reportTests)
		for layer, r := range results {
			if r.N > 0 {
				layers[layer].ValidationNote = note
				layers[layer].Validations = append(layers[layer].Validations, report.Validation{
					Method: method, Observed: r.Observed, Predicted: r.Predicted, Variance: r.Variance, Scores: report.Scores(r.Scores),
				})
			}
		}
		return err
	}
	points := *s.problem
	points.Block = [2]float64{}
	rivals := []rival{{s.methodName(), &points}}
	if s.problem.Block == points.Block {
		if err := add(s.methodName(), own); err != nil {
			return err
		}
		rivals = nil
	}
	for _, r := range append(rivals, s.rivals(points)...) {
		workers := openWorkers(r.problem, s.engines[:1])
		err := add(r.name, workers[0])
		if closeWorkers(workers); err != nil {
			return err
		}
	}
	return nil
}

type rival struct {
	name    string
	problem *problem
}

func (s *study) rivals(own problem) (rivals []rival) {
	set := own.Parts[0].Set
	if set.Timed && stvmfm.Irregular(set) {
		return nil // a single time then holds too few observations to compare with
	}
	if own.Kriging && set.Timed {
		spatial := own
		spatial.Parts = slices.Clone(own.Parts)
		for i := range spatial.Parts {
			rule := &spatial.Parts[i].Rule
			rule.Stations, rule.Times, rule.Nearest = max(rule.Stations, rule.Nearest), 1, 0
		}
		rivals = append(rivals, rival{"spatial kriging", &spatial})
	}
	if own.Kriging || own.IDW.Adaptive {
		plain := problem{Layers: own.Layers, Parts: slices.Clone(own.Parts)}
		for i, part := range plain.Parts {
			untransformed := *part.Set
			untransformed.Values, untransformed.Drift = part.Observed, nil
			plain.Parts[i].Set = &untransformed
		}
		plain.useWeighting(&config.Job{})
		rivals = append(rivals, rival{"IDW, power 2", &plain})
	}
	return rivals
}

// repeatingJob is the job with every guess and choice filled in, for the folder of the report.
func (s *study) repeatingJob(t *targets) string {
	job := *s.job
	job.Version, job.Data = 1, s.data.Resolved
	if clock := s.data.Clock; clock != nil {
		job.Model.TimeUnit = clock.Unit()
	}
	if parts := s.problem.Parts; s.problem.Kriging {
		if s.sharesModel() {
			job.Model = s.modelKeys(s.fits[0].Model)
		}
		if !slices.ContainsFunc(parts, func(p part) bool { return p.Rule != parts[0].Rule }) {
			job.Neighbours = ruleKeys(parts[0].Rule, s.data.Clock != nil)
		}
	}
	if g := t.grid; g != nil && job.Target.Like == "" {
		job.Target.Extent, job.Target.Size, job.Target.Cell = []float64{g.XMin, g.YMin, g.XMax, g.YMax}, []int{g.Columns, g.Rows}, 0
	}
	return job.TOML(filepath.Dir(job.Output.Files[slices.IndexFunc(job.Output.Files, output.IsReport)]))
}
