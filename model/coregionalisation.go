package model

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// MaxVariables is the most variables of a Coregionalisation.
const MaxVariables = 8

// Matrix is symmetric, over the value and then the secondary variables.
type Matrix [][]float64

// NewMatrix returns a square matrix of zeros.
func NewMatrix(variables int) Matrix {
	m := make(Matrix, variables)
	for i := range m {
		m[i] = make([]float64, variables)
	}
	return m
}

// CrossStructure adds PSills[i][j] rho(h) + Nuggets[i][j] [h = 0] to the covariance of variables i and j.
type CrossStructure struct {
	Structure       Structure // the shape rho; its Nugget and PSill are ignored
	PSills, Nuggets Matrix
}

// Coregionalisation is a linear model of coregionalisation, in space. Variable 0 is the value to predict.
type Coregionalisation []CrossStructure

// Variables counts the value and the secondary variables.
func (c Coregionalisation) Variables() int { return len(c[0].PSills) }

// Between returns the cross variogram of two variables, whose sills may be negative where they differ.
func (c Coregionalisation) Between(i, j int) Nested {
	nested := make(Nested, len(c))
	for n, s := range c {
		nested[n] = s.Structure
		nested[n].PSill, nested[n].Nugget = s.PSills[i][j], s.Nuggets[i][j]
	}
	return nested
}

// HasShapes reports whether only matrices are open, if anything.
func (c Coregionalisation) HasShapes() bool {
	shapes := Model{Type: Spatial}
	for _, s := range c {
		s.Structure.Nugget, s.Structure.PSill = 0, 1
		shapes.Space = append(shapes.Space, s.Structure)
	}
	return shapes.Validate() == nil
}

// CrossError says which part of a Coregionalisation is not valid.
type CrossError struct {
	Structure int    // counted from 0
	Field     string // "psills", "nuggets" or "shape"
	Problem   string // reads "what is wrong; the cure"
}

func (e *CrossError) Error() string {
	return fmt.Sprintf("%s of structure %d: %s", e.Field, e.Structure+1, e.Problem)
}

// Validate returns a *CrossError, or the error of the value's own
func (c Coregionalisation) Validate(variables int) error {
	if len(c) == 0 || variables < 2 || variables > MaxVariables {
		return fmt.Errorf("a coregionalisation has %d structures and %d variables; give it a structure, and 2 to %d variables", len(c), variables, MaxVariables)
	}
	for n := range c {
		if err := c.ValidateGiven(n, variables); err != nil {
			return err
		}
		if c[n].PSills == nil || c[n].Nuggets == nil {
			return &CrossError{n, "psills", "a matrix is missing; give psills and nuggets"}
		}
	}
	for i := range variables {
		if c.Between(i, i).Sill() == 0 {
			return &CrossError{0, "psills", fmt.Sprintf("variable %d has no variance in any structure; give row %d a diagonal entry above 0", i+1, i+1)}
		}
	}
	own := Model{Type: Spatial, Space: c.Between(0, 0)}
	return own.Validate()
}

// ValidateGiven checks the shape and the matrices of structure n, but for those that are nil.
func (c Coregionalisation) ValidateGiven(n, variables int) error {
	s := &c[n]
	if !s.Structure.Shape.Bounded() {
		return &CrossError{n, "shape", fmt.Sprintf("%s has no sill, which cokriging needs; use spherical or exponential with a long range", s.Structure.Shape)}
	}
	if problem := s.PSills.problem(variables); s.PSills != nil && problem != "" {
		return &CrossError{n, "psills", problem}
	}
	if problem := s.Nuggets.problem(variables); s.Nuggets != nil && problem != "" {
		return &CrossError{n, "nuggets", problem}
	}
	return nil
}

// problem says why a matrix is no covariance matrix, or returns "". It looks at correlations, so units do not matter.
func (m Matrix) problem(variables int) string {
	const rounding = 1e-9
	if len(m) != variables {
		return fmt.Sprintf("it has %d rows; give %d, for the value and then each secondary variable", len(m), variables)
	}
	for i, row := range m {
		if len(row) != variables {
			return fmt.Sprintf("row %d has %d entries; give %d", i+1, len(row), variables)
		}
		if !(row[i] >= 0) || math.IsInf(row[i], 0) {
			return fmt.Sprintf("the diagonal entry of row %d is %g; give a variance of 0 or more", i+1, row[i])
		}
	}
	correlations := mat.NewSymDense(variables, nil)
	for i, row := range m {
		for j, entry := range row[:i+1] {
			limit := math.Sqrt(m[i][i]) * math.Sqrt(m[j][j])
			if !(math.Abs(entry-m[j][i]) <= rounding*limit) {
				return fmt.Sprintf("it is not symmetric: row %d has %g where row %d has %g; make them equal", i+1, entry, j+1, m[j][i])
			}
			if !(math.Abs(entry) <= (1+rounding)*limit) {
				return fmt.Sprintf("it is not positive semidefinite: %g in row %d means a correlation beyond 1; keep it within ±%.6g", entry, i+1, limit)
			}
			if limit > 0 {
				correlations.SetSym(i, j, entry/limit)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlations, false) || eigen.Values(nil)[0] < -rounding {
		return "it is not positive semidefinite: its correlations contradict each other; move the entries off the diagonal toward 0"
	}
	return ""
}
