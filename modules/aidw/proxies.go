package aidw

import (
	"sync"

	"github.com/krigo/krigo/internal/numeric/chebyshev"
)

// addProxies gives a lattice of Chebyshev proxies to each node that has at least three times as many points.
// A proxy's shares do not depend on the power, so they serve every target of AIDW.
func (s *sources) addProxies(plan expansion) {
	s.shortcuts = plan.shortcuts
	var total int32
	for i := range s.nodes {
		n := &s.nodes[i]
		reach, orders := plan.fit(n)
		// No target lies beyond the horizon.
		if count := orders[0] * orders[1] * orders[2]; 3*count <= n.points.len() && reach < horizon {
			n.reach, n.orders, n.proxies = reach, orders, span{total, total + int32(count)}
			total = n.proxies.to
		}
	}
	s.proxyCount, s.proxyShares = int(total), make([][]float64, 1+len(s.values))
	for i := range s.proxyShares {
		s.proxyShares[i] = make([]float64, total)
	}
	s.fillProxies(0)
}

// fillProxies works from the leaves up, since a node can take its shares from the proxies under it.
func (s *sources) fillProxies(i int) {
	n := &s.nodes[i]
	if n.size > 1 {
		first, second := children(s.nodes, i)
		var helper sync.WaitGroup
		if n.points.len() >= parallelPoints {
			helper.Go(func() { s.fillProxies(first) })
		} else {
			s.fillProxies(first)
		}
		s.fillProxies(second)
		helper.Wait()
	}
	if n.proxies.len() == 0 {
		return
	}
	amounts := make([]float64, len(s.proxyShares))
	for j := i; j < i+int(n.size); {
		under := &s.nodes[j]
		switch {
		case j > i && under.proxies.len() > 0:
			s.spreadProxies(n, under, amounts)
		case under.size == 1:
			s.spreadPoints(n, under.points, amounts)
		default:
			j++
			continue
		}
		j += int(under.size)
	}
}

// proxyOffsets yields the number of each of a node's proxies, and its offset from the centre.
func (n *node) proxyOffsets(yield func(proxy int32, offset [3]float64) bool) {
	proxy := n.proxies.from
	for _, z := range chebyshev.Of(n.orders[2]).Roots {
		for _, y := range chebyshev.Of(n.orders[1]).Roots {
			for _, x := range chebyshev.Of(n.orders[0]).Roots {
				if !yield(proxy, [3]float64{x * n.half[0], y * n.half[1], z * n.half[2]}) {
					return
				}
				proxy++
			}
		}
	}
}

func (s *sources) spreadProxies(n, under *node, amounts []float64) {
	for proxy, offset := range under.proxyOffsets {
		for k, shares := range s.proxyShares {
			amounts[k] = shares[proxy]
		}
		for axis := range offset {
			offset[axis] += under.centre[axis] - n.centre[axis]
		}
		s.spread(n, offset, amounts)
	}
}

func (s *sources) spreadPoints(n *node, points span, amounts []float64) {
	amounts[0] = 1
	for position := points.from; position < points.to; position++ {
		for layer, values := range s.values {
			amounts[1+layer] = values[position]
		}
		s.spread(n, n.offsetOf(&s.points[position].at), amounts)
	}
}

// spread shares out amounts that lie at an offset from a node's centre among its proxies.
func (s *sources) spread(n *node, offset [3]float64, amounts []float64) {
	var memory [3][highestOrder]float64
	var basis [3][]float64
	for axis, order := range n.orders {
		// A side of length 0 has order 1, whose basis is 1 everywhere.
		basis[axis] = chebyshev.Of(order).At(offset[axis]/n.half[axis], memory[axis][:])
	}
	for k, amount := range amounts {
		shares := s.proxyShares[k][n.proxies.from:]
		for _, z := range basis[2] {
			for _, y := range basis[1] {
				row, rowAmount := shares[:len(basis[0])], amount*z*y
				for i, x := range basis[0] {
					row[i] += rowAmount * x
				}
				shares = shares[len(row):]
			}
		}
	}
}
