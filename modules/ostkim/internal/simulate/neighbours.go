package simulate

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// predecessors finds the neighbours of each point of a path.
//
// A model with a sum over time alone ties together all places at one time, and all times at one place, however far
// apart. No one distance sees that, so a quarter of the neighbours are sought at the same time first, and a quarter at
// the same place first.
func predecessors(ctx context.Context, v *variogram.Variogram, path []boxtree.Position, width int) (*vecchia.Graph, error) {
	const stretch = 1e4
	nearest, err := vecchia.Predecessors(ctx, path, 0, width)
	if err != nil || v.Time.Empty() || width < 4 {
		return nearest, err
	}
	var others []*vecchia.Graph
	for _, timeScale := range []float64{stretch, 1 / stretch} {
		stretched := slices.Clone(path)
		for i := range stretched {
			stretched[i][3] *= timeScale
		}
		graph, err := vecchia.Predecessors(ctx, stretched, 0, width/4)
		if err != nil {
			return nil, err
		}
		others = append(others, graph)
	}
	var mixed []int32
	for point := range path {
		own := nearest.Row(point)
		mixed = append(mixed[:0], own[:min(len(own), width/2)]...)
		for _, candidates := range [][]int32{others[0].Row(point), others[1].Row(point), own} {
			for _, candidate := range candidates {
				if len(mixed) < len(own) && !slices.Contains(mixed, candidate) {
					mixed = append(mixed, candidate)
				}
			}
		}
		copy(own, mixed)
	}
	return nearest, nil
}
