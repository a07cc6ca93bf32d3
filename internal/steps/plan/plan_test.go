package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/steps/plan"
)

const (
	given = "data.value = 'v'\nmodel.space = { shape = 'exponential', psill = 1, range = 5 }\n"
	table = "x,y,v\n0,0,1\n10,0,2\n0,10,3\n10,10,5\n4,6,2\n"
)

func planOf(t *testing.T, job *config.Job) *plan.Plan {
	t.Helper()
	study, targets := jobtest.Study(t, job)
	p, err := plan.New(t.Context(), study, targets, nil, notes.New(notes.Listener{}))
	need.NoError(t, err)
	return p
}

func TestTilesCoverEveryTargetOnceInWholeRows(t *testing.T) {
	const columns, rows, times = 701, 903, 3
	keys := fmt.Sprintf("method = 'idw'\ndata.time = 't'\ntarget.size = [%d, %d]", columns, rows)
	tiling := planOf(t, jobtest.Job(t, keys, "x,y,t,v\n0,0,1,1\n10,0,2,2\n0,10,3,3\n10,10,3,5\n", nil)).Tiling
	if tiling.Spans < 2 {
		t.Fatalf("a sheet has %d spans, which tests nothing", tiling.Spans)
	}
	covered := make([]int, times) // the places so far, by sheet
	for index := range tiling.Tiles() {
		extent := tiling.Extent(index)
		task, err := tiling.Task(index)
		need.NoError(t, err)
		for sheet := extent.FirstSheet; sheet < extent.FirstSheet+extent.Sheets; sheet++ {
			if extent.From != covered[sheet] || extent.To%columns != 0 || task.Len() != extent.To-extent.From {
				t.Fatalf("tile %d is %+v, with %d targets, after %d places", index, extent, task.Len(), covered[sheet])
			}
			covered[sheet] = extent.To
		}
	}
	if !slices.Equal(covered, slices.Repeat([]int{columns * rows}, times)) {
		t.Errorf("the sheets have %v places", covered)
	}
}

func TestTheFixedJobLeavesNothingToChoose(t *testing.T) {
	first := planOf(t, jobtest.Job(t, given, table, nil))
	fixed := first.FixedJob()
	if fixed.Data.X != "x" || len(fixed.Target.Extent) != 4 || fixed.Neighbours.Stations == 0 {
		t.Errorf("it leaves keys open:\n%s", fixed.TOML(""))
	}
	head, err := first.Head()
	need.NoError(t, err)
	if changes, err := planOf(t, fixed).Changes(&head); err != nil || len(changes) > 0 {
		t.Errorf("it changes the %v: %v", changes, err)
	}
}

func TestAChangeIsNamedByItsPart(t *testing.T) {
	const keys = given + "target.extent = [0, 0, 10, 10]\ntarget.size = [4, 3]\nneighbours.stations = 3\n"
	head, err := planOf(t, jobtest.Job(t, keys, table, nil)).Head()
	need.NoError(t, err)
	for override, want := range map[string]string{
		"output.files=other.csv":  "",
		"data.error=0.1":          "data",
		"model.space.range=6":     "model",
		"neighbours.stations=4":   "neighbourhood",
		"output.bounds=0,4":       "job's settings",
		"target.extent=0,0,10,11": "targets",
	} {
		job := jobtest.Job(t, keys, table, nil)
		need.NoError(t, job.Set(override))
		changes, err := planOf(t, job).Changes(&head)
		if got := strings.Join(changes, ", "); err != nil || got != want {
			t.Errorf("%s changes %q, want %q: %v", override, got, want, err)
		}
	}
}
