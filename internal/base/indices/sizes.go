package indices

// CeilDiv is how many pieces of a size hold n items.
func CeilDiv(n, size int) int { return (n + size - 1) / size }

// RoundUp is the least multiple of a step that is not below n.
func RoundUp(n, step int) int { return CeilDiv(n, step) * step }

// Matrix returns rows of zeros.
func Matrix(rows, columns int) [][]float64 {
	m, all := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns:][:columns:columns]
	}
	return m
}
