package aidw

import (
	"cmp"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
)

const wideSize = 8 // bytes

// uploadPoints lays out the kernels' POINTS with the first passLayers of some layers, as idw_points.h describes them.
func (e *deviceEngine) uploadPoints(layers [][]float64) *host.Buffer {
	points, axes, realSize := e.sources.tree.Positions, e.sources.space.dimensions, e.session.RealSize()
	size := axes*wideSize + e.passLayers*realSize
	if e.options.Layout == AoaS {
		const alignment = 16
		size = (size + alignment - 1) / alignment * alignment
		stream := e.resident.Stream(len(points) * size)
		for i := range points {
			for _, c := range points[i][:axes] {
				stream.Wide(c)
			}
			addValues(stream, layers, i, (size-axes*wideSize)/realSize)
		}
		return stream.Finish()
	}
	stream := e.resident.Stream(len(points) * size)
	for axis := range axes {
		for i := range points {
			stream.Wide(points[i][axis])
		}
	}
	for layer := range e.passLayers {
		for i := range points {
			addValues(stream, layers[min(layer, len(layers)):], i, 1)
		}
	}
	return stream.Finish()
}

// addValues adds entry i of the first count layers, with zeros for those that are lacking.
func addValues(stream *host.Stream, layers [][]float64, i, count int) {
	for layer := range count {
		var value float64
		if layer < len(layers) {
			value = layers[layer][i]
		}
		stream.Real(value)
	}
}

// uploadRecords lays out the records of idw_tuned.cl for the pass from a layer on: the points, then the proxies.
func (e *deviceEngine) uploadRecords(firstLayer int) *host.Buffer {
	if !e.walksTree() {
		return nil
	}
	s, counted := e.sources, *e.options.Tolerance > 0
	axes := s.space.dimensions
	stream := e.resident.Stream((s.len() + s.proxyCount) * (axes + 1 + flag(counted) + e.passLayers) * e.session.RealSize())
	add := func(slot int32, offset point, count float64) {
		for _, c := range offset[:axes] {
			stream.Real(c)
		}
		stream.Real(offset.Dot(&offset))
		if counted {
			stream.Real(count)
		}
		addValues(stream, s.values[firstLayer:], int(slot), e.passLayers)
	}
	for _, n := range s.nodes {
		centre := n.Centre()
		for position := n.From; n.IsLeaf() && position < n.To; position++ {
			add(position, s.tree.Positions[position].Minus(&centre), 1)
		}
	}
	for _, n := range s.nodes {
		if n.proxies == nil {
			continue
		}
		for slot, offset := range n.proxies.Offsets {
			add(slot, offset, s.counts[slot])
		}
	}
	return stream.Finish()
}

// boxBuffers are the tree of idw_tuned.cl.
type boxBuffers struct{ links, centres, extents *host.Buffer }

func (e *deviceEngine) uploadBoxes() boxBuffers {
	if !e.walksTree() {
		return boxBuffers{}
	}
	// Beyond a quarter of its diagonal little cancels in the distance to a box's records. At high powers it must
	// be further, for their weights to stay above 2^-40 of that at its edge.
	closeness := max(0.25, 1/(math.Exp2(40/e.options.topPower())-1))
	floor := 0x1p-44 // wides resolve little below it
	if e.options.wholePower() == 2 && e.session.Precision == host.Single {
		floor = 0x1p-30 // two squared distances are multiplied
	}
	var links []int32
	var centres, extents []float64
	for _, n := range e.sources.nodes {
		proxies := cmp.Or(n.proxies, &chebyshev.Lattice{})
		links = append(links, n.From, n.To, proxies.From, proxies.To, n.next)
		for axis := range e.sources.space.dimensions {
			centres, extents = append(centres, n.Centre()[axis]), append(extents, n.Half(axis))
		}
		extents = append(extents, max(closeness*n.Diagonal(), floor), n.reach)
	}
	return boxBuffers{host.Upload(e.resident, links), e.resident.Wides(centres), e.resident.Reals(extents)}
}
