package aidw

import (
	"context"

	"github.com/krigo/krigo/modules/stdom"
)

// sources are the observations as the engines see them: scaled, and in the order of their tree.
type sources struct {
	space       space
	scales      []valueScale // by layer
	position    []int32      // by observation
	observation []int32      // by position
	nodes       []node

	// A proxy stands in for a share of its node's points. There are none where every pair is summed.
	proxyCount int
	shortcuts  []shortcut

	payload
}

// payload is the bulk of the sources, which the host can drop once a device has its copy.
type payload struct {
	points      []point
	values      [][]float64 // by layer and position
	proxyShares [][]float64 // of the count of points, then of each layer's sum; by proxy
}

// With fewer observations than this, nearly all are near every target, and proxies save nothing.
const fewestForBulk = 4096

func newSources(ctx context.Context, set *stdom.Set, options Options) (*sources, error) {
	s := &sources{space: spaceOf(set.Sites), position: make([]int32, set.Len()), observation: make([]int32, set.Len())}
	s.points = s.space.place(nil, set.Sites)
	bulk := *options.Tolerance > 0 && set.Len() >= fewestForBulk
	s.nodes = buildTree(s.points, leafSize(bulk, options))
	for position, p := range s.points {
		s.position[p.number], s.observation[position] = int32(position), p.number
	}
	for _, layer := range set.Values {
		scale, values := valueScaleOf(layer), make([]float64, len(layer))
		for position, observation := range s.observation {
			values[position] = scale.scaled(layer[observation])
		}
		s.scales, s.values = append(s.scales, scale), append(s.values, values)
	}
	if bulk && ctx.Err() == nil {
		s.addProxies(planExpansion(options.topPower(), *options.Tolerance, set.Z != nil))
	}
	return s, ctx.Err()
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
func (s *sources) walk(at *[3]float64, stretch float64, leaf, bulk func(n *node)) {
	for i := 0; i < len(s.nodes); {
		n := &s.nodes[i]
		if reach := n.reach * stretch; n.proxies.len() > 0 && n.squaredGap(at) > reach*reach {
			bulk(n)
			i += int(n.size)
			continue
		}
		if n.size == 1 {
			leaf(n)
		}
		i++
	}
}
