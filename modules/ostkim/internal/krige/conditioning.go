package krige

import (
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/cholesky"
)

// conditioning tells how far rounding can have spoilt a solved system.
type conditioning struct {
	// minRelativePivot is the least part of its row that a pivot keeps. It is 0 where the factorisation broke down.
	minRelativePivot float64
	// growth turns a relative error in the matrix into the error of a prediction, as a share of the values' spread:
	// the greatest entry times the length of the dual weights.
	growth float64
}

type verdict uint8

const (
	solved   verdict = iota
	unsolved         // left to the host
	singular
)

// verdict keeps single precision to about 1e-4 of the spread: its errors are at most about twice growth roundings.
func (h conditioning) verdict(precision host.Precision) verdict {
	switch {
	case precision == host.Single && h.minRelativePivot > 1e-3 && h.growth*0x1p-23 < 5e-5:
		return solved
	case precision == host.Single:
		return unsolved
	case h.minRelativePivot > cholesky.MinPivot && h.growth*0x1p-52 < 1e-4:
		return solved
	}
	return singular
}
