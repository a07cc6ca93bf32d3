package pipeline

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/suggest"
	"github.com/krigo/krigo/internal/write/output"
)

// Wanted says which samples to suggest. The root package's type of the same name documents it.
type Wanted struct {
	Count int
	Among string
}

// Suggestions are the places to sample next, best first.
type Suggestions struct {
	Course
	Samples []suggest.Sample `json:"-"`
	Table   output.Features  `json:"samples"`
}

// Suggest chooses where to sample next, and writes that to each of files.
func Suggest(ctx context.Context, job *config.Job, options Options, wanted Wanted, files ...string) (result *Suggestions, err error) {
	if err := checkWanted(job, wanted, files); err != nil {
		return nil, err
	}
	e, err := open(ctx, job, options, nil)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	job = new(*job)
	job.Output.Exceeds, job.Output.ExceedsByLayer = job.Output.Thresholds(e.Study.Data.Layers[0].Name), nil
	s := suggest.Study{Job: job, Data: e.Study.Data, Log: e.log}
	if s.Targets, err = e.readTargets(ctx, job, e.memory, e.log); err != nil {
		return nil, err
	}
	inputs := s.Targets.Files()
	if wanted.Among != "" {
		if s.Among, err = e.readTargets(ctx, amongJob(job, wanted.Among), Memory{Tables: e.memory.Tables}, e.log); err != nil {
			return nil, fmt.Errorf("the places to choose from are read as target.points: %w", err)
		}
		inputs = append(inputs, s.Among.Files()...)
	}
	if len(job.Target.Block) > 0 {
		e.log.Notice("the suggestions are for points, and leave target.block aside")
	}
	err = e.withMethod(ctx, job, s.Targets, choose.Effort{Targets: s.Targets.Places() * s.Targets.Sheets()}, e.log, func(study plan.Study) error {
		problem, err := study.Validation(ctx, s.Targets, e.log)
		if err != nil {
			return err
		}
		s.Problem, s.Session = problem.(*kriging.Problem), study.Engines[0] // checkWanted has refused the others
		samples, err := s.Choose(ctx, wanted.Count)
		if err != nil {
			return job.Locate(err)
		}
		e.log.Lap("predict")
		result = &Suggestions{Course: newCourse(study, e.log), Samples: samples, Table: s.Features(samples)}
		return output.SaveFeatures(files, slices.Concat(study.Inputs(), inputs), result.Table)
	})
	return result, err
}

func checkWanted(job *config.Job, wanted Wanted, files []string) error {
	switch {
	case job.Data.Period != 0:
		return job.Errorf("data.period", "krigo suggests no samples for angles; name another column in data.value, and remove this key")
	case wanted.Count < 1:
		return fault.Inputf("the count of samples is %d; ask for 1 or more", wanted.Count)
	case job.Method == "idw" || job.Method == "aidw":
		return job.Errorf("method", `%s has no variance for a sample to lower; use "kriging"`, job.Method)
	case len(job.Data.Secondary) > 0:
		return job.Errorf("data.secondary", "suggestions are for one variable; remove this key")
	case job.Data.Categorical:
		return job.Errorf("data.categorical", "suggestions are for numbers; code one class as 1 and the others as 0, and remove this key")
	}
	for _, file := range files {
		if formats := []string{".csv", ".gpkg", ".geojson", ".parquet"}; !slices.Contains(formats, strings.ToLower(filepath.Ext(file))) {
			return fault.Inputf("%s: unknown format for samples; end the name in %s", file, spelling.Or(formats))
		}
	}
	return output.CheckBeside(files, nil, append(job.Inputs(), wanted.Among))
}

// amongJob has a file's points for its targets, within the same mask and at the same times and levels.
func amongJob(job *config.Job, path string) *config.Job {
	keys, among := job.Target, *job
	among.Target = config.Target{Points: path, Mask: keys.Mask, Clip: keys.Clip, CRS: keys.CRS, Times: keys.Times, Levels: keys.Levels}
	return &among
}
