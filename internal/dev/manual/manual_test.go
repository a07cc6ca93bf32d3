package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
)

const root = "../../.."

func manual(t *testing.T) []page {
	pages, err := readPages(root)
	need.NoError(t, err)
	if !slices.ContainsFunc(pages, func(p page) bool { return p.name() == recipesPage }) {
		t.Fatal("the pages were not found")
	}
	return pages
}

func TestLinksLeadToFilesAndHeadings(t *testing.T) {
	for _, p := range manual(t) {
		for _, link := range p.links() {
			file, anchor, hasAnchor := strings.Cut(link, "#")
			path := p.path
			if file != "" {
				path = filepath.Join(filepath.Dir(p.path), file)
			}
			if _, err := os.Stat(path); err != nil {
				t.Errorf("%s: %v", p.name(), err)
			} else if hasAnchor && !slices.Contains(anchors(t, path), anchor) {
				t.Errorf("%s: %s leads to no heading", p.name(), link)
			}
		}
	}
}

// anchors names the headings of a page as GitHub does.
func anchors(t *testing.T, path string) (names []string) {
	p, err := readPage(path)
	need.NoError(t, err)
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, line := range p.prose() {
		if strings.HasPrefix(line, "#") {
			words := strings.TrimSpace(punctuation.ReplaceAllString(line, ""))
			names = append(names, strings.ToLower(strings.ReplaceAll(words, " ", "-")))
		}
	}
	return names
}

func TestJobsOnThePagesLoad(t *testing.T) {
	for _, p := range manual(t) {
		for _, b := range p.blocks() {
			if b.language != "toml" {
				continue
			}
			if _, err := config.Parse(p.name(), []byte(strings.Join(p.lines[b.first:b.end], "\n"))); err != nil {
				t.Error(p.errorf(b.first, "%w", err))
			}
		}
	}
}

func TestRecipesShowTheirJobs(t *testing.T) {
	shown, err := os.ReadFile(filepath.Join(root, "docs", recipesPage))
	need.NoError(t, err)
	jobs, _ := filepath.Glob(filepath.Join(root, recipesFolder, "*.toml"))
	if blocks := strings.Count(string(shown), "```toml"); len(jobs) != blocks {
		t.Errorf("there are %d jobs, and the page shows %d", len(jobs), blocks)
	}
	for _, path := range jobs {
		job, err := os.ReadFile(path)
		need.NoError(t, err)
		_, keys, _ := strings.Cut(string(job), "\n\n") // after the comment at the top
		if !strings.Contains(string(shown), "```toml\n"+keys+"```") {
			t.Errorf("the page does not show %s as it is", path)
		}
	}
}

func TestRecipesHaveTheGeneratedData(t *testing.T) {
	for _, s := range generateSurveys() {
		for name, text := range s.files {
			stored, err := os.ReadFile(filepath.Join(root, recipesFolder, name))
			need.NoError(t, err)
			if string(stored) != text {
				t.Errorf("%s is not what the generator gives", name)
			}
		}
	}
}

func TestCommandsGiveWhatThePagesShow(t *testing.T) {
	need.Time(t)
	s, err := newShell(t.Context(), root, t.TempDir())
	need.NoError(t, err)
	for _, p := range manual(t) {
		quotes, err := s.follow(t.Context(), p)
		if err != nil {
			t.Error(err)
		}
		if p.name() == recipesPage {
			quotes = append(quotes, checkAgainstTheTruth(t, s, p)...)
		}
		for _, q := range quotes {
			if !p.agrees(q) {
				t.Error(p.errorf(q.line, "this is now %q; `go run ./internal/dev/manual` renews it", q.current))
			}
		}
		for _, path := range p.pictures() {
			if _, err := os.Stat(s.output(filepath.Base(path))); err != nil {
				t.Errorf("no command of %s draws %s", p.name(), path)
			}
		}
	}
}

// checkAgainstTheTruth holds the maps to what a reader may expect of them, whatever figures the page gives.
func checkAgainstTheTruth(t *testing.T, s shell, p page) []quote {
	scores, err := s.scoreSurveys(t.Context())
	need.NoError(t, err)
	for _, got := range scores {
		if !(got.rmse < 0.9*got.idwRMSE && 0.88 < got.coverage && got.coverage < 0.99) {
			t.Errorf("the map should beat IDW, and its intervals hold about 95%%: %+v", got)
		}
	}
	quotes, err := p.quoteScores(scores)
	need.NoError(t, err)

	simulated := numbers(lineWith(t, p, "above 50:"))
	low, high, truth := simulated[2], simulated[3], numbers(lineWith(t, p, "The true nitrate"))[0]
	if !(low < truth && truth < high) {
		t.Errorf("the true share above the limit is %g%%, outside the simulation's %g%% to %g%%", truth, low, high)
	}
	return quotes
}

func lineWith(t *testing.T, p page, words string) string {
	line := slices.IndexFunc(p.lines, func(text string) bool { return strings.Contains(text, words) })
	if line < 0 {
		t.Fatalf("%s lacks %q", p.name(), words)
	}
	return p.lines[line]
}

// agrees allows each number 2%, since engines round differently and a fit then stops elsewhere.
func (p page) agrees(q quote) bool {
	shown, current := numbers(p.lines[q.line]), numbers(q.current)
	scales := slices.Clone(shown)
	// The mean error is near 0, so it is judged beside the RMSE. The first heading is that of the layer's name.
	if headings := strings.Fields(p.lines[q.line-1]); slices.Contains(headings, "me") {
		scales[slices.Index(headings, "me")-1] = shown[slices.Index(headings, "rmse")-1]
	}
	for i := range shown {
		if !(math.Abs(current[i]-shown[i]) <= 0.02*math.Abs(scales[i])) {
			return false
		}
	}
	return true
}

func numbers(line string) (values []float64) {
	for _, text := range numberPattern.FindAllString(line, -1) {
		value, _ := strconv.ParseFloat(strings.ReplaceAll(text, ",", ""), 64) // the pattern takes only numbers
		values = append(values, value)
	}
	return values
}

func TestAFigureThatMovesIsNoticed(t *testing.T) {
	p := page{lines: []string{"layer n rmse me", "pm10 1,200 5.90 0.001"}}
	for current, want := range map[string]bool{
		"pm10 1,200 5.95 -0.02": true,
		"pm10 1,200 6.10 0.001": false,
		"pm10 1,200 5.90 0.500": false,
		"pm10 2,200 5.90 0.001": false,
		"pm25 1,200 5.90 0.001": false,
	} {
		if got := sameWords(p.lines[1], current) && p.agrees(quote{1, current}); got != want {
			t.Errorf("%q agrees: %t", current, got)
		}
	}
}
