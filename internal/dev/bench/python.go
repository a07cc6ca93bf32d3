package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

// fromPython is a map through krigo.run, from a data frame to a Dataset; or some of its cells from a fitted estimator.
type fromPython struct {
	mapping
	points int // 0 for the whole map
}

func (p fromPython) describe() string {
	if p.points > 0 {
		return fmt.Sprintf("%d targets with variance from an estimator fitted to %s points, %d neighbours", p.points, measure.Whole(p.Stations), p.Neighbours.Stations)
	}
	return p.mapping.describe() + ", the first call of `krigo.run`"
}

func (p fromPython) perform(ctx context.Context, b *bench, t *trial) error {
	if _, err := krigoPy.version(ctx, b); err != nil {
		return fmt.Errorf("%w (%s)", errNotInstalled, lastLine(err))
	}
	data, err := b.generate(p.Shape)
	if err != nil {
		return err
	}
	// The reply does not name the precision, which the check needs, so the job fixes it.
	p.Precision = "double"
	if len(b.peaks) > 0 && b.peaks["double"] == 0 {
		p.Precision = "single"
	}
	t.printed.Precision = p.Precision
	q, err := p.request(b, t)
	if err != nil {
		return err
	}
	var answer reply
	usage, err := b.fastest(func() (measure.Usage, error) {
		answer, err = krigoPy.ask(ctx, b, q)
		return measure.Usage{Seconds: answer.seconds}, err
	})
	if err != nil {
		return err
	}
	t.seconds = usage.Seconds

	if p.points > 0 {
		fields, err := answer.fields(p.points, true)
		if err != nil {
			return err
		}
		check := workload.Check{Tolerance: workload.Tolerance(p.Precision)}
		p.Verify(&check, data, p.Sample(p.points), fields)
		t.checked, err = agreement(check)
		return err
	}
	t.read = func(targets []int) ([][]float64, error) {
		fields, err := answer.fields(p.Targets(), true)
		for i, field := range fields {
			fields[i] = workload.Pick(field, targets)
		}
		return fields, err
	}
	t.checked, err = p.verify(t, data)
	return err
}

func (p fromPython) request(b *bench, t *trial) (request, error) {
	q := request{Data: b.csvOf(p.Shape)}
	program, err := exec.LookPath(t.program)
	if err != nil {
		return q, err
	}
	if q.Program, err = filepath.Abs(program); err != nil {
		return q, err
	}
	if _, err := toml.Decode(p.Job("", b.device).TOML(""), &q.Job); err != nil || p.points == 0 {
		return q, err
	}
	q.Points = t.stem + "-targets.csv"
	targets := workload.Data{Places: p.Places(p.Sample(p.points)), Layers: [][]float64{make([]float64, p.points)}}
	return q, targets.WriteCSV(q.Points)
}
