package main

import (
	"context"
	"fmt"
	"strings"
)

// validating is "krigo cv" on pm10, with the model and the neighbourhood left to krigo.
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

func (v validating) perform(ctx context.Context, b *bench, t *trial) error {
	data, job, err := b.pm10()
	if err != nil {
		return err
	}
	job.Data.Drift = v.drift
	if err := b.timeKrigo(ctx, t, job, "cv", "--leave", v.leave); err != nil {
		return err
	}
	if t.printed.N != len(data.X) {
		return fmt.Errorf("only %d of the %d observations were predicted", t.printed.N, len(data.X))
	}
	scores := accuracy{rmse: t.printed.RMSE, crps: t.printed.CRPS, inside: t.printed.Coverage95}
	t.checked, err = verdict(scores.rmse < betterThanMeans*dailyMeansRMSE(data), "%s", scores)
	return err
}
