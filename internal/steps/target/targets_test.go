package target_test

import (
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/target"
)

const (
	corners = "x,y,v\n0,0,1\n40,0,2\n0,20,3\n40,20,4\n"
	solid   = "x,y,t,depth,v\n0,0,1,1,1\n40,0,1,2,2\n0,20,3,1,3\n40,20,3,2,4\n"
	idw     = "method = 'idw'\ndata.value = 'v'\n"
	grid    = "target.extent = [0, 0, 40, 20]\ntarget.cell = 10\n"
)

func targetsOf(t *testing.T, keys, table string, files map[string]string) *target.Targets {
	t.Helper()
	_, targets := jobtest.Study(t, jobtest.Job(t, keys, table, files))
	return targets
}

func wholeSheet(t *testing.T, targets *target.Targets, sheet int) *tile.Task {
	t.Helper()
	task, err := targets.Task(sheet, 0, targets.Places())
	need.NoError(t, err)
	return task
}

func want[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

func TestAGridsTargetsAreItsCentresFromTheNorth(t *testing.T) {
	targets := targetsOf(t, idw+grid, corners, nil)
	task := wholeSheet(t, targets, 0)
	want(t, "x", task.X, 5, 15, 25, 35)
	want(t, "y", task.Y, 15, 5)
	south, err := targets.Task(0, 4, 8)
	need.NoError(t, err)
	want(t, "y of the second row", south.Y, 5)
}

func TestTheDefaultGridCoversTheDataAndIsFixedInTheJob(t *testing.T) {
	targets := targetsOf(t, idw, corners, nil)
	g := *targets.Grid
	if g.XMin > 0 || g.YMin > 0 || g.XMax < 40 || g.YMax < 20 {
		t.Errorf("the grid %+v leaves out data", g)
	}
	if width, height := g.X(1)-g.X(0), g.Y(0)-g.Y(1); !(math.Abs(width-height) < 1e-9) {
		t.Errorf("its cells are %g by %g", width, height)
	}
	job := jobtest.Job(t, idw, corners+"90,90,5\n", nil)
	targets.Fix(&job.Target)
	if _, again := jobtest.Study(t, job); *again.Grid != g {
		t.Errorf("the fixed job gives %+v on other data, not %+v", *again.Grid, g)
	}
}

func TestSheetsGoLevelByLevelWithinATime(t *testing.T) {
	keys := "data.time = 't'\ndata.z = 'depth'\ndata.z_positive = 'down'\ntarget.times = [1, 3]\ntarget.levels = { from = 1, to = 2, step = 0.5 }"
	targets := targetsOf(t, idw+grid+keys, solid, nil)
	var times, heights []float64
	for sheet := range targets.Sheets() {
		task := wholeSheet(t, targets, sheet)
		times, heights = append(times, task.Time), append(heights, task.Z...)
	}
	want(t, "times", times, 1, 1, 1, 3, 3, 3)
	want(t, "heights, which rise upward", heights, -1, -1.5, -2, -1, -1.5, -2)
}

func TestCellsOutsideTheMaskOrTheClipAreSkipped(t *testing.T) {
	files := map[string]string{"west.geojson": `{"type": "Polygon", "coordinates": [[[0, 0], [20, 0], [20, 20], [0, 20], [0, 0]]]}`}
	for keys, kept := range map[string][]int{
		"target.mask = 'west.geojson'":                  {0, 1, 4, 5},
		"target.clip = 8":                               {0, 3, 4, 7},
		"target.mask = 'west.geojson'\ntarget.clip = 8": {0, 4},
	} {
		var got []int
		for cell, skipped := range wholeSheet(t, targetsOf(t, idw+grid+keys, corners, files), 0).Skip {
			if !skipped {
				got = append(got, cell)
			}
		}
		want(t, keys, got, kept...)
	}
}

func TestPointsKeepTheirOrderAndTheirOwnTimes(t *testing.T) {
	files := map[string]string{"points.csv": "x,y,t\n30,5,3\n10,15,1\n20,10,3\n"}
	targets := targetsOf(t, idw+"data.time = 't'\ntarget.points = 'points.csv'", solid, files)
	task, err := targets.Task(0, 1, 3)
	need.NoError(t, err)
	want(t, "sheets and places", []int{targets.Sheets(), targets.Places()}, 1, 3)
	want(t, "x", task.X, 10, 20)
	want(t, "y", task.Y, 15, 10)
	want(t, "times", task.Times, 1, 3)
}

func TestTargetsInAnotherCRSReachTheSolverInTheDatas(t *testing.T) {
	// Zone 32 of UTM has its false easting at 9° east.
	files := map[string]string{"points.csv": "x,y\n9,0\n"}
	keys := "data.crs = 'EPSG:32632'\ntarget.crs = 'EPSG:4326'\ntarget.points = 'points.csv'"
	task := wholeSheet(t, targetsOf(t, idw+keys, "x,y,v\n499000,0,1\n501000,0,2\n500000,900,3\n", files), 0)
	if !(math.Hypot(task.X[0]-500_000, task.Y[0]) < 1e-3) {
		t.Errorf("the target is at %v, %v", task.X, task.Y)
	}
}
