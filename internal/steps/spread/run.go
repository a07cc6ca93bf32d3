package spread

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

const longestRun = 64

// run is some consecutive targets at even steps, such as part of a grid's row. They share one walk through the tree.
//
// Along a straight run a source's weight is a polynomial in the target's number. So the source need only be added
// where its reach begins and taken off where it ends, and a target costs one polynomial instead of a sum.
type run struct {
	length    int
	positions [longestRun]position
	box       boxtree.Box
	step      position
	straight  bool

	averages [longestRun]average
	changes  [longestRun]change
}

// polynomial has its coefficients from the constant up.
type polynomial [7]float64

// at is Estrin's scheme, whose products need not wait for each other.
func (p *polynomial) at(x float64) float64 {
	square := x * x
	return p[0] + p[1]*x + square*(p[2]+p[3]*x) + square*square*(p[4]+p[5]*x+p[6]*square)
}

// change is what an average's two polynomials gain at one target.
type change struct {
	sum, weight polynomial
	isSet       bool
}

// start takes the targets from one on, for as long as their steps stay about the same.
func (r *run) start(metric *metric, targets *stdom.Targets, from int) {
	const bend, rounding = 0.1, 1e-9 // as shares of a step
	first := metric.position(&targets.Points, from, targets.TimeOf(from))
	r.length, r.positions[0], r.straight = 1, first, true
	var stride float64 // squared
	for ; r.length < longestRun && from+r.length < targets.Len(); r.length++ {
		next, previous := &r.positions[r.length], &r.positions[r.length-1]
		*next = metric.position(&targets.Points, from+r.length, targets.TimeOf(from+r.length))
		if r.length == 1 {
			r.step, stride = next.Minus(previous), next.Squared(previous)
		}
		step := next.Minus(previous)
		deviation := step.Squared(&r.step)
		if !(deviation < bend*bend*stride) {
			break
		}
		r.straight = r.straight && deviation < rounding*rounding*stride
	}
	if r.length == 2 {
		r.length = 1 // any two points have an even step, and may lie far apart
	}
	if r.straight {
		r.box = boxtree.Bounds([]position{first, r.positions[r.length-1]})
	} else {
		r.box = boxtree.Bounds(r.positions[:r.length])
	}
	clear(r.averages[:r.length])
}

func (r *run) add(source *source) {
	inverse := 1 / (source.reach * source.reach)
	if !r.straight || r.length == 1 {
		r.addEach(source, inverse, 0, r.length)
		return
	}
	// At target i, 1 - (distance / reach)² is a + b i + c i².
	offset := r.positions[0].Minus(&source.at)
	a, b, c := 1-offset.Dot(&offset)*inverse, -2*offset.Dot(&r.step)*inverse, -r.step.Dot(&r.step)*inverse
	discriminant := b*b - 4*a*c
	if discriminant <= 0 {
		return
	}
	middle, half := -b/(2*c), -math.Sqrt(discriminant)/(2*c)
	from, to := int(max(math.Ceil(middle-half), 0)), int(min(math.Floor(middle+half)+1, float64(r.length)))
	const mostReaches = 3 // in a run; beyond, the polynomial's terms cancel too much
	if from >= to || -c*longestRun*longestRun > mostReaches*mostReaches {
		r.addEach(source, inverse, from, to)
		return
	}
	cube := polynomial{a * a * a, 3 * a * a * b, 3 * a * (a*c + b*b), b * (b*b + 6*a*c), 3 * c * (a*c + b*b), 3 * b * c * c, c * c * c}
	r.changes[from].add(&cube, source.square, &cube, 1)
	if to < r.length {
		r.changes[to].add(&cube, -source.square, &cube, -1)
	}
}

func (c *change) add(sum *polynomial, sumFactor float64, weight *polynomial, weightFactor float64) {
	for power := range len(sum) {
		c.sum[power] += sumFactor * sum[power]
		c.weight[power] += weightFactor * weight[power]
	}
	c.isSet = true
}

func (r *run) addEach(source *source, inverse float64, from, to int) {
	for i := from; i < to; i++ {
		r.averages[i].add(source.square, taper(source.at.Squared(&r.positions[i])*inverse))
	}
}

// finish writes the run's factors, and leaves no changes behind.
func (r *run) finish(factors []float64) {
	var running change
	for i := range r.length {
		if next := &r.changes[i]; next.isSet {
			running.add(&next.sum, 1, &next.weight, 1)
			*next = change{}
		}
		total := &r.averages[i]
		total.sum += running.sum.at(float64(i))
		total.weight += running.weight.at(float64(i))
		factors[i] = total.factor()
	}
}
