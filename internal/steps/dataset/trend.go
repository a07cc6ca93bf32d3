package dataset

import "github.com/krigo/krigo/modules/stdom"

// Trend says which coordinates the mean follows linearly.
type Trend struct{ East, North bool }

// Trend is that of the job's drift.
func (d *Dataset) Trend() Trend { return Trend{East: d.TrendX, North: d.TrendY} }

// Append adds the coordinates of the trend to the drift of some points.
func (t Trend) Append(drift [][]float64, points stdom.Points) [][]float64 {
	if t.East {
		drift = append(drift, points.X)
	}
	if t.North {
		drift = append(drift, points.Y)
	}
	return drift
}
