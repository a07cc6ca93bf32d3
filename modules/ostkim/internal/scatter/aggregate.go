package scatter

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// A kriging variance depends only on where the observations are, and how noisy. An aggregation offers fewer that tell
// nearly as much: besides each observation, an aggregate for each box in which noise hides the field's detail. That
// is one observation at the box's centroid, with the noise of the box's mean.
type aggregation struct {
	set   *stdom.Set      // the observations and then the aggregates, with the nugget as noise, and no values to speak of
	boxes []aggregatedBox // by node of the tree
}

type aggregatedBox struct {
	aggregate int32 // in the set, or 0 for none
	effective int32 // its effective count: the observations and aggregates that it takes to tell all; 1 if its own aggregate does
}

const (
	// A box has an aggregate while what its neighbours cannot interpolate is below this multiple of the aggregate's noise.
	aggregateDetail = 20.0
	// Its aggregate tells all while its curvature is below this multiple.
	negligibleDetail = 0.01
)

func (p *problem) newAggregation() *aggregation {
	nodes := p.tree.Nodes
	s := &aggregation{boxes: make([]aggregatedBox, len(nodes))}
	places, noise := slices.Clone(p.places), slices.Clone(p.noise)
	var visit func(node int32) (precision float64, moment boxtree.Position)
	visit = func(node int32) (precision float64, moment boxtree.Position) {
		n, own := &nodes[node], &s.boxes[node]
		add := func(weight float64, weighted *boxtree.Position, scale float64) {
			precision += weight
			for axis := range moment {
				moment[axis] += scale * weighted[axis]
			}
		}
		if n.IsLeaf() {
			own.effective = int32(n.Len())
			for i := n.From; i < n.To; i++ {
				add(1/p.noise[i], &p.tree.Positions[i], 1/p.noise[i])
			}
		} else {
			for _, child := range [2]int32{n.Left, n.Right} {
				weight, weighted := visit(child)
				add(weight, &weighted, 1)
				own.effective += s.boxes[child].effective
			}
		}
		if n.Len() == 1 || math.IsInf(precision, 1) || len(p.places) <= exactCount {
			return precision, moment
		}
		curvature, roughness := p.detail(&n.Box)
		if min(curvature, roughness)*precision <= aggregateDetail {
			own.aggregate = int32(len(places))
			centroid := boxtree.Position{moment[0] / precision, moment[1] / precision, moment[2] / precision, moment[3] / precision}
			places, noise = append(places, p.metric.Place(centroid)), append(noise, 1/precision)
			if curvature*precision <= negligibleDetail {
				own.effective = 1
			}
		}
		return precision, moment
	}
	visit(0)
	s.set = p.setOf(places, noise)
	return s
}

// detail is the error variance of interpolating the field midway between boxes of this size: by a line, and by a cubic.
func (p *problem) detail(box *boxtree.Box) (curvature, roughness float64) {
	var gamma [4]float64
	var lags [4]variogram.Lag
	for axis, length := range p.diagonalOf(box) {
		for i := range lags {
			lags[i][axis] = float64(i+1) * length / math.Sqrt2
		}
	}
	p.variogram.Row(gamma[:], &variogram.Lag{}, lags[:])
	return 2*gamma[0] - gamma[1]/2, (56*gamma[0] - 28*gamma[1] + 8*gamma[2] - gamma[3]) / 18
}

// setOf makes each place a station of its own.
func (p *problem) setOf(places []variogram.Lag, noise []float64) *stdom.Set {
	n := len(places)
	coordinates, stations := indices.Matrix(4, n), make([]int32, n+1)
	for i, place := range places {
		for axis, v := range place {
			coordinates[axis][i] = v
		}
		stations[i+1] = int32(i + 1)
		noise[i] *= p.variogram.Unit
	}
	set := &stdom.Set{
		Frame: p.set.Frame, Timed: p.set.Timed, Times: []float64{0}, Sites: stdom.Points{X: coordinates[0], Y: coordinates[1]},
		First: stations, Station: stations[:n], Step: make([]int32, n), Values: indices.Matrix(1, n), Noise: noise, Layers: []int{0},
	}
	if p.set.Sites.Z != nil {
		set.Sites.Z = coordinates[2]
	}
	if p.set.Z != nil {
		set.Z = coordinates[2]
	}
	if set.Timed {
		set.Times = coordinates[3]
		set.Step = stations[:n]
	}
	return set
}

// effectiveWithin is the effective count of a region, or at least more than most.
func (s *aggregation) effectiveWithin(tree *boxtree.Tree, node int32, region *boxtree.Box, most int32) (count int32) {
	n := &tree.Nodes[node]
	switch {
	case n.Gap(&region.Low, &region.High) > 0:
		return 0
	case s.boxes[node].effective == 1 || region.Gap(&n.Low, &n.Low)+region.Gap(&n.High, &n.High) == 0:
		return s.boxes[node].effective
	case n.IsLeaf():
		for i := n.From; i < n.To; i++ {
			if region.Gap(&tree.Positions[i], &tree.Positions[i]) == 0 {
				count++
			}
		}
		return count
	}
	count = s.effectiveWithin(tree, n.Left, region, most)
	if count > most {
		return count
	}
	return count + s.effectiveWithin(tree, n.Right, region, most-count)
}
