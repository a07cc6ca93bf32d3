package run

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"runtime"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
)

// worker is a Predictor as the scheduler sees it.
type worker struct {
	method.Predictor
	name string
}

func (w worker) Name() string { return w.name }

// Slots lets the cores search some tiles while the device computes another.
func (worker) Slots() int { return min(runtime.GOMAXPROCS(0)+1, 12) }

// workers lists this process's devices, and then those of the other ranks.
func (r *Run) workers(ctx context.Context) (workers []tile.Worker, err error) {
	for i, session := range r.Engines {
		name := engine.Label(session)
		if r.Ranks != nil {
			name = r.Ranks.Label(name)
		}
		workers = append(workers, worker{r.Predictors[i], name})
	}
	if r.Ranks == nil {
		return workers, nil
	}
	defer r.Log.Lap("send")
	// No rank may choose less precision than the summary claims.
	sent := assignment{Problem: r.Problem, Compute: config.Compute{Device: r.Job.Compute.Device, Precision: string(r.Engines.Precision())}}
	if r.Engines[0] == nil && cmp.Or(r.Job.Compute.Device, "auto") == "auto" {
		sent.Compute.Device = engine.Go
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(sent); err != nil {
		return nil, fmt.Errorf("packing the data for the other ranks: %w", err)
	}
	r.Ranks.Send(encoded.Bytes())
	remote, err := r.Ranks.Workers(ctx, r.Log.Warn)
	return append(workers, remote...), err
}

// assignment is all that rank 0 sends the others before their tiles.
type assignment struct {
	Problem method.Problem
	Compute config.Compute
}

// Serve is the whole work of every rank but 0. Its devices stay open until the process ends.
func Serve(ctx context.Context, ranks *cluster.Cluster) error {
	return ranks.Serve(ctx, func(_ context.Context, encoded []byte, warn func(message string)) (workers []tile.Worker, err error) {
		var received assignment
		if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&received); err != nil {
			return nil, fmt.Errorf("unpacking the data of rank 0: %w", err)
		}
		// Rank 0 has found the job worth a device, and said that it is compiling.
		engines, err := engine.NewRoster(received.Compute, ranks).Open(notes.New(notes.Listener{Notice: warn}))
		if err != nil {
			return nil, err
		}
		for i, predictor := range received.Problem.Open(engines, notes.New(notes.Listener{})) {
			workers = append(workers, worker{predictor, engine.Label(engines[i])})
		}
		return workers, nil
	})
}
