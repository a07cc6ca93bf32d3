package output

import "math"

// JSONNumber is nil for what JSON cannot hold.
func JSONNumber(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
