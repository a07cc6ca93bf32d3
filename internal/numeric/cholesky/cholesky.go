// Package cholesky factorises and solves the systems of kriging on the host. cl/ldl.h does so on a device.
package cholesky

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
)

// MinPivot is the share of its row below which a pivot is rounding, in double precision.
const MinPivot = 1e-12

// Factor is the lower triangle L of a matrix L S L', where S is 1 for the first rows and -1 for the drift's.
// gonum has no such factorisation, and its Cholesky needs the whole square.
type Factor struct {
	Rows     [][]float64 // each up to the diagonal
	Positive int         // the rows where S is 1

	inverses []float64 // of the diagonal
	triangle []float64 // the memory of the rows
}

// Allocate lays out the rows of a matrix, with undefined content.
func (f *Factor) Allocate(size int) {
	if len(f.Rows) == size {
		return
	}
	f.Rows, f.inverses, f.triangle = indices.Resized(f.Rows, size), indices.Resized(f.inverses, size), indices.Resized(f.triangle, size*(size+1)/2)
	for i := range f.Rows {
		f.Rows[i] = f.triangle[i*(i+1)/2:][:i+1]
	}
}

// Decompose overwrites the rows of the matrix with the factor's, and returns the least share of its row that a pivot
// keeps. That is 0 where the factorisation broke down.
func (f *Factor) Decompose(ctx context.Context) (float64, error) {
	const stage = 128 // rows that go through the finished ones in parallel
	least := 1.0
	for first := 0; first < f.Positive; first += stage {
		end := min(first+stage, f.Positive)
		if first > 0 {
			rows := f.Rows[first:end]
			if err := parallel.Chunks(ctx, len(rows), 4, func(from, to int) { f.Forward(rows[from:to], 0, first) }); err != nil {
				return 0, err
			}
		}
		// The rows that do not fill a four come first, where they are short.
		from := first + (end-first)%4
		least = min(least, f.finishRows(first, from, first))
		for ; from < end; from += 4 {
			f.Forward(f.Rows[from:from+4], first, from)
			least = min(least, f.finishFour(from))
		}
	}
	least = min(least, f.finishRows(f.Positive, len(f.Rows), 0))
	if math.IsNaN(least) {
		return 0, nil
	}
	return least, nil
}

// DecomposeSemidefinite is Decompose for Positive rows, of which some may follow from the earlier ones to within
// [MinPivot]. Such a row is redundant, and solutions give it no weight.
func (f *Factor) DecomposeSemidefinite() {
	for i, row := range f.Rows {
		f.forwardOne(row, 0, i)
		whole, pivot := row[i], f.rest(row[i], row, row, i)
		row[i], f.inverses[i] = math.Sqrt(max(0, pivot)), 0
		if pivot > MinPivot*whole {
			f.inverses[i] = 1 / row[i]
		}
	}
}

// Adopt is Decompose for rows that a device has factorised.
func (f *Factor) Adopt(rows [][]float64) float64 {
	f.Rows, f.inverses = rows, make([]float64, len(rows))
	least := 1.0
	for i, row := range rows {
		f.inverses[i] = 1 / row[i]
		least = min(least, relativePivot(row[:i+1]))
	}
	return least
}

// finishRows factors the rows [from, to), whose first entries are done. It returns their least relative pivot.
func (f *Factor) finishRows(from, to, done int) float64 {
	least := 1.0
	for i := from; i < to; i++ {
		row := f.Rows[i]
		f.forwardOne(row, done, i)
		row[i] = math.Sqrt(f.rest(row[i], row, row, i))
		f.inverses[i] = 1 / row[i]
		least = min(least, relativePivot(row))
	}
	return least
}

// finishFour is finishRows for four positive rows, done up to their block on the diagonal.
func (f *Factor) finishFour(j int) float64 {
	a, b, c, d := f.Rows[j][:j+1], f.Rows[j+1][:j+2], f.Rows[j+2][:j+3], f.Rows[j+3][:j+4]
	aa, ba, bb, ca, cb, cc, da, db, dc, dd := a[j], b[j], b[j+1], c[j], c[j+1], c[j+2], d[j], d[j+1], d[j+2], d[j+3]
	for k, x := range a[:j] {
		y, z, w := b[k], c[k], d[k]
		aa, ba, ca, da = aa-x*x, ba-y*x, ca-z*x, da-w*x
		bb, cb, db = bb-y*y, cb-z*y, db-w*y
		cc, dc, dd = cc-z*z, dc-w*z, dd-w*w
	}
	// Each step waits for a division alone. The square roots follow on the side.
	overA := 1 / aa
	bb, cb, db = bb-ba*ba*overA, cb-ca*ba*overA, db-da*ba*overA
	cc, dc, dd = cc-ca*ca*overA, dc-da*ca*overA, dd-da*da*overA
	overB := 1 / bb
	cc, dc, dd = cc-cb*cb*overB, dc-db*cb*overB, dd-db*db*overB
	overC := 1 / cc
	dd -= dc * dc * overC
	least := min(aa/a[j], bb/b[j+1], cc/c[j+2], dd/d[j+3])

	a[j], b[j+1], c[j+2], d[j+3] = math.Sqrt(aa), math.Sqrt(bb), math.Sqrt(cc), math.Sqrt(dd)
	inverses := f.inverses[j:][:4]
	inverses[0], inverses[1], inverses[2], inverses[3] = a[j]*overA, b[j+1]*overB, c[j+2]*overC, d[j+3]/dd
	b[j], c[j], d[j] = ba*inverses[0], ca*inverses[0], da*inverses[0]
	c[j+1], d[j+1] = cb*inverses[1], db*inverses[1]
	d[j+2] = dc * inverses[2]
	if !(min(aa, bb, cc, dd) > 0) {
		return 0
	}
	return least
}

// rest takes the products of the first j entries of a and b from value, with the signs of row j.
func (f *Factor) rest(value float64, a, b []float64, j int) float64 {
	if j < f.Positive {
		return value - floats.Dot(a[:j], b[:j])
	}
	return floats.Dot(a[:f.Positive], b[:f.Positive]) - value - floats.Dot(a[f.Positive:j], b[f.Positive:j])
}

// Forward turns the entries [from, to) of vectors u into those of S L⁻¹u. The earlier entries must be done.
func (f *Factor) Forward(vectors [][]float64, from, to int) {
	for ; len(vectors) >= 4; vectors = vectors[4:] {
		four := (*[4][]float64)(vectors)
		j, end := from, min(to, f.Positive)
		if j < end && (end-j)%2 == 1 {
			f.forwardFourByOne(four, j)
			j++
		}
		for ; j < end; j += 2 {
			f.forwardFourByTwo(four, j)
		}
		for i := 0; i < 4 && j < to; i++ {
			f.forwardOne(four[i], j, to)
		}
	}
	for _, u := range vectors {
		f.forwardOne(u, from, to)
	}
}

// forwardOne takes four rows of the factor at a time, so that their sums overlap.
func (f *Factor) forwardOne(u []float64, from, to int) {
	j := from
	for ; j+4 <= min(to, f.Positive); j += 4 {
		a, b, c, d := f.Rows[j][:j], f.Rows[j+1][:j+1], f.Rows[j+2][:j+2], f.Rows[j+3][:j+3]
		own, inverses := u[j:][:4], f.inverses[j:][:4]
		x, y, z, w := subtractProducts(own[0], own[1], own[2], own[3], u[:j], a, b, c, d)
		x *= inverses[0]
		y = (y - b[j]*x) * inverses[1]
		z = (z - c[j]*x - c[j+1]*y) * inverses[2]
		w = (w - d[j]*x - d[j+1]*y - d[j+2]*z) * inverses[3]
		own[0], own[1], own[2], own[3] = x, y, z, w
	}
	for ; j < to; j++ {
		u[j] = f.rest(u[j], f.Rows[j], u, j) * f.inverses[j]
	}
}

// subtractProducts takes the products of v with four vectors from four numbers.
func subtractProducts(x, y, z, w float64, v, a, b, c, d []float64) (_, _, _, _ float64) {
	a, b, c, d = a[:len(v)], b[:len(v)], c[:len(v)], d[:len(v)]
	for k, entry := range v {
		x, y, z, w = x-entry*a[k], y-entry*b[k], z-entry*c[k], w-entry*d[k]
	}
	return x, y, z, w
}

func (f *Factor) forwardFourByOne(vectors *[4][]float64, j int) {
	a, b, c, d := vectors[0], vectors[1], vectors[2], vectors[3]
	x, y, z, w := subtractProducts(a[j], b[j], c[j], d[j], f.Rows[j][:j], a, b, c, d)
	inverse := f.inverses[j]
	a[j], b[j], c[j], d[j] = x*inverse, y*inverse, z*inverse, w*inverse
}

// forwardFourByTwo reads two rows of the factor once for four vectors. Its eight sums just fit amd64's registers.
func (f *Factor) forwardFourByTwo(vectors *[4][]float64, j int) {
	upper, lower := f.Rows[j][:j], f.Rows[j+1][:j+1]
	a, b, c, d := vectors[0][:j+2], vectors[1][:j+2], vectors[2][:j+2], vectors[3][:j+2]
	a0, b0, c0, d0, a1, b1, c1, d1 := a[j], b[j], c[j], d[j], a[j+1], b[j+1], c[j+1], d[j+1]
	{
		lower, a, b, c, d := lower[:j], a[:j], b[:j], c[:j], d[:j] // spares the bounds checks
		for k, p := range upper {
			q := lower[k]
			a0, a1 = a0-p*a[k], a1-q*a[k]
			b0, b1 = b0-p*b[k], b1-q*b[k]
			c0, c1 = c0-p*c[k], c1-q*c[k]
			d0, d1 = d0-p*d[k], d1-q*d[k]
		}
	}
	first, between, second := f.inverses[j], lower[j], f.inverses[j+1]
	a0, b0, c0, d0 = a0*first, b0*first, c0*first, d0*first
	a[j], b[j], c[j], d[j] = a0, b0, c0, d0
	a[j+1], b[j+1], c[j+1], d[j+1] = (a1-between*a0)*second, (b1-between*b0)*second, (c1-between*c0)*second, (d1-between*d0)*second
}

// Quadratic is u'A⁻¹u, from the result of Forward.
func (f *Factor) Quadratic(t []float64) float64 {
	return floats.Dot(t[:f.Positive], t[:f.Positive]) - floats.Dot(t[f.Positive:], t[f.Positive:])
}

// Solve overwrites vectors y with A⁻¹y.
func (f *Factor) Solve(vectors [][]float64) {
	f.Forward(vectors, 0, len(f.Rows))
	for _, w := range vectors {
		f.Backward(w)
	}
}

// Backward overwrites a vector with L'⁻¹ times it, two rows at a time. A short vector takes the first rows.
func (f *Factor) Backward(w []float64) {
	j := len(w) - 1
	for ; j > 0; j -= 2 {
		upper, lower := f.Rows[j-1][:j-1], f.Rows[j][:j]
		y := w[j] * f.inverses[j]
		x := (w[j-1] - lower[j-1]*y) * f.inverses[j-1]
		w[j-1], w[j] = x, y
		rest := w[:len(upper)]
		for k, entry := range lower[:len(upper)] {
			rest[k] -= entry*y + upper[k]*x
		}
	}
	if j == 0 {
		w[0] *= f.inverses[0]
	}
}

// relativePivot is the share of a row of the factor that lies on the diagonal, or 0 where the factorisation broke down.
func relativePivot(row []float64) float64 {
	pivot := row[len(row)-1]
	if share := pivot * pivot / floats.Dot(row, row); share > 0 {
		return share
	}
	return 0
}
