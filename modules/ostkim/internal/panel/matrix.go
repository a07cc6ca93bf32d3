package panel

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

func entries(m *mat.Dense) []float64 {
	raw := m.RawMatrix()
	return raw.Data[:raw.Rows*raw.Cols]
}

func rowsOf(m *mat.Dense, from, to int) *mat.Dense {
	_, columns := m.Dims()
	return mat.NewDense(to-from, columns, entries(m)[from*columns:to*columns])
}

// bytesOf passes over nil.
func bytesOf(matrices ...*mat.Dense) (bytes int) {
	for _, m := range matrices {
		if m != nil {
			bytes += 8 * len(entries(m))
		}
	}
	return bytes
}

func product(a, b mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Mul(a, b)
	return &result
}

// invertRoot overwrites the upper triangle of a positive definite matrix R'R with the inverse of R.
func invertRoot(upper *mat.Dense) bool {
	size, _ := upper.Dims()
	root, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: size, Data: entries(upper)})
	return ok && lapack64.Trtri(root)
}

// timesTranspose overwrites an upper triangle U with the whole of U U'.
func timesTranspose(upper *mat.Dense) {
	size, _ := upper.Dims()
	data := entries(upper)
	gonum.Implementation{}.Dlauum(blas.Upper, size, data, size)
	for i := range size {
		for j := range i {
			data[i*size+j] = data[j*size+i]
		}
	}
}

// keyOf joins lists of numbers into a key.
func keyOf(lists ...[]float64) string {
	var key []byte
	for _, v := range slices.Concat(lists...) {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return string(key)
}
