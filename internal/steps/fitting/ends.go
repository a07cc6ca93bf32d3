package fitting

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/read/input"
)

// setEnds keeps a layer's map where its values can be: at 0 or above if they all are, and within a whole if they are
// shares of one. Data with zeros keeps its floor in all but plain kriging. The other ends are guesses, so they yield to
// output.bounds, and to a complete model that names no spread.
func (f *Fit) setEnds(t *transform.Transform, job *config.Job, layer input.Column, values []float64) {
	if job.Data.Categorical || isPlainKriging(job, f.data.Timed()) {
		t.NonNegative = false
		return
	}
	if _, complete := givenModel(job, f.data); complete && job.Model.Spread == "" || len(job.Output.Bounds) > 0 || job.Output.BoundRasters != [2]string{} || slices.Min(values) < 0 {
		return
	}
	t.Ceiling = wholeOf(layer, values)
	t.NonNegative = t.NonNegative || t.Ceiling > 0
	t.Positive = !t.NonNegative && (t.Linear() || t.Offset > 0)
}

// wholeOf is 100 for percentages, 1 for shares and for 0/1 data, and otherwise 0. The name or the unit may tell, or
// that several values reach the whole and none passes it. No value may be negative.
func wholeOf(layer input.Column, values []float64) float64 {
	most, label := slices.Max(values), strings.ToLower(layer.Name+" "+layer.Unit)
	isNamed := slices.ContainsFunc([]string{"%", "percent", "pct"}, func(word string) bool { return strings.Contains(label, word) })
	isReached := floats.Count(func(value float64) bool { return value == most }, values) > 1 && slices.Min(values) < most
	switch {
	case isNamed && most <= 100:
		return 100
	case isReached && (most == 1 || most == 100):
		return most
	}
	return 0
}

// isPlainKriging reports a job that fixes its model and neighbourhood, and says nothing of the distribution beyond
// "none" or "log". It gets the textbook's values, even below 0.
func isPlainKriging(job *config.Job, timed bool) bool {
	keys, n := &job.Model, &job.Neighbours
	given := job.GivenModel(timed)
	kind := transform.Kind(keys.Transform)
	return given.Validate() == nil && (n.Stations != 0 || n.Nearest != 0 || n.MaxDistance != 0) &&
		keys.Spread == "" && keys.Offset == 0 && kind != transform.Sqrt && kind != transform.NormalScore
}

// eachTransform yields every layer with its transform.
func (f *Fit) eachTransform(yield func(layer int, t *transform.Transform) bool) {
	for _, group := range slices.Concat(f.Parts...) {
		for i, layer := range group.Layers {
			if !yield(layer, &group.Transforms[i]) {
				return
			}
		}
	}
}

func (f *Fit) hasZeros(layer int) bool { return slices.Contains(f.data.Layers[layer].Values, 0) }

// keepEnds names the spread of each layer that has an end. Its keys then keep the end in a job that fixes the model and
// the neighbourhood, as the one that repeats a run does.
func (f *Fit) keepEnds() {
	for layer, t := range f.eachTransform {
		if t.Positive || t.Ceiling > 0 || t.NonNegative && f.hasZeros(layer) {
			keys := &f.Layers[layer].Keys
			keys.Spread = cmp.Or(keys.Spread, ConstantSpread)
		}
	}
}

// describeEnds has a clause for each kind of end that the data reaches or names.
func (f *Fit) describeEnds() (clauses []string) {
	byCeiling := map[float64][]string{}
	for layer, t := range f.eachTransform {
		if t.Ceiling > 0 || t.NonNegative && f.hasZeros(layer) {
			byCeiling[t.Ceiling] = append(byCeiling[t.Ceiling], f.data.Layers[layer].Name)
		}
	}
	for _, ceiling := range slices.Sorted(maps.Keys(byCeiling)) {
		names := spelling.List(byCeiling[ceiling])
		if ceiling == 0 {
			clauses = append(clauses, "with zeros and nothing below, the map of "+names+" stays at 0 or above")
		} else {
			clauses = append(clauses, fmt.Sprintf("as a share of a whole, the map of %s stays between 0 and %g, unless output.bounds is set", names, ceiling))
		}
	}
	return clauses
}
