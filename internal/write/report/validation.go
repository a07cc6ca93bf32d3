package report

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/report/section"
)

const (
	maxScatterDots = 1500 // above this a scatter plot shows the density
	densityCells   = 72
)

// validation sets the methods side by side.
type validation struct {
	Scores   section.Table
	Coverage section.Table // of the run's own method
	Scatters []*plot
	Errors   *plot // standardised, of the run's own method
}

func compare(layer *Layer) (*validation, error) {
	if len(layer.Validations) == 0 {
		return nil, nil
	}
	v := &validation{Scores: section.Table{Header: []string{"Method", "Values", "RMSE", "MAE", "CRPS", "Mean error", "Correlation", "Inside 95% interval"}}}
	low, high := math.Inf(1), math.Inf(-1)
	for _, method := range layer.Validations {
		if len(method.Predicted) != len(method.Observed) || method.Inside != nil && len(method.Inside) != len(method.Observed) {
			return nil, fmt.Errorf("report: the series of %s differ in length", method.Method)
		}
		for observed, predicted := range method.pairs {
			low, high = min(low, observed, predicted), max(high, observed, predicted)
		}
		v.Scores.Rows = append(v.Scores.Rows, method.row())
	}
	scale := chart.NewScale(low, high)
	margin := 0.03 * (scale.Max - scale.Min)
	for _, method := range layer.Validations {
		p, err := method.scatter(chart.Scale{Min: scale.Min - margin, Max: scale.Max + margin})
		if err != nil {
			return nil, err
		}
		v.Scatters = append(v.Scatters, p)
	}
	if own := layer.Validations[0]; own.Inside != nil {
		v.Coverage = coverageTable(own)
	}
	v.Errors = layer.Validations[0].standardisedErrors()
	return v, nil
}

func (v Validation) pairs(yield func(observed, predicted float64) bool) {
	for i, observed := range v.Observed {
		if finite(observed) && finite(v.Predicted[i]) && !yield(observed, v.Predicted[i]) {
			return
		}
	}
}

func (v Validation) row() []string {
	s := v.Scores
	return []string{
		v.Method, fmt.Sprint(s.N), roughly(s.RMSE), roughly(s.MAE), roughly(s.CRPS), roughly(s.ME), roughly(s.Correlation), percentage(s.Coverage95),
	}
}

func (v Validation) scatter(scale chart.Scale) (*plot, error) {
	p := newPlot(scale, scale, 1)
	p.Title, p.XLabel, p.YLabel = v.Method, "observed", "predicted"
	p.Marks = []mark{{Class: "guide", Path: p.segment(scale.Min, scale.Min, scale.Max, scale.Max)}}
	if len(v.Observed) <= maxScatterDots {
		var path strings.Builder
		for observed, predicted := range v.pairs {
			path.WriteString(p.dot(observed, predicted))
		}
		p.Marks = append(p.Marks, mark{Class: "dots cloud", Path: path.String()})
		return p, nil
	}
	density := make([]float32, densityCells*densityCells)
	counts := make([]int, len(density))
	for observed, predicted := range v.pairs {
		counts[int((1-scale.Share(predicted))*densityCells)*densityCells+int(scale.Share(observed)*densityCells)]++
	}
	for i, count := range counts {
		density[i] = float32(math.Log(float64(count)))
		if count == 0 {
			density[i] = float32(math.NaN())
		}
	}
	most := slices.Max(counts)
	picture, err := dataURL(chart.Density.Paint(density, densityCells, chart.NewScale(0, math.Log(float64(most)))))
	p.Pictures, p.Caption = []template.URL{picture}, fmt.Sprintf("Darkest: %d values.", most)
	return p, err
}

// standardisedErrors sets the errors, in standard deviations, against the normal curve that the variances promise.
func (v Validation) standardisedErrors() *plot {
	const reach, classes = 5, 40
	errors := sortedFinite(v.Standardised)
	if len(errors) == 0 {
		return nil
	}
	peak := float64(len(errors)) * 2 * reach / classes / math.Sqrt(2*math.Pi)
	p := histogram(errors, chart.Scale{Min: -reach, Max: reach}, classes, peak)
	p.Marks = append(p.Marks, mark{Class: "line", Path: p.curve(func(e float64) float64 { return peak * math.Exp(-e*e/2) })})
	p.Title, p.XLabel, p.Aspect = "Errors against uncertainty", "error in standard deviations", 1
	p.Caption = "Bars wider than the curve mean that the uncertainty is too small. The outer bars take all beyond them."
	return p
}
