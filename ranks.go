package krigo

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/cluster"
	"github.com/krigo/krigo/internal/tile"
)

// assignment is all that rank 0 sends the others before their tiles.
type assignment struct {
	Problem *problem
	Compute config.Compute
}

// This keeps the other ranks' entry out of the API.
func init() { cluster.OpenWorkers = openAssignment }

// enlistRanks sends the problem to the other ranks, and returns their devices.
func (s *study) enlistRanks(ctx context.Context, ranks *cluster.Cluster) ([]tile.Worker, error) {
	a := assignment{s.problem, s.job.Compute}
	a.Compute.Precision = string(s.engines.precision()) // no rank may choose less than the summary claims
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(a); err != nil {
		return nil, fmt.Errorf("packing the data for the other ranks: %w", err)
	}
	ranks.Send(encoded.Bytes())
	return ranks.Workers(ctx, func(message string) { s.warnf("%s", message) })
}

// openAssignment runs on every rank but 0. Its devices stay open until the process ends.
func openAssignment(ctx context.Context, encoded []byte, warn func(message string)) ([]tile.Worker, error) {
	var a assignment
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&a); err != nil {
		return nil, fmt.Errorf("unpacking the data of rank 0: %w", err)
	}
	e, notices, err := openEngines(ctx, a.Compute)
	if err != nil {
		return nil, err
	}
	for _, notice := range notices {
		warn(notice)
	}
	return asTileWorkers(openWorkers(a.Problem, e)), nil
}
