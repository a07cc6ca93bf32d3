package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/report/section"
)

// Finding is one line of the verdict.
type Finding struct {
	Lead, Text string
	Doubtful   bool
}

// verdict says in plain words what the cross-validation of a layer shows.
func verdict(layer *Layer) []Finding {
	findings := slices.Clone(layer.Findings)
	if len(layer.Validations) > 0 && layer.Validations[0].N > 0 {
		own := layer.Validations[0]
		findings = append(findings, errorSize(own, layer.Name))
		if own.Inside != nil {
			findings = append(findings, honesty(own))
		}
		findings = append(findings, ranking(layer))
	}
	if layer.Caveat != "" {
		findings = append(findings, Finding{"Mind the gaps.", layer.Caveat, true})
	}
	return findings
}

func errorSize(v Validation, name string) Finding {
	var sizes []float64
	for observed, predicted := range v.pairs {
		sizes = append(sizes, math.Abs(observed-predicted))
	}
	f := Finding{Lead: fmt.Sprintf("The typical error is %s.", roughly(v.RMSE))}
	if len(sizes) > 0 {
		slices.Sort(sizes)
		f.Text = fmt.Sprintf("That is the RMSE, in the unit of %s. Half of the errors are at most %s, and nine in ten at most %s.",
			name, roughly(sizes[len(sizes)/2]), roughly(sizes[len(sizes)*9/10]))
	}
	if v.Margin > 0 {
		f.Text += fmt.Sprintf(" It rests on %s, and could be off by %s either way.", spelling.Count(v.N, "value"), roughly(v.Margin))
	}
	return f
}

// ranking sets the RMSE against that of the mean and of each rival.
func ranking(layer *Layer) Finding {
	const clearGain = 0.02
	own := layer.Validations[0].RMSE
	var beaten, unbeaten, clauses []string
	against := func(name string, rival float64) {
		if !(rival > 0) {
			return
		}
		gain := 1 - own/rival
		if gain >= clearGain {
			beaten = append(beaten, name)
		} else {
			unbeaten = append(unbeaten, name)
		}
		switch {
		case math.Abs(gain) < 0.005:
			clauses = append(clauses, fmt.Sprintf("level with %s (%s)", name, roughly(rival)))
		case gain > 0:
			clauses = append(clauses, fmt.Sprintf("%.0f%% below that of %s (%s)", 100*gain, name, roughly(rival)))
		default:
			clauses = append(clauses, fmt.Sprintf("%.0f%% above that of %s (%s)", -100*gain, name, roughly(rival)))
		}
	}
	against("the mean", layer.Validations[0].MeanRMSE)
	beatsMean := len(beaten) > 0
	for _, rival := range layer.Validations[1:] {
		name, _, _ := strings.Cut(rival.Method, ",")
		against(name, rival.RMSE)
	}
	f := Finding{Text: "Its error is " + spelling.And(clauses) + "."}
	switch {
	case clauses == nil:
		return Finding{Lead: "The values do not vary.", Text: "So there is nothing to compare."}
	case !beatsMean:
		f.Lead, f.Doubtful = "The map is no better than the mean of the data.", true
	case unbeaten == nil:
		f.Lead = "The map beats " + spelling.And(beaten) + "."
	default:
		f.Lead = "The map beats " + spelling.And(beaten) + ", but not " + spelling.Or(unbeaten) + "."
	}
	return f
}

// band is the tested observations whose predictions lie in some range.
type band struct {
	name          string
	low, high     float64
	count, inside int
	squares       float64
}

func (b band) coverage() float64 { return float64(b.inside) / float64(b.count) }

// excess is how far the coverage lies from 95%, or 0 where chance or a small miss explains that.
func (b band) excess() float64 {
	const promised, smallMiss, standardErrors = 0.95, 0.025, 2.5
	excess := b.coverage() - promised
	if math.Abs(excess) <= max(smallMiss, standardErrors*math.Sqrt(promised*(1-promised)/float64(b.count))) {
		return 0
	}
	return excess
}

// bandsOf returns all the observations, and then their thirds and their top tenth by prediction.
// Bands by the observed value would blame the model for the extremes that no model foresees.
func bandsOf(v Validation) (bands []band) {
	var order []int
	for i, predicted := range v.Predicted {
		if finite(predicted + v.Observed[i]) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(v.Predicted[a], v.Predicted[b]) })
	add := func(name string, members []int) {
		if len(members) == 0 {
			return
		}
		b := band{name: name, low: v.Predicted[members[0]], high: v.Predicted[members[len(members)-1]], count: len(members)}
		for _, i := range members {
			b.squares += (v.Observed[i] - v.Predicted[i]) * (v.Observed[i] - v.Predicted[i])
			if v.Inside[i] {
				b.inside++
			}
		}
		bands = append(bands, b)
	}
	const leastInBand = 10
	n := len(order)
	add("all", order)
	if n >= 3*leastInBand {
		add("lowest third", order[:n/3])
		add("middle third", order[n/3:n-n/3])
		add("highest third", order[n-n/3:])
	}
	if n >= 10*leastInBand {
		add("highest tenth", order[n-n/10:])
	}
	return bands
}

func honesty(v Validation) Finding {
	bands := bandsOf(v)
	if bands == nil {
		return Finding{Lead: "The intervals could not be tested.", Doubtful: true}
	}
	all := bands[0]
	f := Finding{Text: fmt.Sprintf("%.0f%% of the observations lie inside their 95%% interval", 100*all.coverage())}
	if len(bands) > 3 {
		f.Text += fmt.Sprintf(": %.0f%% where the prediction is low, and %.0f%% where it is high", 100*bands[1].coverage(), 100*bands[3].coverage())
	}
	f.Text += "."
	worst := slices.MinFunc(bands, func(a, b band) int { return cmp.Compare(a.excess(), b.excess()) })
	switch {
	case all.excess() < 0:
		f.Lead, f.Doubtful = "The intervals are too narrow.", true
	case worst.excess() < 0:
		f.Lead, f.Doubtful = "The intervals hold overall, but not everywhere.", true
		f.Text += fmt.Sprintf(" In the %s of the predictions they hold only %.0f%%.", worst.name, 100*worst.coverage())
	case all.excess() > 0:
		f.Lead = "The intervals hold, with room to spare."
	default:
		f.Lead = "The intervals hold."
	}
	return f
}

func coverageTable(v Validation) section.Table {
	table := section.Table{Title: "Low and high predictions", Header: []string{"Predictions", "From", "To", "Values", "RMSE", "Inside 95% interval"}}
	for _, b := range bandsOf(v) {
		table.Rows = append(table.Rows, []string{
			b.name, chart.Label(b.low), chart.Label(b.high), fmt.Sprint(b.count), roughly(math.Sqrt(b.squares / float64(b.count))), percentage(b.coverage()),
		})
	}
	return table
}

// roughly has three digits, which is all that a score means.
func roughly(value float64) string {
	if value == 0 || !finite(value) {
		return chart.Label(value)
	}
	unit := math.Pow10(int(math.Floor(math.Log10(math.Abs(value)))) - 2)
	return chart.Label(math.Round(value/unit) * unit)
}

func percentage(share float64) string {
	if !finite(share) {
		return chart.Label(math.NaN())
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}
