package host

import (
	"slices"
	"unsafe"
)

// Reals uploads values as an array of the kernels' real.
func (b *Batch) Reals(values []float64) *Buffer {
	if b.session.Precision == Double {
		return Upload(b, values)
	}
	narrow := make([]float32, len(values))
	for i, v := range values {
		narrow[i] = float32(v)
	}
	return Upload(b, narrow)
}

// Wides uploads rows, end to end, as an array of the kernels' wide: a double, or in single precision a float and
// what it lost in rounding. The difference of two wides is accurate even where the values are large and close.
func (b *Batch) Wides(rows ...[]float64) *Buffer {
	const wideSize = 8
	total := 0
	for _, row := range rows {
		total += len(row)
	}
	buffer, at := b.Alloc(total*wideSize), 0
	var pairs []float32
	for _, row := range rows {
		if b.session.Precision == Double {
			transfer(b, toDevice, buffer, at, row)
		} else {
			pairs = slices.Grow(pairs[:0], 2*len(row))
			for _, v := range row {
				pairs = append(pairs, float32(v), float32(v-float64(float32(v))))
			}
			transfer(b, toDevice, buffer, 2*at, pairs)
		}
		at += len(row)
	}
	return buffer
}

// ReadReals fills rows, end to end, from the start of an array of the kernels' real.
func (b *Batch) ReadReals(buffer *Buffer, rows ...[]float64) {
	at := 0
	var narrow []float32
	for _, row := range rows {
		if b.session.Precision == Double {
			transfer(b, toHost, buffer, at, row)
		} else {
			narrow = slices.Grow(narrow[:0], len(row))[:len(row)]
			transfer(b, toHost, buffer, at, narrow)
			for i, v := range narrow {
				row[i] = float64(v)
			}
		}
		at += len(row)
	}
}

// ViewReals returns the first n of an array of the kernels' real, for reading until the buffer is next written or
// released. Where the device works in the host's memory that takes no copy. Otherwise it reuses the memory of
// spent, which is nil or an earlier view from the same session.
func (b *Batch) ViewReals(buffer *Buffer, n int, spent []float64) []float64 {
	if b.Err() != nil {
		return nil
	}
	if buffer.shared != nil && b.session.Precision == Double {
		return unsafe.Slice((*float64)(unsafe.Pointer(&buffer.shared[:8*n][0])), n)
	}
	const pieceLength = 1 << 18 // bounds the copy that single precision needs
	values := slices.Grow(spent[:0], n)[:n]
	b.ReadReals(buffer, slices.Collect(slices.Chunk(values, pieceLength))...)
	return values
}
