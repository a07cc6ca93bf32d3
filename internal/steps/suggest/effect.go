package suggest

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// neighbours returns the nearest of the data and the chosen samples, and the squared distance within which they
// screen off all others. That is infinite if there are no others.
func (d *design) neighbours(c *site, count int) (nearest []*site, reach float64) {
	query := boxtree.Query{Count: min(count, len(d.data)), Reach: math.Inf(1)}
	for _, entry := range query.Nearest(d.tree, &c.position) {
		nearest = append(nearest, &d.data[entry.Rank])
	}
	nearest = append(nearest, d.chosen...)
	if len(d.data)+len(d.chosen) <= count {
		return nearest, math.Inf(1)
	}
	distance := func(s *site) float64 { return s.position.Squared(&c.position) }
	slices.SortStableFunc(nearest, func(a, b *site) int { return cmp.Compare(distance(a), distance(b)) })
	// In a gap beside a cluster, a sample tells of more than the way to the cluster's far side.
	const gapsSquared = 2 * 2
	return nearest[:count], max(distance(nearest[count-1]), gapsSquared*distance(nearest[0]))
}

// eachEffect visits the targets near a candidate, with the variance that a sample there would explain at each. If the
// effort allows only some of them, it returns how many each stands for.
func (d *design) eachEffect(c *site, e effort, visit func(t *site, explained float64)) (scale float64) {
	nearest, reach := d.neighbours(c, e.neighbours)
	residual := d.newResidual(c, nearest, math.IsInf(reach, 1))
	if residual == nil {
		return 0
	}
	visited := 0
	for i := range d.positions {
		if d.positions[i].Squared(&c.position) > reach {
			continue
		}
		if visited++; visited > e.targets {
			return float64(len(d.targets)) / float64(i) // they are in random order
		}
		t := &d.targets[i]
		covariance := residual.covariance(t)
		visit(t, min(covariance*covariance/residual.variance, max(0, t.variance-t.explained)))
	}
	return 1
}

// residual is what a sample tells beyond its neighbours: its value less that kriged from them.
type residual struct {
	*design
	lags     []variogram.Lag // of the neighbours, and last of the sample
	weights  []float64       // likewise
	lagrange []float64       // of the mean, and then of each drift
	variance float64
	row      []float64
}

// newResidual is nil where a sample would tell nothing. The drift counts as unknown only given all the data, since
// more data than the neighbours pins it down far better than they do.
func (d *design) newResidual(c *site, nearest []*site, withDrift bool) *residual {
	n := len(nearest)
	termsOf := func(s *site) []float64 {
		if d.knownMean {
			return nil
		} else if !withDrift {
			return []float64{1}
		}
		return append([]float64{1}, s.drift...)
	}
	r := &residual{design: d, row: make([]float64, n+1)}
	for _, s := range nearest {
		r.lags = append(r.lags, s.lag)
	}
	r.lags = append(r.lags, c.lag)
	size := n + len(termsOf(c))
	system := mat.NewDense(size, size, nil)
	for i, s := range nearest {
		row := system.RawRowView(i)
		copy(row, r.covariances(s)[:n])
		row[i] += s.noise / d.variogram.Unit
		for j, term := range termsOf(s) {
			row[n+j] = term
			system.Set(n+j, i, term)
		}
	}
	solution, pivots := slices.Concat(r.covariances(c)[:n], termsOf(c)), make([]int, size)
	if !lapack64.Getrf(system.RawMatrix(), pivots) {
		return nil
	}
	lapack64.Getrs(blas.NoTrans, system.RawMatrix(), mat.NewDense(size, 1, solution).RawMatrix(), pivots)
	floats.Scale(-1, solution)
	r.weights, r.lagrange = append(solution[:n:n], 1), solution[n:]
	const rounding = 1e-10
	if r.variance = r.covariance(c) + c.noise; !(r.variance > rounding*d.variogram.Unit) {
		return nil
	}
	return r
}

// covariances are those of a site with the lags, in the variogram's unit. Unless the mean is known, a constant drops out.
func (r *residual) covariances(s *site) []float64 {
	r.variogram.Row(r.row, &s.lag, r.lags)
	floats.Scale(-1, r.row)
	if r.knownMean {
		floats.AddConst(r.variogram.Sill(), r.row)
	}
	return r.row
}

// covariance is that of the residual with the error of kriging at a site.
func (r *residual) covariance(s *site) float64 {
	covariance := floats.Dot(r.weights, r.covariances(s))
	if len(r.lagrange) > 0 {
		covariance += r.lagrange[0] + floats.Dot(r.lagrange[1:], s.drift[:len(r.lagrange)-1])
	}
	return covariance * r.variogram.Unit
}
