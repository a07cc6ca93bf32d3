package krigo

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/checkpoint"
	"github.com/krigo/krigo/internal/input"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// study is a job on its way from data to results: the steps that Run, Fit and CrossValidate share.
type study struct {
	job     *config.Job
	options Options
	data    *input.Data
	problem *problem
	merged  int              // rows that were duplicates
	fits    []*stvmfm.Result // by layer; layers that share a model share an entry

	opening func() (opened, error)
	engines engines

	checkpoint *checkpoint.Log
	shares     map[string]int // tiles by device

	notices, warnings []string
	seconds           map[string]float64
	started, lapped   time.Time
}

type opened struct {
	engines engines
	notices []string
}

// begin reads and indexes the data. Drivers take as long to load as most files to read, so the two overlap.
// The caller must end the study, even after an error.
func (s *study) begin(ctx context.Context, outputs []string) error {
	s.started, s.lapped, s.seconds, s.warnings = time.Now(), time.Now(), map[string]float64{}, []string{}
	if err := s.job.Validate(); err != nil {
		return err
	}
	s.opening = sync.OnceValues(func() (o opened, err error) {
		o.engines, o.notices, err = openEngines(ctx, s.job.Compute)
		return o, err
	})
	go s.opening() //nolint:errcheck // the later call gets the error
	if err := output.Check(outputs, s.job.Inputs()); err != nil {
		return err
	}
	if err := s.read(ctx); err != nil {
		return err
	}
	s.lap("read")
	o, err := s.opening()
	s.engines = o.engines
	s.tell(o.notices, nil)
	s.lap("device")
	return err
}

func (s *study) end() {
	if s.opening != nil {
		o, _ := s.opening()
		o.engines.close()
	}
}

func (s *study) read(ctx context.Context) (err error) {
	describe := describeMemoryRow
	if s.options.Data != nil {
		s.data, err = s.options.Data.asInput(s.job)
	} else if s.data, err = input.Read(ctx, s.job); err == nil {
		describe = s.data.Describe
	}
	if err != nil {
		return err
	}
	d := s.data
	s.tell(d.Notices, d.Warnings)
	sets, merged, err := stdom.Build(ctx, stdom.Observations{
		X: d.X, Y: d.Y, Time: d.Time, Layers: input.Values(d.Layers), Drift: input.Values(d.Drift),
		Geographic: d.Geographic, Duplicates: stdom.Duplicates(s.job.Data.Duplicates), Describe: describe,
	})
	if err != nil {
		return err
	}
	if s.merged = merged; merged > 0 {
		how := "by their mean"
		switch stdom.Duplicates(s.job.Data.Duplicates) {
		case stdom.First:
			how = "keeping the first"
		case stdom.Refuse:
			how = "since they hold different layers"
		}
		s.noticef("merged %s at the same place and time as another, %s", spelling.Count(merged, "duplicate row"), how)
	}
	return s.pose(sets, describe)
}

func (s *study) observations() int {
	most := 0
	for _, part := range s.problem.Parts {
		most = max(most, part.Set.Len())
	}
	return most
}

// lap adds the time since the last lap to a stage.
func (s *study) lap(stage string) {
	now := time.Now()
	s.seconds[stage] += now.Sub(s.lapped).Seconds()
	s.lapped, s.seconds["total"] = now, now.Sub(s.started).Seconds()
}

func (s *study) noticef(format string, args ...any) {
	s.tell([]string{fmt.Sprintf(format, args...)}, nil)
}

func (s *study) warnf(format string, args ...any) {
	s.tell(nil, []string{fmt.Sprintf(format, args...)})
}

func (s *study) tell(notices, warnings []string) {
	pass := func(messages []string, told *[]string, listener func(string)) {
		for _, message := range messages {
			if slices.Contains(*told, message) {
				continue
			}
			if *told = append(*told, message); listener != nil {
				listener(message)
			}
		}
	}
	pass(notices, &s.notices, s.options.Notice)
	pass(warnings, &s.warnings, s.options.Warning)
}
