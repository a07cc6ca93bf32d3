//go:build unix

package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// cubeJob has many tiles, and takes about a second.
const cubeJob = `[data]
file = "days.csv"
[model]
type = "separable"
k1 = 1
space = { shape = "exponential", nugget = 0.3, psill = 12, range = 400 }
time = { shape = "spherical", nugget = 0.1, psill = 1, range = 9 }
[neighbours]
stations = "all"
times = 1
[target]
extent = [1000, 1000, 2000, 2000]
cell = 10
times = { from = "2020-03-01", to = "2020-03-15", step = 0.25 }
[output]
variance = true
[compute]
device = "all" # OpenCL if there is any, however small the job
`

const (
	// twoTiles is over the size of a checkpoint with two tiles of cubeJob.
	twoTiles = 400_000
	// endless makes cubeJob take minutes.
	endless = " --set target.times.step=0.002"
)

func newCube(t *testing.T) workspace {
	return newWorkspace(t, "job.toml", cubeJob, "days.csv", rainTable(300, 21), "out.tif", "earlier")
}

func TestKilledRunResumesToTheSameMap(t *testing.T) {
	w := newCube(t)
	const run = "run job.toml -o out.tif --resume --json"
	tiles := tilesOf(w.start("run job.toml -o plain.tif --json").summary())
	before := w.files()
	p := w.start(run)
	p.awaitSize("out.tif.resume", twoTiles)
	need.NoError(t, p.Process.Kill())
	w.equal("the status and the output", []any{p.status(), w.read("out.tif")}, []any{-1, "earlier"})

	kept, data := w.read("out.tif.resume"), w.read("days.csv")
	w.write("other.csv", data[:len(data)-2]+"01\n")
	for change, part := range map[string]string{
		"data.file=other.csv": "data", "model.k1=2": "model", "neighbours.times=2": "neighbourhood",
		"target.times.step=0.5": "targets", "output.bounds=0,30": "job's settings",
	} {
		status, _, complaint := w.try(run + " --set " + change)
		w.equal(change+": the status", status, exitWrongInput)
		w.mentions(complaint, "out.tif.resume: cannot resume: the "+part+" changed since")
	}
	if need.NoError(t, os.Remove("other.csv")); w.read("out.tif.resume") != kept {
		t.Error("a refused run changed the checkpoint")
	}

	w.start(run).resumes(tiles, before)
}

// resumes checks that a run used its checkpoint, wrote the map of a plain run, and left only the given files.
func (p *process) resumes(tiles int, files []string) {
	p.Helper()
	if computed := tilesOf(p.summary()); computed > tiles-2 {
		p.Errorf("%d of %d tiles were computed again", computed, tiles)
	}
	p.sameFiles("out.tif", "plain.tif")
	p.equal("the folder", p.files(), files)
}

func TestLongRunCanBeResumedUnasked(t *testing.T) {
	w := newCube(t)
	p := w.start("run job.toml -o out.tif" + endless)
	p.awaitSize("out.tif.resume", twoTiles)
	need.NoError(t, p.Process.Signal(os.Interrupt))
	p.fails(exitInterrupted, "finished tiles for --resume")

	size := int64(len(w.read("out.tif.resume")))
	p = w.start("run job.toml -o out.tif --resume" + endless)
	p.awaitSize("out.tif.resume", size+twoTiles)
	need.NoError(t, p.Process.Signal(os.Interrupt))
	p.fails(exitInterrupted, "resuming with")
	w.equal("the output", w.read("out.tif"), "earlier")
	if slices.ContainsFunc(w.files(), func(name string) bool { return strings.HasSuffix(name, ".tmp") }) {
		t.Errorf("the folder holds %v", w.files())
	}
}

func TestResumeWithNothingKeptStartsAfreshOnEveryKindOfTarget(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob, "wells.csv", "x,y,height,rain\n1000,1000,1,5\n2000,1100,2,7\n1500,1900,4,6\n1400,1400,3,9\n",
		"dem.asc", "ncols 2\nnrows 1\nxllcorner 1000\nyllcorner 1000\ncellsize 1000\n1 2\n",
		"mask.geojson", `{"type":"Polygon","coordinates":[[[1000,1000],[2000,1100],[1500,2000],[1000,1000]]]}`)
	const drift = "job.toml --set data.file=wells.csv --set data.drift=height --set target.rasters.height=dem.asc"
	for _, job := range []string{drift, "rain.csv --set method=aidw --set target.points=wells.csv"} {
		run := "run " + job + " --device go --set target.mask=mask.geojson -o "
		w.krigo(run + "plain.csv")
		_, notes := w.krigo(run + "out.csv --resume")
		w.mentions(notes, "no finished tiles")
		w.sameFiles("out.csv", "plain.csv")
	}
}
