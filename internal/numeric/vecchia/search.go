package vecchia

import (
	"context"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// Graph lists the neighbours of the points of a path from First on, a row a point.
type Graph struct {
	First, Width int
	Neighbours   []int32 // Width a row, the nearest first; -1 fills a row that has fewer
}

// Rows is the number of rows.
func (g *Graph) Rows() int { return len(g.Neighbours) / g.Width }

// Row returns the neighbours of point First + row.
func (g *Graph) Row(row int) []int32 {
	neighbours := g.Neighbours[row*g.Width:][:g.Width]
	for len(neighbours) > 0 && neighbours[len(neighbours)-1] < 0 {
		neighbours = neighbours[:len(neighbours)-1]
	}
	return neighbours
}

// Slice returns the rows [from, to).
func (g *Graph) Slice(from, to int) *Graph {
	return &Graph{First: g.First + from, Width: g.Width, Neighbours: g.Neighbours[from*g.Width : to*g.Width]}
}

// Predecessors finds, for each point of a path from first on, the nearest points before it, at most width of them.
func Predecessors(ctx context.Context, path []boxtree.Position, first, width int) (*Graph, error) {
	const leafSize, nodesAtOnce = 24, 256
	g := &Graph{First: first, Width: width, Neighbours: make([]int32, (len(path)-first)*width)}
	// Each tree serves the later points in it, so that at least a third of what a search meets are predecessors.
	var ends []int
	for end := len(path); end > first; end /= 3 {
		ends = append(ends, end)
	}
	trees := make([]*boxtree.Tree, len(ends))
	if err := parallel.Chunks(ctx, len(ends), 1, func(i, _ int) { trees[i] = boxtree.New(path[:ends[i]], leafSize) }); err != nil {
		return nil, err
	}
	for i, tree := range trees {
		err := parallel.Chunks(ctx, len(tree.Nodes), nodesAtOnce, func(from, to int) {
			s := leafSearch{tree: tree, graph: g, begin: int32(max(first, ends[i]/3))}
			for n := from; n < to; n++ {
				if node := &tree.Nodes[n]; node.IsLeaf() {
					s.serve(node)
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return g, nil
}

// set fills the row of a point.
func (g *Graph) set(point int32, nearest []match) {
	row := g.Neighbours[(int(point)-g.First)*g.Width:][:g.Width]
	for i, m := range nearest {
		row[i] = m.point
	}
	for i := len(nearest); i < len(row); i++ {
		row[i] = -1
	}
}
