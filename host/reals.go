package host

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

// Wides uploads values as an array of the kernels' wide: a double, or in single precision a float and what it
// lost in rounding. The difference of two wides is accurate even where the values are large and close.
func (b *Batch) Wides(values []float64) *Buffer {
	if b.session.Precision == Double {
		return Upload(b, values)
	}
	pairs := make([]float32, 2*len(values))
	for i, v := range values {
		high := float32(v)
		pairs[2*i], pairs[2*i+1] = high, float32(v-float64(high))
	}
	return Upload(b, pairs)
}

// ReadReals fills values from the start of an array of the kernels' real.
func (b *Batch) ReadReals(buffer *Buffer, values []float64) {
	if b.session.Precision == Double {
		Download(b, buffer, values)
		return
	}
	narrow := make([]float32, len(values))
	Download(b, buffer, narrow)
	for i, v := range narrow {
		values[i] = float64(v)
	}
}
