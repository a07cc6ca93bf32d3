package scatter

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// accuracy decides how many proxies a box needs, and from how far they serve, so that a semivariance errs by no more
// than about a limit. It measures that on the model's own shapes. It is safe for concurrent use.
type accuracy struct {
	terms []*term
}

// term is one structure of the model. Its distances are in ranges.
type term struct {
	variogram.Structure
	toRanges   [4]boxtree.Position // by row, the map from a difference of positions
	stretch    boxtree.Position    // the length of a unit step along each axis
	limit      float64             // on the error of its rise
	hasNugget  bool                // whether a nugget breaks it at distance 0
	saturation float64             // from here on it is at its sill; infinite without one
	orders     sync.Map            // by segment
}

func (p *problem) newAccuracy(limit float64) *accuracy {
	v, a := p.variogram, &accuracy{}
	add := func(sum *variogram.Sum, amplitude, inSpace, inTime float64) {
		for _, s := range sum.Structures {
			t := &term{Structure: s, limit: limit / (amplitude * s.PSill), hasNugget: sum.Nugget > 0}
			for axis := range t.stretch {
				var step boxtree.Position
				step[axis] = s.InverseRange
				lag := p.metric.Lag(step)
				x, y, z := s.Transform.Apply(inSpace*lag[0], inSpace*lag[1], inSpace*lag[2])
				for row, length := range [4]float64{x, y, z, inTime * lag[3]} {
					t.toRanges[row][axis] = length
					t.stretch[axis] = math.Hypot(t.stretch[axis], length)
				}
			}
			t.saturation = math.Inf(1)
			if sum.Bounded() {
				t.saturation = t.findSaturation()
			}
			a.terms = append(a.terms, t)
		}
	}
	add(&v.Space, v.A0, 1, 0)
	add(&v.Time, v.C1, 0, 1)
	add(&v.Joint, 1, 1, v.TimeScale)
	return a
}

func (t *term) rise(distance float64) float64 { return t.Shape.Rise(distance*distance, t.Table) }

func (t *term) findSaturation() float64 {
	for distance := 0x1p-10; distance < 0x1p10; distance *= math.Sqrt(math.Sqrt2) {
		// Whole boxes err the same way here, unlike those that are interpolated.
		if 1-t.rise(distance) <= t.limit/16 {
			return distance
		}
	}
	return math.Inf(1)
}

// apart bounds the distances between the points of two boxes, given the lag of their centres and the sums of
// their half sides.
func (t *term) apart(lag, halves *boxtree.Position) (least, greatest float64) {
	for row := range t.toRanges {
		var middle, slack float64
		for axis, factor := range &t.toRanges[row] {
			middle += factor * lag[axis]
			slack += math.Abs(factor) * halves[axis]
		}
		near, far := max(0, math.Abs(middle)-slack), math.Abs(middle)+slack
		least += near * near
		greatest += far * far
	}
	return math.Sqrt(least), math.Sqrt(greatest)
}

// segment is a side of a box and a distance from it, as logarithms rounded to the safe side.
type segment struct{ half, reach int }

const (
	stepsPerOctave = 8
	touching       = math.MinInt // the reach of 0
	atTheRange     = math.MaxInt // stands for the bend of a spherical shape
)

// order is the proxies that a side of this half length needs, for all targets at the reach or beyond.
func (t *term) order(half, reach float64) int {
	switch {
	case half == 0 || reach >= t.saturation:
		return 1
	case reach == 0:
		return t.orderOf(segment{roundUp(half), touching})
	}
	return t.orderOf(segment{roundUp(half), -roundUp(half / reach)})
}

func roundUp(length float64) int { return int(math.Ceil(stepsPerOctave * math.Log2(length))) }

func (t *term) orderOf(s segment) int {
	if order, known := t.orders.Load(s); known {
		return order.(int)
	}
	order := t.measure(s)
	t.orders.Store(s, order)
	return order
}

func (t *term) measure(s segment) (order int) {
	half, rise, rounding := math.Exp2(float64(s.half)/stepsPerOctave), t.rise, 1e-15
	if t.Table != nil {
		rounding = 2e-12
	}
	from := func(along, across float64) {
		f := func(x float64) float64 { return rise(math.Hypot(along-half*x, across)) }
		order = max(order, orderFor(f, t.limit, rounding))
	}
	if s.reach == atTheRange {
		from(1, 0)
		from(1+half/2, 0)
		return order
	}
	if t.ModelShape.Compact() {
		rise = func(r float64) float64 { return r * (1.5 - 0.5*r*r) } // its bend is judged apart
	}
	var reach float64
	if s.reach != touching {
		reach = half * math.Exp2(float64(s.reach)/stepsPerOctave)
	}
	for _, further := range [...]float64{0, 0.5, 1.5, 4} {
		distance := reach + further*half
		from(0, distance)
		from(0.6*half, distance)
		from(half+distance, 0)
	}
	return order
}

// lattice is the plan of a box's proxies.
type lattice struct {
	orders  [4]int
	service []service // by term
}

// service says where a lattice's proxies stand in for its points, under one term.
type service struct {
	reach         float64 // from this distance on
	exceptAtRange bool    // but not across the range of a spherical shape
}

// separations are the reaches that are tried, in half sides.
var separations = [...]float64{0, 1.3, 1.8, 3.6}

// latticeFor returns the cheapest lattice of a box, or nil if none will do. It serves wherever that of an enclosing
// box does, since the enclosing box's proxies get their weights through it.
func (a *accuracy) latticeFor(box *boxtree.Box, enclosing *lattice) *lattice {
	var best *lattice
	least, longest := math.Inf(1), box.Half(box.Longest())
	for _, separation := range separations {
		l := a.latticeAt(box, separation, enclosing)
		// A box meets a shell of others, and none at all below a lattice that serves even itself.
		work := float64(chebyshev.Count(l.orders))
		for axis := range l.orders {
			work *= 1 + separation*min(1, 2*box.Half(axis)/longest)
		}
		if slices.Max(l.orders[:]) <= chebyshev.MaxOrder && (best == nil || work < least) {
			best, least = l, work
		}
	}
	return best
}

func (a *accuracy) latticeAt(box *boxtree.Box, separation float64, enclosing *lattice) *lattice {
	l := &lattice{orders: [4]int{1, 1, 1, 1}, service: make([]service, len(a.terms))}
	for i, t := range a.terms {
		var halves [4]float64
		for axis := range halves {
			halves[axis] = box.Half(axis) * t.stretch[axis]
		}
		own := &l.service[i]
		own.reach = min(separation*slices.Max(halves[:]), t.saturation)
		if enclosing != nil {
			own.reach = min(own.reach, enclosing.service[i].reach)
		}
		for axis, half := range halves {
			l.orders[axis] = max(l.orders[axis], t.order(half, own.reach))
		}
		for axis, half := range halves {
			if !t.ModelShape.Compact() || half == 0 {
				continue
			}
			atRange := t.orderOf(segment{roundUp(half), atTheRange})
			if enclosing != nil && !enclosing.service[i].exceptAtRange {
				l.orders[axis] = max(l.orders[axis], atRange)
			}
			own.exceptAtRange = own.exceptAtRange || atRange > l.orders[axis]
		}
	}
	return l
}
