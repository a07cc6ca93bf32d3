package serve

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// A client of a release must get that release's answers. The testdata holds some requests in protocol version 1, and
// what "krigo serve" of release b145573 replied.
func TestProtocolVersion1GivesTheReleasesAnswers(t *testing.T) {
	requests, err := os.ReadFile("testdata/b145573.requests")
	need.NoError(t, err)
	recorded, err := os.ReadFile("testdata/b145573.replies")
	need.NoError(t, err)
	var today bytes.Buffer
	need.NoError(t, Batch(t.Context(), bytes.NewReader(requests), &today))
	got, want := outcomesIn(t, today.Bytes()), outcomesIn(t, recorded)
	if len(got) != 9 || len(want) != 9 {
		t.Fatalf("%d outcomes, and %d recorded; want 9", len(got), len(want))
	}
	for i := range want {
		mustKeep(t, fmt.Sprint("request ", i+1), got[i], want[i])
	}
}

// outcomesIn reads the results and errors without today's types, so that a renamed key shows.
// A table becomes its columns by name, each with its values.
func outcomesIn(t *testing.T, stream []byte) (outcomes []any) {
	t.Helper()
	for in := bytes.NewReader(stream); in.Len() > 0; {
		var head rawHead
		need.NoError(t, readMessage(in, &head, &head.tables))
		if kind := head.keys["type"]; kind != "result" && kind != "error" {
			continue
		}
		for i, table := range head.tables {
			described := head.keys["tables"].([]any)[i].(keys)["columns"].([]any)
			for j, column := range table.Columns {
				described[j].(keys)["values"] = column.values
				head.keys[table.Name+"/"+column.Name] = described[j]
			}
		}
		delete(head.keys, "tables")
		outcomes = append(outcomes, head.keys)
	}
	return outcomes
}

type rawHead struct {
	keys   keys
	tables []wireTable
}

func (h *rawHead) UnmarshalJSON(text []byte) error {
	var typed struct{ Tables []wireTable }
	err := errors.Join(json.Unmarshal(text, &h.keys), json.Unmarshal(text, &typed))
	h.tables = typed.Tables
	return err
}

// forPeople are the keys whose wording or time may change. Their type may not.
var forPeople = []string{"version", "seconds", "notices", "warnings", "message", "neighbourhood", "table", "brief", "note", "figure"}

// mustKeep fails unless got has all that want has. It may have more keys, and know more keys of a job.
func mustKeep(t *testing.T, path string, got, want any) {
	t.Helper()
	isNear := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }
	kept := reflect.TypeOf(got) == reflect.TypeOf(want)
	if key := path[strings.LastIndex(path, ".")+1:]; kept && !slices.Contains(forPeople, key) {
		switch want := want.(type) {
		case keys:
			for key, value := range want {
				mustKeep(t, path+"."+key, got.(keys)[key], value)
			}
		case []any:
			list := got.([]any)
			if key == "keys" {
				kept = !slices.ContainsFunc(want, func(key any) bool { return !slices.Contains(list, key) })
				break
			}
			kept = len(list) == len(want)
			for i := range min(len(list), len(want)) {
				mustKeep(t, fmt.Sprintf("%s[%d]", path, i), list[i], want[i])
			}
		case []float64:
			kept = slices.EqualFunc(got.([]float64), want, isNear)
		case float64:
			kept = isNear(got.(float64), want)
		default:
			kept = got == want
		}
	}
	if !kept {
		t.Errorf("%s is %v; the release gave %v", path, got, want)
	}
}
