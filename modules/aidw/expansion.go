package aidw

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
)

const highestOrder = 12 // the most proxies along a side

// weightError is the largest relative error in the weight of a point on [-1, 1], over the targets at a given
// distance from that segment. It looks where the error peaks: midway between the roots, and at the ends.
func weightError(c *chebyshev.Basis, distance, power float64) float64 {
	const directions = 4
	targets := [][2]float64{{0, distance}, {0.5, distance}}
	for i := range directions + 1 {
		sin, cos := math.Sincos(math.Pi / 2 * float64(i) / directions)
		targets = append(targets, [2]float64{1 + distance*cos, distance * sin})
	}
	var worst float64
	var memory, atRoots [highestOrder]float64
	for _, t := range targets {
		weight := func(x float64) float64 {
			return math.Exp(-power / 2 * math.Log(((x-t[0])*(x-t[0])+t[1]*t[1])/(distance*distance)))
		}
		for i, root := range c.Roots {
			atRoots[i] = weight(root)
		}
		for peak := range len(c.Roots) + 1 {
			x := math.Cos(math.Pi * float64(peak) / float64(len(c.Roots)))
			var interpolated float64
			for i, share := range c.At(x, memory[:]) {
				interpolated += share * atRoots[i]
			}
			worst = max(worst, math.Abs(interpolated/weight(x)-1))
		}
	}
	return worst
}

// separationOf is the distance, in half sides of a box, from which the weights' relative error is within a limit.
// It is infinite where rounding alone is over the limit.
func separationOf(c *chebyshev.Basis, power, limit float64) float64 {
	near, far := 1.0, 0x1p24
	if !(weightError(c, far, power) <= limit) {
		return math.Inf(1)
	}
	for far > 1.02*near {
		if middle := math.Sqrt(near * far); weightError(c, middle, power) <= limit {
			far = middle
		} else {
			near = middle
		}
	}
	return far
}

// expansion says how many proxies a box gets, and from how far they serve.
type expansion struct {
	order       int // along a box's longest side
	separations [highestOrder + 1]float64
	shortcuts   []shortcut // the least stretch first
}

// shortcut is a stretch below 1. It keeps the tolerance for a target whose proxies carry at most a share of its weight.
type shortcut struct{ stretch, mostShare float64 }

// planExpansion picks the order and the separations. Weights with a relative error of e move a weighted mean by
// at most e/2 of the values' range, and a box's error is about the sum of its two long sides'. So each side may
// err by the tolerance, however the points cluster and whatever their values. In a volume three sides share that.
func planExpansion(power, tolerance float64, inVolume bool) expansion {
	longSides := 2.0
	if inVolume {
		longSides, tolerance = 3, tolerance*2/3
	}
	separation := func(order int, limit float64) float64 {
		const roughest = 0.05 // the bound above is one of first order
		return separationOf(chebyshev.Of(order), power, min(limit, roughest))
	}
	e, least := expansion{order: highestOrder}, math.Inf(1)
	for order := 1; order <= highestOrder; order++ {
		e.separations[order] = separation(order, tolerance)
		// A target meets a ring of boxes on each level, and entering one costs as much as a few proxies.
		// A higher order must earn the time and memory that it takes to build.
		const entry, worthwhile = 8, 0.9
		ring := math.Pow(e.separations[order]+1.5, longSides)
		if work := ring * (math.Pow(float64(order), longSides) + entry); work < worthwhile*least {
			e.order, least = order, work
		}
	}
	// As a box comes nearer, the error along its longest side grows fastest, since that has the highest order.
	for share := 1.0 / 64; share < 1; share *= 2 {
		e.shortcuts = append(e.shortcuts, shortcut{separation(e.order, tolerance/share) / e.separations[e.order], share})
	}
	return e
}

// fit returns a box's reach, and the fewest proxies along each axis that serve from there.
func (e *expansion) fit(box *boxtree.Box) (reach float64, orders [4]int) {
	reach = e.separations[e.order] * box.Half(box.Longest())
	for axis := range orders {
		for orders[axis] = 1; orders[axis] < e.order && box.Half(axis)*e.separations[orders[axis]] > reach; {
			orders[axis]++
		}
	}
	return reach, orders
}
