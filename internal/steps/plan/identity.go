package plan

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/run/checkpoint"
)

// The parts of a fingerprint, as messages name them. Checkpoints store these names.
const (
	partData          = "data"
	partModel         = "model"
	partNeighbourhood = "neighbourhood"
	partSettings      = "job's settings"
	partTargets       = "targets"
	partTiling        = "tiling"
	partPrecision     = "precision"
)

// Head describes the run for its checkpoint.
func (p *Plan) Head() (checkpoint.Head, error) {
	fingerprint, err := p.fingerprint()
	if err != nil {
		return checkpoint.Head{}, err
	}
	choices, err := json.Marshal(p.choices())
	return checkpoint.Head{Fingerprint: fingerprint, Choices: choices}, err
}

// Changes names the parts of the run that differ from those of a stored one.
func (p *Plan) Changes(stored *checkpoint.Head) ([]string, error) {
	if stored.Version == 1 {
		return p.changesSinceVersion1(stored)
	}
	own, err := p.fingerprint()
	if err != nil {
		return nil, err
	}
	changed := own.Differences(stored.Fingerprint)
	if p.earlier != nil && p.earlier.adopted {
		// These came from the checkpoint itself, however a later release may print them.
		changed = slices.DeleteFunc(changed, func(part string) bool { return part == partModel || part == partNeighbourhood })
	}
	return changed, nil
}

// fingerprint covers all that the tiles' values depend on, but for the device: a run may go on with other hardware.
// It is made of named values and job keys alone, so no change to a Go type can alter it.
func (p *Plan) fingerprint() (checkpoint.Fingerprint, error) {
	fixed := p.FixedJob()
	parts, err := json.Marshal(p.Problem.Choices())
	if err != nil {
		return nil, err
	}
	fingerprint := checkpoint.Fingerprint{
		partData:          digest.Of(p.writeData),
		partModel:         digestOfKeys(&config.Job{Model: fixed.Model, Models: fixed.Models}),
		partNeighbourhood: digest.Of(func(w digest.Writer) { w.Text(digestOfKeys(&config.Job{Neighbours: fixed.Neighbours}), string(parts)) }),
		partSettings:      digest.Of(p.writeSettings),
		partTiling:        digest.Of(func(w digest.Writer) { w.Int(p.Tiling.Places, p.Tiling.Times) }),
		partPrecision:     string(p.Engines.Precision()),
	}
	fingerprint[partTargets] = digest.Of(func(w digest.Writer) { err = p.writeTargets(w) })
	return fingerprint, err
}

func (p *Plan) writeData(w digest.Writer) {
	w.Bool(p.Data.Geographic, p.Data.TrendX, p.Data.TrendY)
	for _, set := range slices.Concat(p.Data.Sets, p.Data.SecondarySets) {
		w.Int(set.Layers...)
		w.Int32s(set.Station, set.Step)
		w.Named("x", set.X)
		w.Named("y", set.Y)
		w.Named("z", set.Z)
		w.Named("times", set.Times)
		w.Named("values", set.Values...)
		w.Named("drift", set.Drift[:len(p.Data.Drift)]...) // the rest is the trend, computed from x and y
		w.Named("noise", set.Noise)
		if p.Job.Neighbours.PerStation > 0 {
			w.Int32s(set.ID)
		}
	}
}

func (p *Plan) writeSettings(w digest.Writer) {
	job := p.Job
	settings := &config.Job{Method: cmp.Or(job.Method, "kriging"), IDW: job.IDW, Simulation: job.Simulation}
	settings.Target.Block, settings.Target.Clip, settings.Output.Bounds = job.Target.Block, job.Target.Clip, job.Output.Bounds
	settings.Data.Period = job.Data.Period
	if p.ZoneProblem != nil {
		settings.Simulation = config.Simulation{} // the tiles are those of the map alone
	} else if p.Zones != nil {
		p.Zones.Cover.Digest(w)
	}
	w.Text(digestOfKeys(settings))
	for _, field := range p.Problem.Fields() {
		w.Text(field.Name())
	}
}

// writeTargets takes the tasks of the first sheet, which hold the effect of any mask, raster or reprojection.
func (p *Plan) writeTargets(w digest.Writer) error {
	w.Named("times", p.Targets.Times)
	w.Named("levels", p.Targets.Levels)
	for span := range p.Tiling.Spans {
		task, err := p.Tiling.Task(span)
		if err != nil {
			return err
		}
		w.Named("x", task.X)
		w.Named("y", task.Y)
		w.Named("z", task.Z)
		w.Named("block sides", task.East[0], task.East[1], task.North[0], task.North[1])
		w.Named("own times", task.Times)
		w.Named("drift", task.Drift...)
		w.Named("bounds", task.Bounds[:]...)
		for target, skipped := range task.Skip {
			if skipped {
				w.Int(target)
			}
		}
	}
	return nil
}
