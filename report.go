package krigo

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/report"
	"github.com/krigo/krigo/internal/version"
	"github.com/krigo/krigo/modules/stvmfm"
)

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
