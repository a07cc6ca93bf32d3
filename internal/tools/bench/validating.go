package main

import (
	"context"
	"fmt"
	"strings"
)

// validating is "krigo cv" on pm10, with the model and the neighbourhood left to krigo. Its scores are its check.
type validating struct {
	leave string
	drift []string
}

func (v validating) describe() string {
	words := "pm10, auto fit, each " + v.leave + " left out"
	if v.drift != nil {
		words += ", " + strings.Join(v.drift, " and ") + " as drift"
	}
	return words
}

func (v validating) perform(ctx context.Context, b *bench, r *result) error {
	data, job, err := b.pm10()
	if err != nil {
		return err
	}
	job.Data.Drift = v.drift
	if err := b.timeKrigo(ctx, r, job, "cv", "--leave", v.leave); err != nil {
		return err
	}
	if r.printed.N != len(data.X) {
		return fmt.Errorf("only %d of the %d observations were predicted", r.printed.N, len(data.X))
	}
	return nil
}
