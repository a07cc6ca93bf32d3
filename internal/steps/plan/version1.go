package plan

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// A checkpoint of version 1 stores no choices, only digests. To go on from one, this file makes the choices as the
// release that wrote it did. Nothing here follows today's defaults.

const releaseOfVersion1 = "17568f3"

// withDefaultsOfVersion1 fixes what that release never chose.
func withDefaultsOfVersion1(job *config.Job) *config.Job {
	settled := *job
	if isKriging(job) {
		settled.Model.Transform = cmp.Or(job.Model.Transform, "none")
		settled.Model.Spread = cmp.Or(job.Model.Spread, "constant")
	}
	return &settled
}

func isKriging(job *config.Job) bool { return job.Method == "" || job.Method == "kriging" }

// modelsOfVersion1 lists the models of a part: one for all its layers, or one each.
func (p *Plan) modelsOfVersion1(set *stdom.Set) (models []model.Model) {
	if p.Models == nil {
		return nil
	}
	variograms := p.Models.Variograms()
	if len(variograms) == 1 {
		return []model.Model{variograms[0].Model}
	}
	for _, layer := range set.Layers {
		models = append(models, variograms[layer].Model)
	}
	return models
}

func choicesOfVersion1(p *Plan) (choices []method.Choice) {
	for _, set := range p.Data.Sets {
		choices = append(choices, p.choiceOfVersion1(set))
	}
	return choices
}

func (p *Plan) choiceOfVersion1(set *stdom.Set) method.Choice {
	given := p.Job.Neighbours
	c := method.Choice{Stations: max(0, int(given.Stations)), Times: max(0, int(given.Times)), Nearest: given.Nearest, TimeScale: given.TimeScale}
	if !isKriging(p.Job) {
		return method.Choice{Stations: max(c.Stations, c.Nearest)}
	}
	openStations := given.Stations == 0 && given.Nearest == 0 && given.MaxDistance == 0
	openTimes := set.Timed && given.Times == 0 && given.Nearest == 0
	n, mostlyGaps := float64(set.Len()), 4*set.Len() < len(set.X)*len(set.Times)
	switch {
	case !set.Timed:
		if openStations && (n > 4000 || n*n*(n/6+float64(p.Targets.Places())/2) > 2e11 && n > 96) {
			c.Stations = 48
		}
	case given.Stations == 0 && openTimes && (given.TimeScale > 0 || set.Irregular() || mostlyGaps):
		c.Nearest = 64
	default:
		if openStations {
			c.Stations = 32
		}
		if openTimes {
			c.Times = 5
		}
	}
	if set.Timed && c.Nearest > 0 && c.TimeScale == 0 {
		c.TimeScale = stvmfm.TimeScale(set, &p.modelsOfVersion1(set)[0])
	}
	return c
}

// tileShapeOfVersion1 finds the size that has the stored digest. There are few enough to try them all.
func tileShapeOfVersion1(head *checkpoint.Head, targets *target.Targets) (shape tile.Shape, found bool) {
	const largest = 1 << 18
	step := 1
	if targets.Grid != nil {
		step = targets.Grid.Columns
	}
	for places := max(1, largest/step) * step; places > 0; places -= step {
		if digest.Of(func(w digest.Writer) { w.Int(places) }) == head.Fingerprint[partTiling] {
			return tile.Shape{Places: places, Times: 1}, true
		}
	}
	return shape, false
}

func (p *Plan) changesSinceVersion1(stored *checkpoint.Head) ([]string, error) {
	if p.earlier == nil {
		return nil, errors.New("it holds finished tiles of an earlier release, so this run keeps none of its own; --resume would use them, or delete the file")
	}
	if usesKeysAfterVersion1(p.Job) {
		return []string{partSettings}, nil
	}
	own, err := p.fingerprintOfVersion1()
	if err != nil {
		return nil, err
	}
	changed := own.Differences(stored.Fingerprint)
	if slices.Contains(changed, partModel) && !slices.Contains(changed, partData) && p.fitsAnyModel() {
		return nil, fmt.Errorf("an earlier release (%s) fitted its model, and this one fits another; the file is kept. "+
			"To finish the run, resume it with that release; or print the model with that release's \"krigo fit\", "+
			"paste it into the job, and resume with this one. To start again, delete the file", releaseOfVersion1)
	}
	return changed, nil
}

func (p *Plan) fitsAnyModel() bool {
	return slices.ContainsFunc(p.Data.LayerNames(), func(layer string) bool {
		given := fitting.JobOf(p.Job, layer).GivenModel(p.Data.Timed())
		return isKriging(p.Job) && given.Validate() != nil
	})
}

// usesKeysAfterVersion1 reports keys that change a run's values, and that the old digests cannot see.
func usesKeysAfterVersion1(job *config.Job) bool {
	d, n, t, o := job.Data, job.Neighbours, job.Target, job.Output
	laterModel := func(m config.Model) bool {
		return m.Mean != nil || m.Offset != 0 || m.Spread == "local" || !slices.Contains([]string{"", "none", "log"}, m.Transform)
	}
	return job.Method == "simulation" || d.Z != "" || d.Error != "" || len(d.Secondary) > 0 || d.Categorical ||
		laterModel(job.Model) || slices.ContainsFunc(slices.Collect(maps.Values(job.Models)), laterModel) ||
		n.Distance == "model" || n.Sectors > 0 || n.PerStation > 0 || t.CRS != "" || t.Clip != "" || len(o.Quantiles)+len(o.Exceeds) > 0
}
