package choose

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/steps/coregion"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/modules/stdom"
)

// cokriging tests the variables as they are against each on the scale that suits it alone. A transform that is best for
// each may still bend the relation between them.
func (s Study) cokriging(ctx context.Context) (method.Method, error) {
	plainJob, scaledJob, chosen, err := s.cokrigingScales(ctx)
	if err != nil {
		return nil, err
	}
	plain, err := s.cokrigingOf(ctx, plainJob)
	if err != nil || chosen == nil {
		return plain, err
	}
	scaled, err := s.cokrigingOf(ctx, scaledJob)
	if err != nil {
		return nil, err
	}
	t := s.newTest(s.Data.Sets[0])
	ofPlain, err := t.lossesOf(ctx, plain, s.Data)
	if err != nil {
		return nil, err
	}
	ofScaled, err := t.lossesOf(ctx, scaled, s.Data)
	if err != nil || !ofScaled.clearlyBeats(ofPlain, leastTransformGain) {
		return plain, err
	}
	// One extreme secondary value can drive the way back far past the data, so the errors themselves must be smaller too.
	if saved := ofScaled.shareSaved(ofScaled.squares, ofPlain.squares); !(saved.Mean > saved.Error) {
		return plain, nil
	}
	s.Log.Noticef("chose the transform %s; transform under [model] or [models.NAME] changes it", strings.Join(chosen, ", "))
	return scaled, nil
}

func (s Study) cokrigingOf(ctx context.Context, job *config.Job) (method.Method, error) {
	m, err := coregion.New(ctx, s.Session, job, s.Data, s.Log)
	if err != nil {
		return nil, err
	}
	ofValue, err := fitting.New(ctx, m.ValueJob(job), s.Data, s.settle, s.Log)
	if err != nil {
		return nil, err
	}
	return kriging.NewCokriging(job, s.Data, m, ofValue, method.ExtentOf(s.Targets)), nil
}

// cokrigingScales returns the job with no open transform, and with the best of each variable alone, which chosen names.
func (s Study) cokrigingScales(ctx context.Context) (plain, scaled *config.Job, chosen []string, err error) {
	plain, scaled = s.Job, s.Job
	if len(s.Job.Model.Space) > 0 || s.Data.Timed() || len(s.Data.Layers) > 1 {
		return plain, scaled, nil, nil
	}
	names := coregion.VariableNames(s.Data)
	for i, set := range slices.Concat(s.Data.Sets, s.Data.SecondarySets) {
		keys, hasTable := s.Job.Models[names[i]]
		inModel := i == 0 && !hasTable
		if inModel {
			keys = s.Job.Model
		}
		if keys.Transform != "" {
			continue
		}
		kind, err := s.alone(names[i], set, keys.Offset, i == 0).chooseTransform(ctx)
		if err != nil {
			return nil, nil, nil, err
		}
		if kind != transform.None {
			chosen = append(chosen, fmt.Sprintf("%s for %s", kind, names[i]))
		}
		under := func(job *config.Job, kind transform.Kind) *config.Job {
			job = new(*job)
			if inModel {
				job.Model = withTransform(keys, kind)
				return job
			}
			tables := map[string]config.Model{}
			maps.Copy(tables, job.Models)
			tables[names[i]], job.Models = withTransform(keys, kind), tables
			return job
		}
		plain, scaled = under(plain, transform.None), under(scaled, kind)
	}
	return plain, scaled, chosen, nil
}

// alone returns the test of one variable of cokriging without the others.
func (s Study) alone(name string, set *stdom.Set, offset float64, isValue bool) *test {
	own, rows := *set, *s.Data.Data
	own.Layers, own.Count = []int{0}, nil
	if !isValue {
		own.Noise = nil // data.error is the value's
	}
	rows.Layers, rows.Secondary = []input.Column{{Name: name}}, nil
	s.Data = &dataset.Dataset{Data: &rows, Sets: []*stdom.Set{&own}, InMemory: s.Data.InMemory}
	s.Job = new(*s.Job)
	s.Job.Model, s.Job.Models, s.Job.Neighbours, s.Job.Output = config.Model{Offset: offset}, nil, config.Neighbours{}, config.Output{}
	return s.newTest(&own)
}
