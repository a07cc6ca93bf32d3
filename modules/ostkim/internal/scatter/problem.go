package scatter

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/stdom"
)

// problem is a set and its model, as every step sees them. It never changes.
type problem struct {
	set     *stdom.Set
	options iterative.Options
	axes    int

	model, smooth model.Model          // as given, and without its own nugget
	variogram     *variogram.Variogram // of smooth
	nugget        float64
	greatest      float64 // about the greatest semivariance among the observations

	metric *variogram.Metric
	tree   *boxtree.Tree
	inTree []int32 // by observation of the set, its number here
	places []variogram.Lag
	noise  []float64 // the nugget and the measurement error

	byPlace func() []int32 // the observations, sorted by place
}

func newProblem(set *stdom.Set, m model.Model, o iterative.Options) *problem {
	const leafSize = 4
	p := &problem{set: set, options: o, axes: variogram.Axes(set), model: m}
	var nugget float64
	p.smooth, nugget = withoutNugget(m)
	p.variogram = variogram.Compile(&p.smooth)
	p.nugget = nugget / p.variogram.Unit

	places := variogram.Places(set.AsTargets(indices.Below(set.Len())))
	p.metric = variogram.NewMetric(p.variogram, places)
	p.tree = boxtree.New(p.metric.Positions(places), leafSize)
	p.places = indices.Pick(places, p.tree.Order)
	p.noise, p.inTree = make([]float64, set.Len()), make([]int32, set.Len())
	for i, o := range p.tree.Order {
		p.inTree[o] = int32(i)
		p.noise[i] = p.nugget
		if set.Noise != nil {
			p.noise[i] += set.Noise[o] / p.variogram.Unit
		}
	}
	diagonal := p.diagonalOf(&p.tree.Nodes[0].Box)
	p.greatest = p.variogram.At(&diagonal)
	p.byPlace = sync.OnceValue(func() []int32 {
		order := slices.Clone(p.inTree) // in the plane this is sorted already
		slices.SortFunc(order, func(a, b int32) int { return slices.Compare(p.places[a][:], p.places[b][:]) })
		return order
	})
	return p
}

// withoutNugget takes out the nugget that each observation has to itself. Those of a separate sum for space or for
// time stay, since observations of one place or of one time share them.
func withoutNugget(m model.Model) (smooth model.Model, nugget float64) {
	own := &m.Joint
	switch m.Type {
	case model.ProductSum, model.Separable:
		return m, 0
	case model.Spatial:
		own = &m.Space
	}
	nugget = own.Nugget()
	*own = slices.Clone(*own)
	for i := range *own {
		(*own)[i].Nugget = 0
	}
	if own.Sill() == 0 {
		// A valid model must rise somewhere, and a share this small is lost in rounding.
		(*own)[0].PSill = math.Ldexp(nugget, -60)
	}
	return m, nugget
}

// diagonalOf is the lag between a box's opposite corners.
func (p *problem) diagonalOf(b *boxtree.Box) variogram.Lag {
	return p.metric.Lag(boxtree.Position{2 * b.Half(0), 2 * b.Half(1), 2 * b.Half(2), 2 * b.Half(3)})
}

// observationAt returns the observation at exactly this place, or -1.
func (p *problem) observationAt(place *variogram.Lag) int32 {
	order := p.byPlace()
	i, found := slices.BinarySearchFunc(order, place, func(o int32, place *variogram.Lag) int {
		return slices.Compare(p.places[o][:], place[:])
	})
	if !found {
		return -1
	}
	return order[i]
}

// sill is the covariance at lag 0 for a known mean. Otherwise the weights sum to 0, so that 0 does as well.
func (p *problem) sill() float64 {
	if p.options.Mean == nil {
		return 0
	}
	return p.variogram.Sill()
}
