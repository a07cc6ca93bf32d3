// Package suggest chooses where to sample next. It is greedy: each new sample is the one that lowers the criterion
// most, given the data and the samples before it. No value need be known for that, since a sample at c lowers the
// variance at t by cov(t, c)² / var(c), in the covariance that kriging leaves.
package suggest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Study is what the suggestions rest on.
type Study struct {
	Job     *config.Job
	Data    *dataset.Dataset
	Targets *target.Targets
	Among   *target.Targets  // the places to choose from; nil for the Targets
	Problem *kriging.Problem // for points, with the variance
	Session *host.Session
	Log     *notes.Log
}

// Sample is one suggestion, in the coordinates of the maps.
type Sample struct {
	X, Y, Z   float64 // Z is NaN in two dimensions
	Time      string
	Remaining float64 // the share of the criterion that is left after it and those before it

	place int
}

// Choose returns count samples for the first layer, best first, or fewer if no more would help.
func (s Study) Choose(ctx context.Context, count int) ([]Sample, error) {
	if len(s.Data.Layers) > 1 {
		s.Log.Noticef("the suggestions are for %s, the first of data.value", s.Data.Layers[0].Name)
	}
	d, err := s.newDesign(ctx)
	if err != nil {
		return nil, err
	}
	initial := d.criterion()
	if !(initial > 0) {
		return nil, fault.Inputf("nothing is uncertain at the targets, so no sample would help; check the targets, and output.exceeds")
	}
	var samples []Sample
	for len(samples) < count {
		best, err := d.best(ctx)
		if err != nil {
			return nil, err
		}
		if best == nil {
			s.Log.Warn(fmt.Sprintf("only %d of the %d samples are suggested, since no other place would lower the criterion", len(samples), count))
			break
		}
		d.take(best)
		samples = append(samples, s.sampleAt(best, d.criterion()/initial))
	}
	return samples, nil
}

func (s Study) sampleAt(at *site, remaining float64) Sample {
	t := cmp.Or(s.Among, s.Targets)
	sample := Sample{Z: math.NaN(), Remaining: remaining, place: at.place}
	if g := t.Grid; g != nil {
		sample.X, sample.Y = g.X(at.place%g.Columns), g.Y(at.place/g.Columns)
	} else {
		sample.X, sample.Y = t.Points.X[at.place], t.Points.Y[at.place]
	}
	if _, level := t.Sheet(at.sheet); t.Levels != nil {
		sample.Z = t.Levels[level]
	} else if t.Points != nil && t.Points.Z != nil {
		if sample.Z = t.Points.Z[at.place]; s.Data.ZDown {
			sample.Z = 0 - sample.Z
		}
	}
	if s.Data.Timed() {
		sample.Time = s.Data.Clock.Label(at.lag[3])
	}
	return sample
}

// Features is the table of some samples. It repeats the other columns of target points, such as their ids.
func (s Study) Features(samples []Sample) output.Features {
	layout := cmp.Or(s.Among, s.Targets).Layout(nil)
	f := output.Features{CRS: layout.CRS, Geometry: "Point", Numbers: []string{layout.X, layout.Y}}
	if layout.Z != "" {
		f.Numbers = append(f.Numbers, layout.Z)
	}
	f.Numbers = append(f.Numbers, "remaining")
	if layout.Time != "" {
		f.Texts = []string{layout.Time}
	}
	var repeated []int
	for i := 0; layout.Points != nil && i < len(layout.Points.Header); i++ {
		name := layout.Points.Header[i]
		if !slices.ContainsFunc(slices.Concat(f.Texts, f.Numbers), func(taken string) bool { return strings.EqualFold(taken, name) }) {
			f.Texts, repeated = append(f.Texts, name), append(repeated, i)
		}
	}
	var rows []output.Feature
	for _, sample := range samples {
		row := output.Feature{Shape: orb.Point{sample.X, sample.Y}}
		row.Numbers = append([]float64{sample.X, sample.Y, sample.Z}[:len(f.Numbers)-1], math.Round(1e6*sample.Remaining)/1e6)
		if layout.Time != "" {
			row.Texts = []string{sample.Time}
		}
		for _, column := range repeated {
			row.Texts = append(row.Texts, layout.Points.Row(sample.place, nil)[column])
		}
		rows = append(rows, row)
	}
	f.Each = output.EachOf(rows)
	return f
}
