package workload

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
)

// Check gathers the comparisons of a result with an independent one.
type Check struct {
	Tolerance float64 // of an error as a share of the scale given to Compare
	Values    int
	Worst     float64
}

// Tolerance is the error allowed at a precision. That of double leaves room for a raster's 32-bit floats.
func Tolerance(precision string) float64 {
	if precision == "single" {
		return 2e-4
	}
	return 1e-6
}

// Range is the scale for errors in predictions from these values.
func Range(values []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	return slices.Max(known) - slices.Min(known)
}

// Compare adds some values. A missing one is an infinite error.
func (c *Check) Compare(got, want []float64, scale float64) {
	if len(got) != len(want) {
		c.Worst = math.Inf(1)
		return
	}
	for i := range got {
		miss := math.Abs(got[i]-want[i]) / scale
		if math.IsNaN(miss) {
			miss = math.Inf(1)
		}
		c.Values, c.Worst = c.Values+1, max(c.Worst, miss)
	}
}

// Err is nil if something was compared, and all of it agreed.
func (c *Check) Err() error {
	if c.Values == 0 || c.Worst > c.Tolerance {
		return fmt.Errorf("wrong values: the worst error among %d is %.2g, and %.2g is allowed", c.Values, c.Worst, c.Tolerance)
	}
	return nil
}

// Pick returns the values at some indices.
func Pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// ReadFields reads some targets from the GeoTIFF that krigo wrote for m: each layer's predictions, then any variances.
func (m Map) ReadFields(path string, targets []int) ([][]float64, error) {
	fields := len(m.LayerNames())
	if m.Variance {
		fields *= 2
	}
	return ReadFields(path, fields, m.Targets(), targets)
}

// ReadFields reads some targets of each field of a GeoTIFF from krigo, whose fields have size targets each.
// Package raster takes one band only, so this relies on krigo's layout: plain bands, end to end, close the file.
func ReadFields(path string, count, size int, targets []int) ([][]float64, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	fields, fieldBytes := make([][]float64, count), 4*size
	start := len(content) - count*fieldBytes
	if start <= 0 {
		return nil, fmt.Errorf("%s is too short for its grid", path)
	}
	for field := range fields {
		for _, target := range targets {
			bits := binary.LittleEndian.Uint32(content[start+field*fieldBytes+4*target:])
			fields[field] = append(fields[field], float64(math.Float32frombits(bits)))
		}
	}
	return fields, nil
}

// Verify compares fields, as ReadFields orders them, with the reference at the same targets.
func (m Map) Verify(check *Check, data *Data, targets []int, fields [][]float64) {
	for layer, values := range data.Layers {
		want := m.Reference(data, layer, targets)
		if check.Compare(fields[layer], want.Prediction, Range(values)); m.Variance {
			check.Compare(fields[len(data.Layers)+layer], want.Variance, slices.Max(want.Variance))
		}
	}
}
