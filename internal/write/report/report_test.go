package report

import (
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/write/output"
)

func wantText(t *testing.T, page string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(page, phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
}

// wantSound looks for the traces of a division by zero, and of a value that html/template has refused.
func wantSound(t *testing.T, page string) {
	t.Helper()
	text := regexp.MustCompile(`base64,[^"]*`).ReplaceAllString(page, "")
	if trace := regexp.MustCompile(`.{0,60}(NaN|Inf\b|ZgotmplZ|%!).{0,20}`).FindString(text); trace != "" {
		t.Errorf("the page holds %q", trace)
	}
}

func TestPageHasEveryPartAndNeedsNoOtherFile(t *testing.T) {
	page := publish(t, sampleReport(60, sampleLayer("pm10", 400)), sampleLayout(3, "pm10"), waves)
	wantSound(t, page)
	wantText(t, page, "3 values are -9999", "Maps of pm10", "Uncertainty", "2005-02-03", "Spatial kriging", "IDW", "94.8%",
		"By distance, for each time lag (days)", "By time, at one station", "separable", "Histogram", "1.400 s",
		"file = &#34;pm10.csv&#34;", "2 duplicates were merged.")
	for _, link := range regexp.MustCompile(`(?:src|href)="([^"]{0,20})`).FindAllStringSubmatch(page, -1) {
		if !strings.HasPrefix(link[1], "data:") && !strings.HasPrefix(link[1], "#") {
			t.Errorf("the page refers to %s", link[1])
		}
	}
}

func TestStatistics(t *testing.T) {
	facts, _ := summarise(&Layer{Values: []float64{9, math.NaN(), 1, 2, 4}})
	want := map[string]string{"Observations": "4", "Minimum": "1", "Median": "3", "Mean": "4", "Maximum": "9", "Standard deviation": "3.559"}
	for _, fact := range facts {
		if fact.Value != want[fact.Name] {
			t.Errorf("%s is %s, want %s", fact.Name, fact.Value, want[fact.Name])
		}
	}
	if len(facts) != len(want) {
		t.Errorf("facts %v", facts)
	}
}

func TestDegenerateRunsGiveSoundPages(t *testing.T) {
	for name, value := range map[string]float64{"zero": 0, "constant": 7, "huge": 1e30, "tiny": 1e-30, "no value": math.NaN()} {
		for _, observations := range []int{1, 30, 2 * maxScatterDots} {
			t.Run(name, func(t *testing.T) {
				layer := sampleLayer("v", observations)
				for i := range layer.Values {
					layer.Values[i] = value
					layer.Validations[0].Predicted[i], layer.Validations[0].Standardised[i] = value, math.NaN()
				}
				for i := range layer.Bins {
					layer.Bins[i].Gamma = value * 0
				}
				layer.Model, layer.Validations = nil, layer.Validations[:1]
				layer.Validations[0].Scores = crossval.Scores{Correlation: math.NaN(), Coverage95: math.NaN()}
				layout := sampleLayout(0, "v")
				layout.Grid, layout.Points = nil, &output.Points{X: []float64{5}, Y: []float64{5}}
				page := publish(t, sampleReport(1, layer), layout, func(int, int, float64, float64) float64 { return value })
				wantSound(t, page)
			})
		}
	}
}

func TestLargeRunsGiveSmallPagesThatSayWhatTheyOmit(t *testing.T) {
	page := publish(t, sampleReport(100_000, sampleLayer("v", 100_000)), sampleLayout(0, "v"), waves)
	wantText(t, page, "The maps show 5000 of the 100000 stations.", "Darkest:")
	if len(page) > 400_000 {
		t.Errorf("%d bytes", len(page))
	}
}

func TestInconsistentReportsAreRefused(t *testing.T) {
	layer := sampleLayer("v", 5)
	layer.Validations[1].Predicted = nil
	if err := sampleReport(1, layer).Render(io.Discard); err == nil || !strings.Contains(err.Error(), "Spatial kriging") {
		t.Errorf("error %v", err)
	}
}
