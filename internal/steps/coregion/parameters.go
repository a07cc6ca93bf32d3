package coregion

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

const (
	// leastNugget, as a share of each variance, keeps the systems solvable where one variable is a multiple of another.
	leastNugget = 1e-4
	// rangeFreedom is the standard deviation of a weak prior on the logarithm of a range, around its start. Without
	// it a range that is longer than the region grows without end, together with its sill.
	rangeFreedom = 1.0
	startNugget  = 0.2 // as a share of each variance
)

// unknown maps some of the optimiser's numbers to a term.
type unknown struct {
	matrix    *model.Matrix    // in the model that is being fitted
	structure *model.Structure // nil for a nugget

	triangle   int // where the triangle of its matrix starts among the numbers, or -1 if the matrix is given
	logRange   int // likewise, for the logarithm of its range over the start
	startRange float64
}

// parameters is a model with open parts.
type parameters struct {
	model      model.Coregionalisation
	deviations []float64
	unknowns   []unknown
	start      []float64
}

// newParameters opens the nil matrices of m, and the ranges that openRanges marks. Nuggets add up, so one is enough.
func newParameters(m model.Coregionalisation, openRanges []bool, deviations []float64) *parameters {
	p := &parameters{model: m, deviations: deviations}
	hasOpenNugget := false
	for i := range m {
		s := &m[i]
		own := p.open(&s.PSills, (1-startNugget)/float64(len(m)))
		own.structure, own.startRange = &s.Structure, s.Structure.Range
		if openRanges[i] {
			own.logRange = len(p.start)
			p.start = append(p.start, 0)
		}
		p.unknowns = append(p.unknowns, own)
		if s.Nuggets == nil && hasOpenNugget {
			s.Nuggets = model.NewMatrix(len(deviations))
			continue
		}
		hasOpenNugget = hasOpenNugget || s.Nuggets == nil
		p.unknowns = append(p.unknowns, p.open(&s.Nuggets, startNugget))
	}
	return p
}

// open starts a nil matrix with uncorrelated variables, and the given share of their variances.
func (p *parameters) open(matrix *model.Matrix, share float64) unknown {
	u := unknown{matrix: matrix, triangle: -1, logRange: -1}
	if *matrix != nil {
		return u
	}
	*matrix = model.NewMatrix(len(p.deviations))
	u.triangle = len(p.start)
	for row := range p.deviations {
		p.start = append(append(p.start, make([]float64, row)...), math.Sqrt(share))
	}
	return u
}

// row returns one row of an unknown's triangle, from the numbers or their gradient.
func (u *unknown) row(numbers []float64, row int) []float64 {
	return numbers[u.triangle+row*(row+1)/2:][:row+1]
}

// set writes the numbers into the model, and returns its terms for standardised values.
func (p *parameters) set(numbers []float64) (terms []term) {
	for _, u := range p.unknowns {
		if u.triangle >= 0 {
			p.square(&u, numbers)
		}
		var t term
		for i, row := range *u.matrix {
			for j, sill := range row {
				t.sills = append(t.sills, sill/p.deviations[i]/p.deviations[j])
			}
		}
		if u.logRange >= 0 {
			u.structure.Range = u.startRange * math.Exp(numbers[u.logRange])
		}
		if u.structure != nil {
			t.structure = &variogram.CompileSum(model.Nested{*u.structure}, 1).Structures[0]
		}
		terms = append(terms, t)
	}
	return terms
}

func (p *parameters) square(u *unknown, numbers []float64) {
	for i, first := range p.deviations {
		for j, second := range p.deviations[:i+1] {
			var sill float64
			for k, entry := range u.row(numbers, j) {
				sill += entry * u.row(numbers, i)[k]
			}
			if i == j && u.structure == nil {
				sill += leastNugget
			}
			(*u.matrix)[i][j] = sill * first * second
			(*u.matrix)[j][i] = sill * first * second
		}
	}
}

// chain turns the slopes of the terms into the gradient by the numbers. It adds the prior, and returns its loss.
func (p *parameters) chain(gradient, numbers []float64, slopes []slope) (prior float64) {
	clear(gradient)
	variables := len(p.deviations)
	for t, u := range p.unknowns {
		if u.logRange >= 0 {
			standard := numbers[u.logRange] / rangeFreedom
			prior += standard * standard / 2
			gradient[u.logRange] = slopes[t].logRange + standard/rangeFreedom
		}
		for i := 0; u.triangle >= 0 && i < variables; i++ {
			for j := range variables {
				both := slopes[t].sills[i*variables+j] + slopes[t].sills[j*variables+i]
				for k := range min(i, j) + 1 {
					u.row(gradient, i)[k] += both * u.row(numbers, j)[k]
				}
			}
		}
	}
	return prior
}
