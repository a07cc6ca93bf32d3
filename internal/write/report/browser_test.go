package report

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/write/report/section"
)

// sight is what testdata/probe.js finds in a browser.
type sight struct {
	Title, Heading, Time                         string
	Layers, Errors                               []string
	BrokenPictures, Overflow, Injected, Stations int
	Pictures                                     []int // of each visible map, the index of the one on show
}

// look opens a page in Chromium, and returns what it shows at first and after its controls are used.
func look(t *testing.T, page string, width int) (before, after sight) {
	t.Helper()
	need.Time(t)
	probe, err := os.ReadFile("testdata/probe.js")
	need.NoError(t, err)
	folder := t.TempDir()
	path := filepath.Join(folder, "probed.html")
	need.NoError(t, os.WriteFile(path, fmt.Appendf(nil, "%s<script>%s</script>", page, probe), 0o600))
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + filepath.Join(folder, "profile"), fmt.Sprintf("--window-size=%d,900", width), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, need.Program(t, "chromium"), append(args, "file://"+path)...).Output()
	need.NoError(t, err)
	found := regexp.MustCompile(`data-sights="([^"]*)"`).FindSubmatch(dom)
	if found == nil {
		t.Fatal("the probe did not finish")
	}
	var sights [2]sight
	need.NoError(t, json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &sights))
	for _, s := range sights {
		if s.BrokenPictures != 0 || s.Overflow > 0 || s.Injected != 0 || len(s.Errors) != 0 {
			t.Errorf("the page is faulty: %+v", s)
		}
	}
	return sights[0], sights[1]
}

func TestControlsWorkInABrowser(t *testing.T) {
	r := sampleReport(60, sampleLayer("pm10", 400), sampleLayer("ozone", 2000))
	page := publish(t, r, sampleLayout(4, "pm10", "ozone"), waves)
	before, after := look(t, page, 1280)
	if !slices.Equal(before.Layers, []string{"Maps of pm10"}) || before.Time != "2005-02-01" ||
		!slices.Equal(before.Pictures, []int{0, 0}) || before.Stations != 2 {
		t.Errorf("at first: %+v", before)
	}
	if !slices.Equal(after.Layers, []string{"Maps of ozone"}) || after.Time != "2005-02-04" ||
		!slices.Equal(after.Pictures, []int{3, 3}) || after.Stations != 0 {
		t.Errorf("at the last layer and time, without stations: %+v", after)
	}
}

func TestUsersTextStaysTextInANarrowBrowser(t *testing.T) {
	const markup = `</title></pre></option>"'><b class="injected">µg & {{.}}</b><script>document.title = "run"</script>`
	layer := sampleLayer(markup, 50)
	layer.Facts, layer.Ranking = []Fact{{markup, markup}}, section.Table{Title: markup, Header: []string{markup}, Rows: [][]string{{markup}}}
	layer.Departure, layer.Caveat = markup, markup
	layer.Sections = []section.Section{{Title: markup, Note: markup, Charts: []section.Chart{{Title: markup, Series: []section.Series{{Label: markup}}}}}}
	layer.ModelText, layer.ModelNote, layer.ValidationNote, layer.Validations[0].Method = markup, markup, markup, markup
	r := sampleReport(5, layer, layer)
	r.Title, r.Version, r.Job, r.DistanceUnit, r.TimeUnit = markup, markup, markup, markup, markup
	r.Facts, r.Warnings, r.Notices, r.Timings[0].Stage = layer.Facts, []string{markup}, []string{markup}, markup
	layout := sampleLayout(2, markup)
	layout.X, layout.Y, layout.Times[0].Label = markup, markup, markup
	page := publish(t, r, layout, waves)
	if seen, _ := look(t, page, 500); seen.Title != markup+" · krigo" || seen.Heading != markup || seen.Time != markup {
		t.Errorf("the browser shows %+v", seen)
	}
}
