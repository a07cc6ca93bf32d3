package aidw

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/modules/stdom"
)

// sources are the observations as the engines see them: scaled, and in the order of their tree.
type sources struct {
	space       space
	scales      []valueScale // by layer
	position    []int32      // by observation
	observation []int32      // by position
	nodes       []node       // as in the tree

	// A proxy stands in for a share of its node's points. There are none where every pair is summed.
	proxyCount int
	shortcuts  []shortcut

	payload
}

// payload is the bulk of the sources, which the host can drop once a device has its copy. A slot is a position
// or, after those, a proxy.
type payload struct {
	tree   *boxtree.Tree
	values [][]float64 // by layer and slot
	counts []float64   // by slot: how many points it stands for; nil without proxies
}

// node is a box of the tree.
type node struct {
	*boxtree.Node
	next    int32              // the first node that is not under it
	proxies *chebyshev.Lattice // nil where it is never treated in bulk
	reach   float64            // the distance from the box beyond which the proxies keep the tolerance
}

// With fewer observations than this, nearly all are near every target, and proxies save nothing.
const fewestForBulk = 4096

func newSources(ctx context.Context, set *stdom.Set, options Options) (*sources, error) {
	s := &sources{space: spaceOf(set.Sites), position: make([]int32, set.Len()), observation: indices.Below(set.Len())}
	s.tree = &boxtree.Tree{Positions: make([]point, set.Len()), Order: s.observation}
	for _, observation := range s.observation {
		s.tree.Positions[observation] = s.space.place(&set.Sites, observation)
	}
	bulk := *options.Tolerance > 0 && set.Len() >= fewestForBulk
	s.tree.Build(leafSize(bulk, options))
	for position, observation := range s.observation {
		s.position[observation] = int32(position)
	}
	s.nodes = make([]node, len(s.tree.Nodes))
	for i, n := range slices.Backward(s.tree.Nodes) {
		s.nodes[i] = node{Node: &s.tree.Nodes[i], next: int32(i + 1)}
		if !n.IsLeaf() {
			s.nodes[i].next = s.nodes[n.Right].next
		}
	}
	far := chebyshev.NewFarField(s.tree)
	if bulk && ctx.Err() == nil {
		plan := planExpansion(options.topPower(), *options.Tolerance, set.Z != nil)
		s.addProxies(far, &plan, 0, nil)
		s.shortcuts, s.proxyCount = plan.shortcuts, int(far.Slots)-set.Len()
	}
	for _, layer := range set.Values {
		scale, values := valueScaleOf(layer), make([]float64, far.Slots)
		for position, observation := range s.observation {
			values[position] = scale.scaled(layer[observation])
		}
		s.scales, s.values = append(s.scales, scale), append(s.values, values)
	}
	if s.proxyCount == 0 {
		return s, ctx.Err()
	}
	// A proxy's shares do not depend on the power, so they serve every target of AIDW.
	s.counts = make([]float64, far.Slots)
	floats.AddConst(1, s.counts[:set.Len()])
	return s, far.Pass(ctx, chebyshev.Upward, append([][]float64{s.counts}, s.values...))
}

// addProxies gives them to each node, from one down, that has at least three times as many points.
func (s *sources) addProxies(far *chebyshev.FarField, plan *expansion, i int32, enclosing *chebyshev.Lattice) {
	n := &s.nodes[i]
	// No target lies beyond the horizon.
	if reach, orders := plan.fit(&n.Box); 3*chebyshev.Count(orders) <= n.Len() && reach < horizon {
		n.reach, n.proxies = reach, far.Add(&n.Box, orders, enclosing)
		enclosing = n.proxies
	}
	if n.IsLeaf() {
		enclosing.Cover(n.Node)
		return
	}
	s.addProxies(far, plan, n.Left, enclosing)
	s.addProxies(far, plan, n.Right, enclosing)
}

// leafSize weighs the cost of entering a leaf against that of the near leaves, which are summed the slow way.
func leafSize(bulk bool, options Options) int {
	if bulk || options.Neighbourhoods {
		return 96
	}
	return 256
}

func (s *sources) len() int { return len(s.position) }

// walk covers every source once for a target: in bulk where a node is beyond stretch times its reach, and
// otherwise leaf by leaf.
func (s *sources) walk(at *point, stretch float64, leaf, bulk func(n *node)) {
	for i := 0; i < len(s.nodes); {
		n := &s.nodes[i]
		if reach := n.reach * stretch; n.proxies != nil && n.Gap(at, at) > reach*reach {
			bulk(n)
			i = int(n.next)
			continue
		}
		if n.IsLeaf() {
			leaf(n)
		}
		i++
	}
}
