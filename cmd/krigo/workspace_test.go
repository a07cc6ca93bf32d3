package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// workspace is an empty working folder in which a test runs commands.
type workspace struct{ *testing.T }

func newWorkspace(t *testing.T, namesAndTexts ...string) workspace {
	t.Chdir(t.TempDir())
	w := workspace{t}
	w.write("rain.csv", rainTable(60, 0))
	for i := 0; i < len(namesAndTexts); i += 2 {
		w.write(namesAndTexts[i], namesAndTexts[i+1])
	}
	return w
}

// rainTable is generated: a smooth field and noise in a square of 1000, on so many days if above 0.
func rainTable(stations, days int) string {
	r := rand.New(rand.NewPCG(4, 4))
	var text strings.Builder
	text.WriteString(map[bool]string{false: "x,y,rain\n", true: "x,y,date,rain\n"}[days > 0])
	for range stations {
		x, y := 1000+1000*r.Float64(), 1000+1000*r.Float64()
		for day := range max(1, days) {
			fmt.Fprintf(&text, "%.1f,%.1f,", x, y)
			if days > 0 {
				fmt.Fprintf(&text, "2020-03-%02d,", day+1)
			}
			fmt.Fprintf(&text, "%.2f\n", 20+6*math.Sin(x/200+float64(day)/3)*math.Cos(y/300)+0.5*r.NormFloat64())
		}
	}
	return text.String()
}

const rainJob = `[data]
file = "rain.csv"
[model]
space = { shape = "exponential", nugget = 0.3, psill = 12, range = 400 }
[target]
extent = [1000, 1000, 2000, 2000]
cell = 100
`

func (w workspace) write(name, text string) { need.NoError(w, os.WriteFile(name, []byte(text), 0o600)) }

func (w workspace) read(name string) string {
	text, err := os.ReadFile(name)
	need.NoError(w, err)
	return string(text)
}

func (w workspace) files() (names []string) {
	entries, err := os.ReadDir(".")
	need.NoError(w, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func (w workspace) try(line string) (status int, stdout, stderr string) {
	var out, complaints bytes.Buffer
	status = execute(w.Context(), nil, strings.Fields(line), &out, &complaints)
	return status, out.String(), complaints.String()
}

func (w workspace) krigo(line string) (stdout, stderr string) {
	w.Helper()
	status, stdout, stderr := w.try(line)
	if status != 0 {
		w.Fatalf("krigo %s: status %d\n%s", line, status, stderr)
	}
	return stdout, stderr
}

func (w workspace) object(line string) (object map[string]any) {
	w.Helper()
	stdout, _ := w.krigo(line + " --json")
	need.NoError(w, json.Unmarshal([]byte(stdout), &object))
	return object
}

// column reads numbers from a CSV file, with NaN for an empty cell.
func (w workspace) column(file, name string) (values []float64) {
	w.Helper()
	rows, err := csv.NewReader(strings.NewReader(w.read(file))).ReadAll()
	need.NoError(w, err)
	for c, header := range rows[0] {
		for i := 1; header == name && i < len(rows); i++ {
			v, err := strconv.ParseFloat(rows[i][c], 64)
			if rows[i][c] == "" {
				v, err = math.NaN(), nil
			}
			need.NoError(w, err)
			values = append(values, v)
		}
	}
	if values == nil {
		w.Fatalf("%s has no column %s, but %v", file, name, rows[0])
	}
	return values
}

func (w workspace) mentions(text string, parts ...string) {
	w.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			w.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func (w workspace) equal(what string, got, want any) {
	w.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		w.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (w workspace) isSilentOn(text string, parts ...string) {
	w.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			w.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func (w workspace) between(what string, got, low, high float64) {
	w.Helper()
	if !(got >= low && got <= high) {
		w.Errorf("%s is %g, want %g to %g", what, got, low, high)
	}
}

func (w workspace) near(what string, got, want []float64, allowed func(want float64) float64) {
	w.Helper()
	w.equal("the length of "+what, len(got), len(want))
	for i := range min(len(got), len(want)) {
		if !(math.Abs(got[i]-want[i]) <= allowed(want[i])) {
			w.Fatalf("%s is %g at row %d, want %g", what, got[i], i, want[i])
		}
	}
}

func (w workspace) refuses(line string, parts ...string) {
	w.Helper()
	status, stdout, stderr := w.try(line)
	if status != exitWrongInput || stdout != "" || strings.Count(stderr, "krigo: ") != 1 {
		w.Errorf("krigo %s: status %d\n%s%s", line, status, stdout, stderr)
	}
	w.mentions(stderr, parts...)
}
