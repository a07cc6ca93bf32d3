package serve

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

type keys = map[string]any

func encode(t testing.TB, requests ...request) []byte {
	t.Helper()
	var stream bytes.Buffer
	for _, r := range requests {
		head, err := json.Marshal(r)
		if err != nil {
			t.Fatal(err)
		}
		if err := writeMessage(bufio.NewWriter(&stream), head, r.Tables); err != nil {
			t.Fatal(err)
		}
	}
	return stream.Bytes()
}

// nextOutcome passes over notices, warnings and progress.
func nextOutcome(t *testing.T, in io.Reader) *reply {
	t.Helper()
	for {
		r := &reply{}
		if err := readMessage(in, r, &r.Tables); err != nil {
			t.Fatal(err)
		}
		if r.Type == "result" || r.Type == "error" {
			return r
		}
	}
}

func exchange(t *testing.T, requests ...request) (outcomes []*reply) {
	t.Helper()
	var out bytes.Buffer
	if err := Batch(t.Context(), bytes.NewReader(encode(t, requests...)), &out); err != nil {
		t.Fatal(err)
	}
	for range requests {
		outcomes = append(outcomes, nextOutcome(t, &out))
	}
	return outcomes
}

func (r *reply) column(t *testing.T, table, name string) wireColumn {
	t.Helper()
	for _, each := range r.Tables {
		if i := slices.IndexFunc(each.Columns, func(c wireColumn) bool { return c.Name == name }); each.Name == table && i >= 0 {
			return each.Columns[i]
		}
	}
	t.Fatalf("no column %s in table %s of %+v", name, table, r)
	return wireColumn{}
}

// square has the values 1 to 4 at its corners, after a row without a value.
func square(more ...wireColumn) wireTable {
	return newTable("<data>", append([]wireColumn{
		numbers("x", []float64{5, 0, 10, 0, 10}), numbers("y", []float64{5, 0, 0, 10, 10}), numbers("zinc", []float64{math.NaN(), 1, 2, 3, 4}),
	}, more...)...)
}

func jobWith(more keys) keys {
	job := keys{"file": "<data>", "compute": keys{"device": "go"}, "model": keys{"space": keys{"shape": "linear", "psill": 1, "range": 1}}}
	for key, value := range more {
		job[key] = value
	}
	return job
}

func wantValues(t *testing.T, column wireColumn, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(column.values, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
		t.Errorf("%s is %v, want %v", column.Name, column.values, want)
	}
}

func TestGridGoesFromTheNorth(t *testing.T) {
	job := jobWith(keys{
		"crs": 32632, "target": keys{"extent": []int{-5, -5, 15, 15}, "cell": 10},
		"output": keys{"variance": true, "bounds": []any{2, keys{"$number": "inf"}}},
	})
	r := exchange(t, request{Call: "run", Job: job, Tables: []wireTable{square()}})[0]
	wantValues(t, r.column(t, "fields", "zinc_pred"), 3, 4, 2, 2)
	wantValues(t, r.column(t, "fields", "zinc_var"), 0, 0, 0, 0)
	wantValues(t, r.column(t, "y", "y"), 10, 0)
	if !strings.Contains(r.Layout.CRS, "UTM zone 32N") {
		t.Errorf("the CRS is %q", r.Layout.CRS)
	}
}

func TestTheKeysOfZonesAndContoursPassThrough(t *testing.T) {
	zones, contours := filepath.Join(t.TempDir(), "zones.csv"), filepath.Join(t.TempDir(), "lines.geojson")
	job := jobWith(keys{
		"target": keys{"extent": []int{0, 0, 10, 10}, "cell": 2}, "output": keys{"title": "Zinc"},
		"zones": keys{"density": 2.5, "output": zones}, "contours": keys{"levels": []float64{2.5}, "output": contours},
	})
	exchange(t, request{Call: "run", Job: job, Tables: []wireTable{square()}})
	for path, want := range map[string]string{zones: "\nall,100,250,", contours: `"level":2.5`} {
		if text, err := os.ReadFile(path); !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %s, %v", path, want, text, err)
		}
	}
}

func TestDatesAndTextMeetTheRulesOfFiles(t *testing.T) {
	const day = 86400e3
	data := square(
		wireColumn{Name: "date", Type: dateType, values: []float64{day, day, day, 2 * day, 2 * day}},
		wireColumn{Name: "quality", Type: textType, Texts: []string{"good", "bad"}, values: []float64{0, 0, 1, 0, 1}},
	)
	points := newTable("<points>", numbers("x", []float64{3}), numbers("y", []float64{4}))
	job := jobWith(keys{"method": "idw", "model": nil, "time": "date", "where": keys{"quality": "good"}, "target": keys{"points": "<points>"}})
	r := exchange(t, request{Call: "run", Job: job, Tables: []wireTable{data, points}})[0]
	wantValues(t, r.column(t, "fields", "zinc_pred"), 1, 3)
	wantValues(t, r.column(t, "times", "date"), day, 2*day)
}

func TestEstimatorIsKeptUntilClosed(t *testing.T) {
	points := []wireTable{newTable("<points>", numbers("x", []float64{5, 10}), numbers("y", []float64{5, 0}))}
	predict := request{Call: "predict", Estimator: 1, Job: keys{"target": keys{"points": "<points>"}}, Tables: points}
	open := request{Call: "open", Job: jobWith(keys{"fit": keys{"cutoff": 12}}), Tables: []wireTable{square()}}
	r := exchange(t, open, predict, request{Call: "fitted", Estimator: 1}, request{Call: "close", Estimator: 1}, predict)
	wantValues(t, r[1].column(t, "fields", "zinc_pred"), 2.5, 2)
	wantValues(t, r[2].column(t, "sample", "gamma"), 1.25)
	distances := r[2].column(t, "curve", "distance").values
	if len(distances) == 0 {
		t.Error("the curve is empty")
	}
	wantValues(t, r[2].column(t, "curve", "gamma"), distances...)
	if r[2].Fixed["model"] == nil || r[3].Type != "result" || !r[4].Input {
		t.Errorf("got %+v, %+v and %+v", r[2], r[3], r[4])
	}
}

func TestResidualsNameTheClientsRows(t *testing.T) {
	r := exchange(t, request{Call: "cv", Job: jobWith(nil), Tables: []wireTable{square()}})[0]
	wantValues(t, r.column(t, "rows", "row"), 1, 2, 3, 4)
	wantValues(t, r.column(t, "residuals", "zinc"), 1, 2, 3, 4)
}

func TestErrorsNameTheirKey(t *testing.T) {
	badText := wireColumn{Name: "rock", Type: textType, Texts: []string{"a"}, values: []float64{0, 0, 1, 0, 0}}
	for _, c := range []struct {
		job       keys
		data      wireTable
		key, says string
	}{
		{keys{"valu": "zinc"}, square(), "data.valu", "did you mean value"},
		{keys{"neighbors": keys{}}, square(), "", "did you mean neighbours"},
		{keys{"value": "lead"}, square(), "data.value", "<data> has no column"},
		{keys{"target": keys{"cell": -1}}, square(), "target.cell", "above 0"},
		{keys{"file": "-"}, square(), "", "standard input"},
		{nil, square(badText), "", "<data>: row 3"},
	} {
		r := exchange(t, request{Call: "run", Job: jobWith(c.job), Tables: []wireTable{c.data}})[0]
		if !r.Input || r.Key != c.key || !strings.Contains(r.Message, c.says) {
			t.Errorf("%v: got %+v", c.job, r)
		}
	}
}

func TestCancelEndsOneCallAndClosingEndsAll(t *testing.T) {
	requests, client := io.Pipe()
	replies, out := io.Pipe()
	ended := make(chan error)
	go func() { ended <- Attached(t.Context(), requests, out) }()
	long := request{Call: "run", Job: jobWith(keys{"target": keys{"size": []int{3000, 3000}}}), Tables: []wireTable{square()}}
	if _, err := client.Write(encode(t, long, request{Call: "cancel"}, request{Call: "version"})); err != nil {
		t.Fatal(err)
	}
	if r := nextOutcome(t, replies); !r.Cancelled {
		t.Errorf("the cancelled call gave a %s: %s", r.Type, r.Message)
	}
	if r := nextOutcome(t, replies); r.Version == "" {
		t.Errorf("the next call gave %+v", r)
	}
	_, err := client.Write(encode(t, long))
	need.NoError(t, err)
	var notice reply // once it has come, the call is under way
	need.NoError(t, readMessage(replies, &notice, &notice.Tables))
	client.Close()
	if r := nextOutcome(t, replies); !r.Cancelled {
		t.Errorf("the call that was left gave a %s", r.Type)
	}
	if err := <-ended; err != nil {
		t.Error(err)
	}
}

func TestBrokenStreamsAreRefused(t *testing.T) {
	whole := encode(t, request{Call: "run", Tables: []wireTable{square()}})
	huge := encode(t, request{Call: "run", Tables: []wireTable{{Rows: math.MaxInt, Columns: []wireColumn{{}}}}})
	for _, stream := range [][]byte{append([]byte("KRG2"), whole[4:]...), []byte("KRG1\x00\x00\x00\x00"), whole[:3], whole[:20], whole[:len(whole)-40], huge} {
		var out bytes.Buffer
		if err := Batch(t.Context(), bytes.NewReader(stream), &out); !errors.Is(err, fault.ErrInput) || !nextOutcome(t, &out).Input {
			t.Errorf("%q: got %v", stream, err)
		}
	}
}
