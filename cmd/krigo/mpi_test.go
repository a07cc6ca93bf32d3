//go:build mpi && unix

package main

import (
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/krigo/krigo/internal/dev/mpitest"
	"github.com/krigo/krigo/internal/dev/need"
)

// mpirun has every rank but 0 run a shell command first, in a folder where it finds none of the job's files.
// Each rank leaves its process id in pids.
func (w workspace) mpirun(transport mpitest.Transport, ranks int, others, line string) (p *process, pids string) {
	pids = w.TempDir()
	script := fmt.Sprintf(`rank=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; echo $$ >"$PIDS/$rank"
		if [ $rank != 0 ]; then cd "$PIDS"; %s
		fi; exec "$0" %s`, others, line)
	return w.startCommand(mpitest.Command(w, transport, ranks, "sh", "-c", script, w.program()), "PIDS="+pids), pids
}

func (w workspace) ranks(ranks int, line string) *process {
	p, _ := w.mpirun(mpitest.SharedMemory, ranks, "", line)
	return p
}

// plainRun is one process. It compiles into the cache of a rank, which is then in time for the tiles of a short job.
func (w workspace) plainRun(rank int, line string) {
	w.start(line, fmt.Sprint("KRIGO_RANK=", rank)).output()
}

func (w workspace) signalRank(pids string, rank int, signal syscall.Signal) {
	pid, err := strconv.Atoi(strings.TrimSpace(w.read(fmt.Sprint(pids, "/", rank))))
	need.NoError(w, err)
	need.NoError(w, syscall.Kill(pid, signal))
}

func TestRanksWriteTheMapOfAPlainRun(t *testing.T) {
	w := newCube(t)
	w.plainRun(1, "run job.toml -o plain.tif")
	w.plainRun(2, "run job.toml -o warm.tif --set target.times.to=2020-03-01")
	for i, transport := range []mpitest.Transport{mpitest.SharedMemory, mpitest.SharedMemory, mpitest.Loopback} {
		w.untilAllWork(i+1, func() *process {
			p, _ := w.mpirun(transport, i+1, "", "run job.toml -o out.tif --json")
			return p
		}, func() { w.sameFiles("out.tif", "plain.tif") })
	}
}

// CSV holds every bit of a double.
func TestEveryMethodGivesTheSameValuesOnTwoRanks(t *testing.T) {
	var wells, points strings.Builder
	wells.WriteString("lon,lat,height,top,base\n")
	points.WriteString("lon,lat,height\n")
	for i := range 140_000 {
		lon, lat := 179+float64(i*6183%20011)/1e4, float64(i*4147%10007)/1e4
		if fmt.Fprintf(&points, "%.4f,%.4f,%d\n", lon, lat, i%7); i < 80 {
			fmt.Fprintf(&wells, "%.4f,%.4f,%d,%.3f,%s\n", lon, lat, i%7, 2+lat+float64(i%5)/9, []string{"1.5", "", "2.25", "3"}[i%4])
		}
	}
	const grid = " --set target.size=370,370"
	for name, line := range map[string]string{
		"global, fitted, in blocks": "rain.csv --set output.variance=true --set target.block=5,5" + grid,
		"local, single, masked":     "job.toml --set neighbours.stations=8 --precision single --set target.mask=mask.geojson --set target.cell=2.5",
		"the Go engine":             "job.toml --set neighbours.stations=8 --device go --set target.cell=2.5",
		"space-time, fitted":        "days.csv --set target.size=60,60 --set output.variance=true",
		"by iteration":              "many.csv --set neighbours.tolerance=1e-4 --set output.variance=true" + grid,
		"simulation":                "job.toml --set method=simulation --set simulation.realisations=2000 --set output.realisations=false --set target.cell=20",
		"IDW by time":               "days.csv --set target.size=60,60 --set method=idw",
		"adaptive IDW in bulk":      "many.csv --set method=aidw --set output.powers=true" + grid,
		"layers, degrees, drift, log": "wells.csv --set data.value=top,base --set data.drift=height --set model.transform=log " +
			"--set target.points=points.csv",
	} {
		t.Run(name, func(t *testing.T) {
			if strings.Contains(line, "single") {
				poclOnly(t)
			}
			line = "--device all " + line
			w := newWorkspace(t, "job.toml", rainJob, "days.csv", rainTable(20, 5), "many.csv", rainTable(10_000, 0),
				"wells.csv", wells.String(), "points.csv", points.String(),
				"mask.geojson", `{"type":"Polygon","coordinates":[[[1000,1000],[2000,1100],[1500,2000],[1000,1000]]]}`)
			w.plainRun(1, "run -o plain.csv "+line)
			w.untilAllWork(2, func() *process { return w.ranks(2, "run -o out.csv --json "+line) }, func() { w.sameFiles("out.csv", "plain.csv") })
		})
	}
}

func TestOtherCommandsRunOnce(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	for _, line := range []string{"fit rain.csv", "version"} {
		plain, _ := w.krigo(line)
		w.equal(line, w.ranks(2, line).output(), plain)
	}
	w.equal("the scores of cv", strings.Count(w.ranks(2, "cv job.toml --json").output(), `"rmse"`), 1)
	w.ranks(3, "run absent.toml").fails(exitWrongInput, "absent.toml")
}

func TestRankWithoutItsDeviceEndsTheJob(t *testing.T) {
	w := newCube(t)
	before := w.files()
	poclOnly(t)
	const noDrivers = "export OCL_ICD_VENDORS=$PIDS"
	p, _ := w.mpirun(mpitest.SharedMemory, 3, noDrivers, "run job.toml -o out.tif --device opencl")
	p.fails(exitWrongInput, "krigo: rank ", "no OpenCL device")
	w.equal("the folder and the output", []any{w.files(), w.read("out.tif")}, []any{before, "earlier"})

	p, _ = w.mpirun(mpitest.SharedMemory, 3, noDrivers, "run rain.csv -o out.tif --set target.cell=100 --json --device all")
	w.mentions(fmt.Sprint(p.summary().Warnings), "rank 1 and 1 more: no OpenCL device")
}

func TestSignalledRankEndsTheJobWithOneMessage(t *testing.T) {
	for rank, want := range []struct {
		status  int
		message string
	}{{exitInterrupted, "krigo: interrupted"}, {exitFailed, "krigo: rank 1 on "}} {
		w := newCube(t)
		p, pids := w.mpirun(mpitest.SharedMemory, 3, "", "run job.toml -o out.tif --resume"+endless)
		p.awaitSize("out.tif.resume", twoTiles)
		w.signalRank(pids, rank, syscall.SIGTERM)
		p.fails(want.status, want.message, "finished tiles for --resume")
		w.equal("the output", w.read("out.tif"), "earlier")
	}
}

func TestJobWithAKilledRankResumesOnOtherRanks(t *testing.T) {
	// mpirun otherwise gives the other rank a second, in which it may finish so short a job.
	t.Setenv("OMPI_MCA_odls_base_sigkill_timeout", "0")
	w := newCube(t)
	tiles := tilesOf(w.start("run job.toml -o plain.tif --json").summary())
	before := w.files()
	for _, rank := range []int{0, 1} {
		w.write("out.tif", "earlier")
		p, pids := w.mpirun(mpitest.SharedMemory, 2, "", "run job.toml -o out.tif --resume")
		p.awaitSize("out.tif.resume", twoTiles)
		w.signalRank(pids, rank, syscall.SIGKILL)
		if p.status() == 0 || w.read("out.tif") != "earlier" {
			t.Fatalf("without rank %d the job ended with status %d:\n%s", rank, p.status(), &p.stderr)
		}
		w.ranks(3-2*rank, "run job.toml -o out.tif --resume --json").resumes(tiles, before)
	}
}
