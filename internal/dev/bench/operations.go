package main

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Nominal costs in multiply-adds. An addition or a multiplication alone takes a whole one.
const (
	distanceCost   = 4
	covarianceCost = distanceCost + 21 // a root and an exponential, as short polynomials, and the scaling
	anyPowerCost   = 18                // a logarithm and an exponential
)

// usefulOperations counts a map's multiply-adds as docs/performance.md describes, and is NaN for a kind that has no count.
func usefulOperations(ctx context.Context, m mapping, data *workload.Data) (float64, error) {
	cells, steps := float64(m.Grid().Cells()), float64(m.Steps())
	switch {
	case m.device != "" || m.Untuned || m.Realisations > 0 || m.Samples > 0 || m.Secondary > 0:
		return math.NaN(), nil
	case m.Tolerance > 0 || m.IDW == nil && m.Model.Space[0].Shape == model.Matern:
		return math.NaN(), nil
	case m.IDW != nil:
		weightCost, whole := map[float64]float64{2: 1, 3: 6}[m.IDW.Power]
		if !whole {
			weightCost = anyPowerCost
		}
		return cells * float64(m.Stations) * (distanceCost + 2 + weightCost), nil
	}
	k, systems := float64(m.Stations), 1
	if m.Neighbours.Stations > 0 {
		var err error
		if systems, err = countSystems(ctx, m.Map, data); err != nil {
			return 0, err
		}
		k = float64(m.Neighbours.Stations)
	}
	n := k * float64(max(1, m.Neighbours.Times))
	perSystem, perCell := covarianceCost*k*k/2+n*n*n/6, covarianceCost*k+k*steps*float64(len(data.Layers))
	if m.Variance {
		perCell += steps * k * k / 2
	}
	return float64(systems)*steps*perSystem + cells*perCell, nil
}

// countSystems counts the distinct neighbourhoods of one time's grid.
func countSystems(ctx context.Context, m workload.Map, data *workload.Data) (int, error) {
	sets, _, err := stdom.Build(ctx, stdom.Observations{X: data.X, Y: data.Y, Time: data.Time, Layers: data.Layers})
	if err != nil {
		return 0, err
	}
	cells := make([]int, m.Grid().Cells())
	for i := range cells {
		cells[i] = i
	}
	places := m.Places(cells)
	targets := &stdom.Targets{Points: stdom.Points{X: places.X, Y: places.Y}, Columns: m.Columns}
	if m.Times != nil {
		targets.Time = m.Times[0]
	}
	var groups astpsm.Groups
	err = astpsm.New(sets[0], astpsm.Rule{Stations: m.Neighbours.Stations, Times: m.Neighbours.Times}).Search(ctx, targets, &groups)
	return groups.Len(), err
}
