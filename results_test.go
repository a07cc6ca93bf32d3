package krigo

import (
	"encoding/json"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/pipeline"
)

func TestASummaryHasTheJSONThatTheCommandsPrint(t *testing.T) {
	const printed = `{"device":"go","precision":"double","observations":1,"dropped":2,"duplicates":3,"seconds":{"total":4},` +
		`"notices":["a"],"warnings":["b"],"excluded":5,"method":"simulation","neighbourhood":"c","targets":6,"missing":7,` +
		`"missing_causes":{"d":8},"files":["e"],"tiles":{"go":9},"regions":[{"layer":"f","area":10,` +
		`"mean":{"mean":11,"q0.05":12,"q0.5":13,"q0.95":14},"above":[{"threshold":15,"share":{"mean":16,"q0.05":17,"q0.5":18,"q0.95":19}}]}]}`
	var summary pipeline.Summary
	need.NoError(t, json.Unmarshal([]byte(printed), &summary))
	for _, form := range []any{summary, summaryOf(summary)} {
		got, err := json.Marshal(form)
		need.NoError(t, err)
		if string(got) != printed {
			t.Errorf("%T gives\n%s", form, got)
		}
	}
}
