package output

import (
	"encoding/csv"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/proptest"
)

func TestCSVOfAGrid(t *testing.T) {
	large := withDays(spatialLayout(701, 255), 1) // its last tile is more than the formatter takes at once
	for _, c := range []struct {
		layout Layout
		header []string
		fields []int
	}{
		{fullLayout(), []string{"x", "y", "date", "rain_pred", "rain_var", "'" + awkward + "_pred", "'" + awkward + "_var"}, []int{1, 0, 2, 3}},
		{large, []string{"x", "y", "date", "rain_pred"}, []int{0}},
	} {
		path, _ := save(t, "out.csv", c.layout)
		rows, err := csv.NewReader(strings.NewReader(readText(t, path))).ReadAll()
		need.NoError(t, err)
		grid := c.layout.Grid
		if !slices.Equal(rows[0], c.header) || len(rows) != 1+grid.Cells()*len(c.layout.Times) {
			t.Fatalf("%d rows under %q", len(rows), rows[0])
		}
		for i, row := range rows[1:] {
			step, cell := i/grid.Cells(), i%grid.Cells()
			want := []string{strconv.Itoa(300050 + 100*(cell%grid.Columns)), strconv.Itoa(int(grid.YMax) - 50 - 100*(cell/grid.Columns)), c.layout.Times[step].Label}
			for _, field := range c.fields {
				want = append(want, strings.TrimPrefix(strconv.FormatFloat(sampleValue(field, step, cell), 'f', -1, 64), "NaN"))
			}
			if !slices.Equal(row, want) {
				t.Fatalf("row %d: %q, want %q", i, row, want)
			}
		}
	}
}

func TestCSVOfPoints(t *testing.T) {
	path, _ := save(t, "out.csv", pointLayout())
	const want = "'@id,x,y,rain_pred\n'=1+1,-5,2,-2\n\"a \"\"b\"\",\nc\",\"-1,5\",3,\n'-x,0,9,-1.3333333333333335\n"
	if got := readText(t, path); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestFormulasAreToldFromNumbers(t *testing.T) {
	for _, cell := range []string{"=A1", " =A1", "\t@SUM(1)", "+A1", "-2+3", "-1e", "-e5", "-1e5*2", "-Inf"} {
		if !looksLikeFormula(cell) {
			t.Errorf("%q would be evaluated", cell)
		}
	}
	for _, cell := range []string{"", "-", "-5", "+5.5", "-.5", "-1,5", "-1 234,5", "-1.5E-07", "2005-02-01", "a=b"} {
		if looksLikeFormula(cell) {
			t.Errorf("%q would be changed", cell)
		}
	}
}

func TestNumbersReadBackTheSame(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		value := rapid.Float64().Draw(t, "value")
		text := Number(value)
		if got, err := strconv.ParseFloat(text, 64); err != nil || got != value || len(text) > 24 || looksLikeFormula(text) {
			t.Fatalf("%v became %q", value, text)
		}
	})
}

func TestSaveTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bins.csv")
	gammas := []float64{0.1, math.NaN()}
	table := Table{[]string{"bin", "gamma"}, 2, func(row int, cells []string) []string {
		return append(cells, strconv.Itoa(row), Number(gammas[row]))
	}}
	need.NoError(t, SaveTable([]string{path}, nil, table))
	if got := readText(t, path); got != "bin,gamma\n0,0.1\n1,\n" {
		t.Errorf("got\n%s", got)
	}
	wantRefusal(t, SaveTable([]string{path}, []string{path}, table), "would replace the input")
	wantRefusal(t, SaveTable([]string{path + ".tif"}, nil, table), "end the name in .csv")
}
