package ostkim

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/parallel"
)

// factor is the lower triangle L of a matrix L S L', where S is 1 for the first rows and -1 for the drift's.
// gonum has no such factorisation, and its Cholesky needs the whole square.
type factor struct {
	rows     [][]float64
	positive int
}

// decompose overwrites the rows of the matrix with the factor's.
func (f *factor) decompose(ctx context.Context) error {
	const stage = 128 // rows that go through the finished ones in parallel
	for first := 0; first < len(f.rows); first += stage {
		rows := f.rows[first:min(first+stage, len(f.rows))]
		if first > 0 {
			if err := parallel.Chunks(ctx, len(rows), 4, func(from, to int) { f.forward(rows[from:to], 0, first) }); err != nil {
				return err
			}
		}
		for from := 0; from < len(rows); from += 4 {
			four := rows[from:min(from+4, len(rows))]
			f.forward(four, first, first+from)
			for r, row := range four {
				i := first + from + r
				f.forward(four[r:r+1], first+from, i)
				row[i] = math.Sqrt(f.rest(row[i], row, row, i))
			}
		}
	}
	return nil
}

// rest takes the products of the first j entries of a and b from value, with the signs of row j.
func (f *factor) rest(value float64, a, b []float64, j int) float64 {
	if j < f.positive {
		return value - floats.Dot(a[:j], b[:j])
	}
	return floats.Dot(a[:f.positive], b[:f.positive]) - value - floats.Dot(a[f.positive:j], b[f.positive:j])
}

// forward turns the entries [from, to) of vectors u into those of S L⁻¹u. The earlier entries must be done.
func (f *factor) forward(vectors [][]float64, from, to int) {
	for ; len(vectors) > 0; vectors = vectors[min(4, len(vectors)):] {
		for j := from; j < to; j++ {
			row := f.rows[j]
			if len(vectors) >= 4 && j < f.positive {
				forwardFour(row[:j], 1/row[j], vectors[0], vectors[1], vectors[2], vectors[3])
				continue
			}
			for _, u := range vectors[:min(4, len(vectors))] {
				u[j] = f.rest(u[j], row, u, j) / row[j]
			}
		}
	}
}

// forwardFour reads a row of the factor once for four vectors.
func forwardFour(row []float64, inverse float64, a, b, c, d []float64) {
	j := len(row)
	restA, restB, restC, restD := a[j], b[j], c[j], d[j]
	for k, v := range row {
		restA, restB, restC, restD = restA-v*a[k], restB-v*b[k], restC-v*c[k], restD-v*d[k]
	}
	a[j], b[j], c[j], d[j] = restA*inverse, restB*inverse, restC*inverse, restD*inverse
}

// quadratic is u'A⁻¹u, from the result of forward.
func (f *factor) quadratic(t []float64) float64 {
	return floats.Dot(t[:f.positive], t[:f.positive]) - floats.Dot(t[f.positive:], t[f.positive:])
}

// solve overwrites vectors y with A⁻¹y.
func (f *factor) solve(vectors [][]float64) {
	f.forward(vectors, 0, len(f.rows))
	for j := len(f.rows) - 1; j >= 0; j-- {
		for _, w := range vectors {
			w[j] /= f.rows[j][j]
			floats.AddScaled(w[:j], -w[j], f.rows[j][:j])
		}
	}
}

// leastShare is the share of health.
func (f *factor) leastShare() float64 {
	least := 1.0
	for i, row := range f.rows {
		share := row[i] * row[i] / floats.Dot(row[:i+1], row[:i+1])
		if !(share > 0) {
			return 0
		}
		least = min(least, share)
	}
	return least
}
