package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/write/chart"
)

const wideAspect = 1.6

// histogram counts values in equal classes. Those beyond the scale go to the outer classes.
func histogram(values []float64, scale chart.Scale, classes int, leastHeight float64) *plot {
	counts := make([]int, classes)
	for _, value := range values {
		counts[int(min(max(scale.Share(value)*float64(classes)+1e-9, 0), float64(classes-1)))]++
	}
	p := newPlot(scale, chart.Scale{Max: 1.05 * max(float64(slices.Max(counts)), leastHeight, 4)}, wideAspect)
	p.YLabel = "count"
	width := (scale.Max - scale.Min) / float64(classes)
	for class, count := range counts {
		if count == 0 {
			continue
		}
		left, right := scale.Min+float64(class)*width, scale.Min+float64(class+1)*width
		top := max(float64(count), p.y.Max/100) // an outlier stays visible
		p.Marks = append(p.Marks, mark{
			Class: "bar",
			Path:  p.segment(left, 0, left, top) + "L" + p.position(right, top) + "L" + p.position(right, 0),
			Tip:   fmt.Sprintf("%s to %s: %d", chart.Label(left), chart.Label(right), count),
		})
	}
	return p
}

// summarise describes the observations of a layer.
func summarise(layer *Layer) ([]Fact, *plot) {
	values := sortedFinite(layer.Values)
	if len(values) == 0 {
		return layer.Facts, nil
	}
	n := len(values)
	mean, deviation := stat.MeanStdDev(values, nil)
	facts := []Fact{
		{"Observations", fmt.Sprint(n)},
		{"Minimum", chart.Label(values[0])},
		{"Median", chart.Label((values[(n-1)/2] + values[n/2]) / 2)},
		{"Mean", chart.Label(mean)},
		{"Maximum", chart.Label(values[n-1])},
		{"Standard deviation", chart.Label(deviation)},
	}
	p := roundHistogram(values)
	p.Title, p.XLabel = "Histogram", layer.Name
	return append(facts, layer.Facts...), p
}

func sortedFinite(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return !finite(value) })
	slices.Sort(sorted)
	return sorted
}

// roundHistogram counts some sorted values in classes with round edges.
func roundHistogram(values []float64) *plot {
	scale := chart.NewScale(values[0], values[len(values)-1])
	width := scale.Step(min(max(2*int(math.Sqrt(float64(len(values)))), 8), 60))
	first, last := math.Floor(scale.Min/width), math.Floor(scale.Max/width)+1
	return histogram(values, chart.Scale{Min: first * width, Max: last * width}, int(last-first), 0)
}
