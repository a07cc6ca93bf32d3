package aidw

import (
	"context"
	"math"
)

// engine does the work that grows with the number of targets. Its methods are safe for concurrent use.
type engine interface {
	// meanDistances returns each query's mean distance to its k nearest sources.
	meanDistances(ctx context.Context, q *queries, k int) ([]float64, error)

	// weigh returns the weighted means, in the queries' memory. A node's proxies serve from stretch times its reach.
	weigh(ctx context.Context, q *queries, stretch float64) (*means, error)

	close()
}

// everyPair is the stretch at which no proxy serves.
var everyPair = math.Inf(1)

// noSource is the position of no observation.
const noSource = -1

// means are the scaled results of some queries.
type means struct {
	values [][]float64 // by layer and query; undefined where the query hit a source or had none
	hits   []int32     // by query: the position of the source that it lies on, or noSource

	bulkShares []float64 // by query: the share of the weight that proxies carried
}
