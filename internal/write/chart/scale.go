package chart

import (
	"math"
	"strconv"
)

// Scale is a range of values with Min below Max.
type Scale struct {
	Min, Max float64
	Log      bool // equal steps are equal ratios; Min is then above 0
}

// NewScale covers low to high. It widens a range that is one value but for rounding, and replaces an empty one.
func NewScale(low, high float64) Scale {
	if !(low <= high) || math.IsInf(high-low, 0) {
		return Scale{Max: 1}
	}
	size := max(math.Abs(low), math.Abs(high))
	switch {
	case size < 1e-300:
		return Scale{Max: 1}
	case high-low <= 1e-10*size:
		return Scale{Min: max(low-size/10, -math.MaxFloat64), Max: min(high+size/10, math.MaxFloat64)}
	}
	return Scale{Min: low, Max: high}
}

// Share is where a value lies, from 0 at Min to 1 at Max.
func (s Scale) Share(value float64) float64 {
	if s.Log {
		return math.Log(max(value, 0)/s.Min) / math.Log(s.Max/s.Min)
	}
	return (value - s.Min) / (s.Max - s.Min)
}

// Step is the smallest round interval that cuts the scale into at most parts.
func (s Scale) Step(parts int) float64 {
	least := (s.Max - s.Min) / float64(max(parts, 1))
	decade := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*decade >= least*(1-1e-9) {
			return multiple * decade
		}
	}
	return 10 * decade
}

// Tick is a round value on a scale.
type Tick struct {
	Share float64
	Label string
}

// Ticks marks round values, at most parts+1 of them.
func (s Scale) Ticks(parts int) []Tick {
	if s.Log {
		return s.logTicks(parts)
	}
	step := s.Step(parts)
	first := math.Ceil(s.Min/step - 1e-9)
	var ticks []Tick
	for i := range max(parts, 1) + 1 {
		value := (first + float64(i)) * step
		if !(value-s.Max <= 1e-9*step) {
			break
		}
		ticks = append(ticks, Tick{s.Share(value), rounded(value, 13)})
	}
	return ticks
}

// logTicks marks 1, 2 and 5 in each decade, or fewer where those are too many.
func (s Scale) logTicks(parts int) (ticks []Tick) {
	for thinning := 0; thinning == 0 || len(ticks) > max(parts, 1)+1; thinning++ {
		ticks = nil
		multiples := [][]float64{{1, 2, 5}, {1, 3}, {1}}[min(thinning, 2)]
		for power := int(math.Floor(math.Log10(s.Min))); math.Pow10(power) <= s.Max; power += max(1, thinning-1) {
			for _, multiple := range multiples {
				if value := multiple * math.Pow10(power); value >= s.Min && value <= s.Max {
					ticks = append(ticks, Tick{s.Share(value), rounded(value, 13)})
				}
			}
		}
	}
	return ticks
}

// Label writes a number for reading: to four digits, but whole numbers in full. NaN is a dash.
func Label(value float64) string {
	if size := math.Abs(value); size >= 1000 && size < 1e9 {
		return rounded(math.Round(value), 9)
	}
	return rounded(value, 4)
}

func rounded(value float64, digits int) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "–"
	case size == 0:
		return "0"
	case size >= 1e-4 && size < 1e9:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'e', -1, 64)
}
