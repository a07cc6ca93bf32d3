package aidw

import (
	"math"

	"github.com/krigo/krigo/host"
)

// uploadPoints lays out the kernels' POINTS with some of the layers, as idw_points.h describes them.
func (e *deviceEngine) uploadPoints(layers span) *host.Buffer {
	s, realSize := e.sources, e.session.RealSize()
	const wideSize, alignment = 8, 16
	n, axes, perWide := len(s.points), s.space.dimensions, wideSize/realSize

	// A field starts after fieldStride times the reals of the fields before it.
	perPoint, fieldStride, wideStride, valueStride := axes*perWide+e.passLayers, n, perWide, 1
	if e.options.Layout == AoaS {
		perPoint = (perPoint*realSize + alignment - 1) / alignment * alignment / realSize
		fieldStride, wideStride, valueStride = 1, perPoint, perPoint
	}
	reals := make([]float64, n*perPoint)
	for axis := range axes {
		field := reals[axis*perWide*fieldStride:]
		for i := range s.points {
			c := s.points[i].at[axis]
			if field[i*wideStride] = c; perWide == 2 {
				field[i*wideStride+1] = c - float64(float32(c))
			}
		}
	}
	for layer, values := range s.values[layers.from:layers.to] {
		field := reals[(axes*perWide+layer)*fieldStride:]
		for i, value := range values {
			field[i*valueStride] = value
		}
	}
	return e.resident.Reals(reals)
}

// uploadRecords lays out the records of idw_tuned.cl with some of the layers: the points, then the proxies.
func (e *deviceEngine) uploadRecords(layers span) *host.Buffer {
	if !e.walksTree() {
		return nil
	}
	s, counts := e.sources, flag(*e.options.Tolerance > 0)
	axes := s.space.dimensions
	perRecord := axes + 1 + counts + e.passLayers
	reals := make([]float64, (len(s.points)+len(s.proxyOffsets))*perRecord)
	next := reals
	add := func(offset [3]float64, count float64, values [][]float64, index int) {
		copy(next, offset[:axes])
		next[axes] = squaredDistance(&offset, &[3]float64{})
		if counts > 0 {
			next[axes+1] = count
		}
		for layer, column := range values[layers.from:layers.to] {
			next[axes+1+counts+layer] = column[index]
		}
		next = next[perRecord:]
	}
	for i := range s.nodes {
		if n := &s.nodes[i]; n.size == 1 {
			for position := n.points.from; position < n.points.to; position++ {
				add(n.offsetOf(&s.points[position].at), 1, s.values, int(position))
			}
		}
	}
	for proxy, offset := range s.proxyOffsets {
		add(offset, s.proxyShares[0][proxy], s.proxyShares[1:], proxy)
	}
	return e.resident.Reals(reals)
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
	s := e.sources
	axes, firstProxy := s.space.dimensions, int32(len(s.points))
	var links []int32
	var centres, extents []float64
	for i := range s.nodes {
		n := &s.nodes[i]
		diagonal := 2 * math.Sqrt(squaredDistance(&n.half, &[3]float64{}))
		links = append(links, n.points.from, n.points.to, firstProxy+n.proxies.from, firstProxy+n.proxies.to, int32(i)+n.size)
		centres = append(centres, n.centre[:axes]...)
		extents = append(append(extents, n.half[:axes]...), max(closeness*diagonal, floor), n.reach)
	}
	return boxBuffers{host.Upload(e.resident, links), e.resident.Wides(centres), e.resident.Reals(extents)}
}
