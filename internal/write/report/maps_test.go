package report

import (
	"bytes"
	"encoding/base64"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/modules/stvmfm"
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
	page := publish(t, sampleReport(5, layer), layout, waves)
	wantSound(t, page)
	wantText(t, page, "a 5% chance of less", "Probability of more than 50", "Realisation 1", "Probability of Granite", layer.Departure,
		"Cross variograms", "Regional mean", "nickel", "12 ha", "<details><summary>Candidates", "highest third", "How good is the map")
	if strings.Contains(page, "Realisation 4") || strings.Index(page, "How good is the map") > strings.Index(page, "Maps of v") {
		t.Error("the page shows too many realisations, or does not lead with the verdict")
	}
}

func TestVolumesHaveLevelsAndSections(t *testing.T) {
	for _, isDepth := range []bool{false, true} {
		layout := sampleLayout(0, "v")
		layout.Z, layout.ZDown, layout.Levels = "z", isDepth, []float64{0, 5, 20}
		layer := sampleLayer("v", 50)
		layer.Down = []stvmfm.Bin{{Distance: 1, Pairs: 10, Gamma: 2}}
		r := sampleReport(5, layer)
		page := publish(t, r, layout, func(_, step int, _, _ float64) float64 { return layout.Levels[step] })
		wantSound(t, page)
		wantText(t, page, `aria-label="Level"`, "z = 20", "Section at y = ", "Section at x = ", "Across", "vertical distance (m)")

		m, err := r.maps(&Layer{Name: "v"})
		need.NoError(t, err)
		_, encoded, _ := strings.Cut(string(m.Cuts[0].Pictures[0]), ",")
		raw, err := base64.StdEncoding.DecodeString(encoded)
		need.NoError(t, err)
		picture, err := png.Decode(bytes.NewReader(raw))
		need.NoError(t, err)
		want := chart.Values.At(1)
		if isDepth {
			want = chart.Values.At(0)
		}
		if red, green, _, _ := picture.At(0, 0).RGBA(); uint8(red>>8) != want.R || uint8(green>>8) != want.G {
			t.Errorf("as a depth: %v; the top of the section is %v, want %v", isDepth, picture.At(0, 0), want)
		}
	}
}
