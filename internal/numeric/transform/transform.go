package transform

import (
	"fmt"
	"math"
	"slices"
)

// Kind names a transform. The empty Kind is None.
type Kind string

// The kinds.
const (
	None        Kind = "none"
	Log         Kind = "log"
	Sqrt        Kind = "sqrt"
	NormalScore Kind = "normal-score"
)

// Transform is a rising function from values to scores.
type Transform struct {
	Kind        Kind
	Offset      float64 // added to a value first
	NonNegative bool    // whether what comes back stays at 0 or above
	Table       Table   // of NormalScore

	// Positive keeps the figures of a Distribution at 0 or above. It leaves Value alone, since the data has no mass
	// at 0, and clamped realisations would lose the kriged mean.
	Positive bool
	Ceiling  float64 // what comes back stays at or below it; 0 for none. It goes with NonNegative.
}

// DomainError reports values that a transform cannot take.
type DomainError struct {
	Kind  Kind
	Index int     // of the least value
	Value float64 // the least value, without the offset
	Count int     // of the values that it cannot take
}

func (e *DomainError) Error() string {
	return fmt.Sprintf("the %s transform does not take %g", e.Kind, e.Value)
}

// New returns the transform of some values, or a *DomainError. It is NonNegative if their least is exactly 0.
// Only NormalScore uses the weights, such as those of Decluster; nil weighs all values alike.
func New(kind Kind, offset float64, values, weights []float64) (Transform, error) {
	least := slices.Min(values)
	t := Transform{Kind: kind, Offset: offset, NonNegative: least == 0}
	if !t.takes(least) {
		refusal := &DomainError{Kind: kind, Index: slices.Index(values, least), Value: least}
		for _, value := range values {
			if !t.takes(value) {
				refusal.Count++
			}
		}
		return Transform{}, refusal
	}
	if kind == NormalScore {
		t.Offset = 0 // ranks do not depend on it
		t.NonNegative = least >= 0
		t.Table = newTable(values, weights)
	}
	return t, nil
}

// Linear reports whether scores differ from values by the offset at most. Only then is the mean of a value known
// without the kriging variance.
func (t *Transform) Linear() bool { return t.Kind == None || t.Kind == "" }

func (t *Transform) takes(value float64) bool {
	switch t.Kind {
	case Log:
		return value+t.Offset > 0
	case Sqrt:
		return value+t.Offset >= 0
	default:
		return true
	}
}

// Score transforms one value. One below the transform's domain gives -Inf.
func (t *Transform) Score(value float64) float64 {
	switch {
	case math.IsNaN(value):
		return value
	case !t.takes(value):
		return math.Inf(-1)
	case t.Kind == Log:
		return math.Log(value + t.Offset)
	case t.Kind == Sqrt:
		return math.Sqrt(value + t.Offset)
	case t.Kind == NormalScore:
		return t.Table.score(value)
	default:
		return value + t.Offset
	}
}

// Scores transforms values into a new slice.
func (t *Transform) Scores(values []float64) []float64 {
	scores := make([]float64, len(values))
	for i, value := range values {
		scores[i] = t.Score(value)
	}
	return scores
}

// Value is the inverse of Score. It takes any score, such as a simulated one.
func (t *Transform) Value(score float64) float64 {
	value := score
	switch t.Kind {
	case Log:
		value = math.Exp(score)
	case Sqrt:
		value = max(score, 0) * max(score, 0)
	case NormalScore:
		value = t.Table.value(score)
	}
	return t.held(value - t.Offset)
}

// held keeps a value within the ends of the data.
func (t *Transform) held(value float64) float64 {
	if t.NonNegative {
		value = max(value, 0)
	}
	if t.Ceiling > 0 {
		value = min(value, t.Ceiling)
	}
	return value
}

// Noise turns the variances of the values' measurement errors into those of their scores. Nil stays nil.
func (t *Transform) Noise(values, noise []float64) []float64 {
	if noise == nil || t.Linear() {
		return noise
	}
	transformed := make([]float64, len(noise))
	for i, variance := range noise {
		shifted := values[i] + t.Offset
		if t.Kind == Log {
			transformed[i] = math.Log1p(variance / (shifted * shifted)) // of a lognormal error with that variance
			continue
		}
		// A secant, since the slope is infinite for the root of 0, and ragged in a table.
		deviation := math.Sqrt(variance)
		low := t.Score(values[i] - deviation)
		if t.Kind == Sqrt {
			low = max(low, 0)
		}
		half := (t.Score(values[i]+deviation) - low) / 2
		transformed[i] = half * half
	}
	return transformed
}

// limit is the score above which a value exceeds the threshold.
func (t *Transform) limit(threshold float64) float64 {
	switch {
	case t.NonNegative && threshold < 0:
		return math.Inf(-1)
	case t.Kind == NormalScore:
		return t.Table.limit(threshold)
	default:
		return t.Score(threshold)
	}
}
