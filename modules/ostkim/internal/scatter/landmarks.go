package scatter

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// A few neighbours cannot average away noise, so a Vecchia factor fails where noisy points lie much closer than the
// field varies. A patch is a box of such points in which a few landmarks describe the field to within the noise:
//
//	covariance ≈ D + H (that of the landmarks' innovations) H'
//
// with D diagonal and H the partial Cholesky factor. All that the points say of the field is then their least-squares
// fit on H. Its values at the landmarks take their place, as fewer observations with less noise.
type patch struct {
	span
	landmarks []int32
	noise     []float64     // of the fit at each landmark
	precision []float64     // by point, the inverse of D
	basis     [][]float64   // the columns of H
	inverse   *mat.SymDense // of H' D⁻¹ H
	toFit     *mat.Dense    // inverse times the landmarks' rows of H, transposed
}

const (
	maxLandmarks = 24
	minPatch     = 96      // points; also the size of the sample by which a box is judged
	maxPatch     = 1 << 16 // leaves work for every thread

	// What the landmarks leave unexplained, over the noise and summed over the points.
	allowedRemainder    = 50.0
	negligibleRemainder = 0.5
)

// findPatches returns the largest boxes that can be patches, in the tree's order.
func (p *problem) findPatches(ctx context.Context) ([]*patch, error) {
	var patches []*patch
	for boxes := []*boxtree.Node{&p.tree.Nodes[0]}; len(boxes) > 0; {
		boxes = slices.DeleteFunc(boxes, func(n *boxtree.Node) bool { return n.Len() < minPatch || n.IsLeaf() })
		found := make([]*patch, len(boxes))
		err := parallel.Chunks(ctx, len(boxes), 1, func(i, _ int) { found[i] = p.patchOf(span{boxes[i].From, boxes[i].To}) })
		if err != nil {
			return nil, err
		}
		var halves []*boxtree.Node
		for i, n := range boxes {
			if found[i] != nil {
				patches = append(patches, found[i])
			} else {
				halves = append(halves, &p.tree.Nodes[n.Left], &p.tree.Nodes[n.Right])
			}
		}
		boxes = halves
	}
	slices.SortFunc(patches, func(a, b *patch) int { return int(a.from - b.from) })
	return patches, nil
}

// patchOf returns nil where landmarks cannot describe the points.
func (p *problem) patchOf(points span) *patch {
	places, noise := p.places[points.from:points.to], p.noise[points.from:points.to]
	if points.len() > maxPatch || floats.Min(noise) == 0 {
		return nil
	}
	samplePlaces, sampleNoise := make([]variogram.Lag, minPatch), make([]float64, minPatch)
	for i := range minPatch {
		samplePlaces[i], sampleNoise[i] = places[i*len(places)/minPatch], noise[i*len(places)/minPatch]
	}
	share := (minPatch - maxLandmarks) / float64(len(places)-maxLandmarks)
	if f := p.factorPartly(samplePlaces, sampleNoise, share*allowedRemainder); f.unexplained > share*allowedRemainder {
		return nil
	}
	f := p.factorPartly(places, noise, negligibleRemainder)
	own := &patch{span: points, basis: f.columns, precision: f.remainder}
	for i, remainder := range f.remainder {
		own.precision[i] = 1 / (noise[i] + remainder)
	}
	rank := len(f.columns)
	gram, atLandmarks, weighted := mat.NewSymDense(rank, nil), mat.NewDense(rank, rank, nil), make([]float64, len(places))
	for a, column := range f.columns {
		own.landmarks = append(own.landmarks, points.from+int32(f.pivots[a]))
		floats.MulTo(weighted, column, own.precision)
		for b, other := range f.columns[:a+1] {
			gram.SetSym(a, b, floats.Dot(weighted, other))
			atLandmarks.Set(a, b, other[f.pivots[a]])
		}
	}
	var cholesky mat.Cholesky
	own.inverse, own.toFit = &mat.SymDense{}, &mat.Dense{}
	if !cholesky.Factorize(gram) || cholesky.InverseTo(own.inverse) != nil {
		return nil
	}
	own.toFit.Mul(own.inverse, atLandmarks.T())
	for a := range rank {
		own.noise = append(own.noise, mat.Dot(atLandmarks.RowView(a), own.toFit.ColView(a)))
	}
	return own
}

// partialFactor is a Cholesky factor with pivoting, cut short. It is of the increments from the first pivot, so that
// it needs no sill. Its first column is all ones, and each other is 1 at its pivot.
type partialFactor struct {
	columns     [][]float64
	pivots      []int
	remainder   []float64 // the variance of each point, given the pivots
	unexplained float64   // the sum of the remainders over the noise
}

// factorPartly adds pivots until little enough is unexplained, or there are maxLandmarks.
func (p *problem) factorPartly(places []variogram.Lag, noise []float64, enough float64) *partialFactor {
	n := len(places)
	f := &partialFactor{columns: [][]float64{slices.Repeat([]float64{1}, n)}, pivots: []int{n / 2}, remainder: make([]float64, n)}
	toFirst := make([]float64, n)
	p.variogram.Row(toFirst, &places[f.pivots[0]], places)
	floats.ScaleTo(f.remainder, 2, toFirst)
	rounding, variances := 1e-10*floats.Max(toFirst), []float64{0}
	for {
		pivot, worst := 0, 0.0
		f.unexplained = 0
		for i, remainder := range f.remainder {
			ratio := remainder / noise[i]
			f.unexplained += ratio
			if ratio > worst && remainder > rounding {
				pivot, worst = i, ratio
			}
		}
		if f.unexplained <= enough || worst == 0 || len(f.pivots) == maxLandmarks {
			return f
		}
		column, variance := make([]float64, n), f.remainder[pivot]
		p.variogram.Row(column, &places[pivot], places)
		floats.SubTo(column, toFirst, column)
		floats.AddConst(toFirst[pivot], column)
		for k := 1; k < len(f.columns); k++ {
			floats.AddScaled(column, -variances[k]*f.columns[k][pivot], f.columns[k])
		}
		floats.Scale(1/variance, column)
		for i, entry := range column {
			f.remainder[i] = max(0, f.remainder[i]-variance*entry*entry)
		}
		f.columns, f.pivots, variances = append(f.columns, column), append(f.pivots, pivot), append(variances, variance)
	}
}

// fit returns the moments H' D⁻¹ r of a residual, and sets its fit at the landmarks. It overwrites work.
func (p *patch) fit(atLandmarks, residual, work []float64) (moments *mat.VecDense) {
	floats.MulTo(work, residual, p.precision)
	moments = mat.NewVecDense(len(p.basis), nil)
	for k, column := range p.basis {
		moments.SetVec(k, floats.Dot(column, work))
	}
	mat.NewVecDense(len(p.basis), atLandmarks[:len(p.basis)]).MulVec(p.toFit.T(), moments)
	return moments
}

// weigh sets the points' weights: what the fit leaves of the residual, over D, and their share of the landmarks'.
func (p *patch) weigh(weights, residual, ofLandmarks []float64, moments *mat.VecDense) {
	var fitted, shared mat.VecDense
	fitted.MulVec(p.inverse, moments)
	shared.MulVec(p.toFit, mat.NewVecDense(len(p.basis), ofLandmarks[:len(p.basis)]))
	copy(weights, residual)
	for k, column := range p.basis {
		floats.AddScaled(weights, shared.AtVec(k)-fitted.AtVec(k), column)
	}
	floats.Mul(weights, p.precision)
}
