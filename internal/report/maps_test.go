package report

import (
	"math"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/report/section"
)

func TestEveryKindOfFieldAndSectionIsDrawn(t *testing.T) {
	layout := sampleLayout(0, "v")
	layout.Fields = append(layout.Fields,
		output.Field{Layer: "v", Kind: output.Quantile, Number: 0.05}, output.Field{Layer: "v", Kind: output.Exceedance, Number: 50},
		output.Field{Layer: "v", Kind: output.Realisation, Number: 1}, output.Field{Layer: "v", Kind: output.Realisation, Number: 4},
		output.Field{Layer: "v", Kind: output.Probability, Label: "Granite"})
	layer := sampleLayer("v", 50)
	layer.Departure = "The model stays below the dots."
	layer.Sections = []section.Section{{
		Title: "Cross variograms",
		Charts: []section.Chart{
			{Title: "Regional mean", Histogram: layer.Values},
			{FromZero: true, Series: []section.Series{{Label: "nickel", Style: section.Dots, X: []float64{1, 2, 3}, Y: []float64{-1, math.NaN(), 2}}}},
		},
		Tables: []section.Table{{Title: "Areas", Rows: [][]string{{"12 ha"}}}},
	}}
	_, page := publish(t, sampleReport(5, layer), layout, waves)
	wantSound(t, page)
	wantText(t, page, "a 5% chance of less", "Probability of more than 50", "Realisation 1", "Probability of Granite", layer.Departure,
		"Cross variograms", "Regional mean", "nickel", "12 ha", "<details><summary>Candidates", "highest third")
	if strings.Contains(page, "Realisation 4") || strings.Index(page, "How good is the map") > strings.Index(page, "Maps of v") {
		t.Error("the page shows too many realisations, or does not lead with the verdict")
	}
}
