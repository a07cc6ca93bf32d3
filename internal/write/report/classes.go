package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/modules/stvmfm"
)

// mostClassesShown is as many as a square table or a row of plots can take.
const mostClassesShown = 12

// describeClasses gives a categorical layer its verdict and its scores. The run's own method comes first.
func describeClasses(layer *Layer, names []string, all []Validation) {
	own := all[0]
	scores := section.Table{Header: []string{"Method", "Values", "Right", "Brier score"}}
	var others []string
	addRow := func(method string, s crossval.ClassScores) {
		scores.Rows = append(scores.Rows, []string{method, fmt.Sprint(own.N), percentage(s.ShareRight), roughly(s.Brier)})
		others = append(others, roughly(s.Brier)+" for "+method)
	}
	for _, v := range all {
		addRow(v.Method, v.Classes.ClassScores)
	}
	addRow("the classes' shares alone", own.Classes.Baseline)
	layer.Findings = []Finding{{
		Lead: fmt.Sprintf("The likeliest class is right for %.0f%% of the observations.", 100*own.Classes.ShareRight),
		Text: fmt.Sprintf("Always naming the commonest class would be right for %.0f%%.", 100*own.Classes.Baseline.ShareRight),
	}, {
		Lead: "The probabilities beat the classes' shares.", Text: "The Brier score, where lower is better, is " + strings.Join(others, "; ") + ".",
	}}
	if !own.BeatsTheMean() {
		layer.Findings[1].Lead, layer.Findings[1].Doubtful = "The probabilities are no better than the classes' shares.", true
	}
	s := section.Section{
		Title: "Cross-validation", Note: "Observations are left out and predicted from the others. " + layer.ValidationNote,
		Charts: []section.Chart{reliability(own.Residuals)}, Tables: []section.Table{scores},
	}
	if len(names) <= mostClassesShown {
		s.Tables = append(s.Tables, confusion(own.Residuals, names))
	}
	layer.Sections = append([]section.Section{s}, layer.Sections...)
}

// reliability sets the probabilities, in five bands, against how often their class was the one seen.
func reliability(r crossval.Residuals) section.Chart {
	const bands = 5
	var counts [bands]float64
	dots := section.Series{Style: section.Dots, X: make([]float64, bands), Y: make([]float64, bands)}
	for class, probabilities := range r.Classes.Probability {
		for i, p := range probabilities {
			if math.IsNaN(p) {
				continue
			}
			band := min(int(p*bands), bands-1)
			counts[band]++
			dots.X[band] += p
			if r.Observed[i] == float64(class) {
				dots.Y[band]++
			}
		}
	}
	for band, count := range counts {
		dots.X[band], dots.Y[band] = dots.X[band]/count, dots.Y[band]/count
	}
	return section.Chart{
		Title: "Do the probabilities hold?", XLabel: "predicted probability", YLabel: "share that came true", FromZero: true,
		Caption: "Dots on the line mean honest probabilities.",
		Series:  []section.Series{{Style: section.Dashed, X: []float64{0, 1}, Y: []float64{0, 1}}, dots},
	}
}

func confusion(r crossval.Residuals, names []string) section.Table {
	counts := map[[2]float64]int{}
	for i, observed := range r.Observed {
		counts[[2]float64{observed, r.Predicted[i]}]++
	}
	table := section.Table{Title: "Observed classes (rows) by their likeliest (columns)", Header: append([]string{""}, names...)}
	for observed, name := range names {
		row := []string{name}
		for predicted := range names {
			row = append(row, fmt.Sprint(counts[[2]float64{float64(observed), float64(predicted)}]))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// classFacts counts the rows of each class.
func classFacts(rows []float64, names []string) (facts []Fact) {
	counts := map[float64]int{}
	for _, class := range rows {
		counts[class]++
	}
	for class, name := range names {
		facts = append(facts, Fact{name, fmt.Sprint(counts[float64(class)])})
	}
	return facts
}

// indicatorVariograms shows each model in space, at the shortest time lag.
func indicatorVariograms(variograms []fitting.Variogram, distanceUnit string) section.Section {
	s := section.Section{
		Title: "Variograms", Note: "Each is that of an indicator, which is 1 where its class was seen and 0 elsewhere. Dots are the data, and lines the model.",
		Tables: []section.Table{{Title: "The models", Header: []string{"Class", "Model"}, Folded: true}},
	}
	for _, v := range variograms {
		name := strings.Join(v.Layers, ", ")
		s.Tables[0].Rows = append(s.Tables[0].Rows, []string{name, v.Brief})
		bins := drawable(v.Bins)
		if len(bins) == 0 || len(s.Charts) == mostClassesShown {
			continue
		}
		lag := bins[0].Lag
		bins = slices.DeleteFunc(bins, func(b stvmfm.Bin) bool { return b.Lag != lag })
		dots, line := section.Series{Style: section.Dots}, section.Series{X: Distances(bins)}
		for _, bin := range bins {
			dots.X, dots.Y = append(dots.X, bin.Distance), append(dots.Y, bin.Gamma)
		}
		for _, distance := range line.X {
			line.Y = append(line.Y, LevelSemivariance(&v.Model, distance, lag))
		}
		s.Charts = append(s.Charts, section.Chart{
			Title: name, XLabel: withUnit("distance", distanceUnit), YLabel: "semivariance", FromZero: true, Series: []section.Series{line, dots},
		})
	}
	return s
}
