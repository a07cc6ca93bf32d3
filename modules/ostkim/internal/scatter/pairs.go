package scatter

import (
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// pairs says which slots of the sources each cluster of the targets sums over. Every pair of points is covered
// once. Between a cloud and itself the choice is symmetric, as conjugate gradients need.
type pairs struct {
	targets, sources *cloud
	spans            [][]span // by cluster of the targets
	saturated        [][]span // likewise: the points of the sources whose semivariance is the sill
	terms            []*term
}

func newPairs(targets, sources *cloud, a *accuracy) *pairs {
	count := len(targets.clusters)
	p := &pairs{targets: targets, sources: sources, spans: make([][]span, count), saturated: make([][]span, count), terms: a.terms}
	p.visit(targets.clusters[0], sources.clusters[0])
	return p
}

func (p *pairs) visit(target, source *cluster) {
	saturated, targetServes, sourceServes := p.judge(target, source)
	splitTarget, splitSource := !targetServes, !sourceServes
	if splitTarget && splitSource {
		targetSize, sourceSize := target.Diagonal(), source.Diagonal()
		splitTarget, splitSource = targetSize >= sourceSize, sourceSize >= targetSize
	}
	switch {
	case saturated:
		p.saturated[target.number] = extend(p.saturated[target.number], span{source.From, source.To})
	case splitTarget && splitSource:
		for _, half := range [2]*cluster{target.left, target.right} {
			p.visit(half, source.left)
			p.visit(half, source.right)
		}
	case splitTarget:
		p.visit(target.left, source)
		p.visit(target.right, source)
	case splitSource:
		p.visit(target, source.left)
		p.visit(target, source.right)
	default:
		p.spans[target.number] = extend(p.spans[target.number], source.slots)
	}
}

// judge tells whether two clusters are beyond every range, and whether the slots of each serve for the other.
func (p *pairs) judge(a, b *cluster) (saturated, aServes, bServes bool) {
	var lag, halves boxtree.Position
	for axis := range lag {
		lag[axis] = (a.Low[axis]+a.High[axis])/2 - (b.Low[axis]+b.High[axis])/2
		halves[axis] = a.Half(axis) + b.Half(axis)
	}
	saturated, aServes, bServes = true, a.lattice != nil, b.lattice != nil
	for i, t := range p.terms {
		least, greatest := t.apart(&lag, &halves)
		if t.hasNugget && least <= 1e-9*greatest {
			return false, a.isLeaf(), b.isLeaf()
		}
		saturated = saturated && least >= t.saturation
		aServes = aServes && a.service[i].covers(least, greatest)
		bServes = bServes && b.service[i].covers(least, greatest)
	}
	return saturated, aServes || a.isLeaf(), bServes || b.isLeaf()
}

func (s service) covers(least, greatest float64) bool {
	return least >= s.reach && (!s.exceptAtRange || least >= 1 || greatest <= 1)
}

// extend adds a span to a list, and joins it to the last if they meet.
func extend(list []span, s span) []span {
	if last := len(list) - 1; last >= 0 && list[last].to == s.from {
		list[last].to = s.to
		return list
	}
	return append(list, s)
}
