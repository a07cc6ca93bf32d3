package vecchia

import (
	"context"
	"math"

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
			s := leafSearch{query: query{tree: tree, found: make([]match, 0, width)}, graph: g, begin: int32(max(first, ends[i]/3))}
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

type match struct {
	squared float64
	point   int32
}

// query finds the predecessors of one point.
type query struct {
	tree   *boxtree.Tree
	at     *boxtree.Position
	before int32
	bound  float64 // the squared distance within which a point is still wanted
	found  []match // the nearest first
}

func (q *query) run(at *boxtree.Position, before int32) []match {
	q.at, q.before, q.bound, q.found = at, before, math.Inf(1), q.found[:0]
	q.visit(&q.tree.Nodes[0])
	return q.found
}

func (q *query) visit(n *boxtree.Node) {
	if n.IsLeaf() {
		positions := q.tree.Positions[n.From:n.To]
		for i, point := range q.tree.Order[n.From:n.To] {
			if squared := q.at.Squared(&positions[i]); squared < q.bound && point < q.before {
				q.insert(match{squared, point})
			}
		}
		return
	}
	near, far := &q.tree.Nodes[n.Left], &q.tree.Nodes[n.Right]
	nearGap, farGap := near.Gap(q.at, q.at), far.Gap(q.at, q.at)
	if farGap < nearGap {
		near, nearGap, far, farGap = far, farGap, near, nearGap
	}
	if nearGap < q.bound {
		q.visit(near)
	}
	if farGap < q.bound {
		q.visit(far)
	}
}

func (q *query) insert(m match) {
	found := q.found[:min(len(q.found)+1, cap(q.found))]
	i := len(found) - 1
	for ; i > 0 && found[i-1].squared > m.squared; i-- {
		found[i] = found[i-1]
	}
	found[i] = m
	q.found = found
	if len(found) == cap(found) {
		q.bound = found[len(found)-1].squared
	}
}
