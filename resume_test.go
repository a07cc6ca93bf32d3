package krigo_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/run/checkpoint"
)

// unfinished is a job of several tiles, whose first ones testdata/checkpoints holds in each version of the format.
type unfinished struct {
	name          string
	places, times int
	moving        bool
	job           string
	overrides     []string
	version1      []string // overrides that spell out what the release of version 1 chose
}

const (
	inSpace = `model.space = { shape = "exponential", nugget = 0.1, psill = 1, range = 3 }` + "\n"
	inTime  = `model.time = { shape = "exponential", nugget = 0.1, psill = 1, range = 2 }` + "\nmodel.k1 = 1\nmodel.k2 = 0.5\nmodel.k3 = 0.2\n"
	small   = "target.extent = [0, 0, 10, 10]\ntarget.size = [4, 3]\noutput.variance = true\n"
)

var unfinishedJobs = []unfinished{
	{
		name: "masked-grid", places: 4100, version1: []string{"neighbours.stations=48"},
		job: inSpace + "target.extent = [0, 0, 10, 10]\ntarget.size = [200, 150]\ntarget.mask = 'strip.geojson'\noutput.variance = true",
	},
	{
		name: "stations", places: 40, times: 7, version1: []string{"neighbours.stations=32", "neighbours.times=5"},
		job: inSpace + inTime + small + "target.times = [1, 2.5, 6]",
	},
	{
		name: "moving", places: 30, times: 6, moving: true, version1: []string{"neighbours.nearest=64"},
		job: inSpace + inTime + small + "target.times = [1, 2.5, 5]",
	},
	{
		name: "drift-in-degrees", places: 20, times: 3,
		job: inSpace + inTime + small + `model.transform = "log"
			data.crs = "EPSG:4326"
			data.drift = ["height", "x"]
			target.rasters.height = "height.asc"
			target.block = [0.5, 0.5]
			output.bounds = [0, 6]
			neighbours = { stations = 9, times = 2 }`,
	},
	{name: "fitted", places: 20, times: 8, job: small + "neighbours = { stations = 9, times = 2 }"},

	// Version 1 had none of these.
	{name: "volume", places: 30, job: inSpace + small + "data.z = 'height'\ndata.error = 0.1\ntarget.levels = [0.2, 0.6]\nneighbours = { stations = 16, sectors = 8 }"},
	{name: "panel", places: 20, times: 6, job: inSpace + inTime + small + "neighbours.tolerance = 1e-6\nmodel.spread = 'local'\nmodel.transform = 'sqrt'"},
	{name: "scattered", places: 200, job: inSpace + small + "neighbours.tolerance = 1e-6\nmodel.mean = 5\noutput.quantiles = 0.9\noutput.exceeds = 5"},
	{name: "cokriging", places: 30, job: small + "data.secondary = 'height'"},
	{name: "classes", places: 30, job: "data.categorical = true\ntarget.size = [4, 3]", overrides: []string{"data.value=soil"}},
	{name: "simulation", places: 20, job: inSpace + small + "method = 'simulation'\nsimulation.realisations = 300\noutput.realisations = false"},
}

func unfinishedJob(name string) unfinished {
	return unfinishedJobs[slices.IndexFunc(unfinishedJobs, func(u unfinished) bool { return u.name == name })]
}

// load writes the job's files into a new folder.
func (u unfinished) load(t *testing.T, overrides ...string) *config.Job {
	t.Helper()
	folder, r := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("x,y,t,height,z,soil\n")
	for range u.places {
		x, y, height := 10*r.Float64(), 10*r.Float64(), r.Float64()
		for step := range max(1, u.times) {
			time := float64(step)
			if u.moving {
				x, y, time = 10*r.Float64(), 10*r.Float64(), time+r.Float64()
			}
			z := 5 + math.Sin(x/2+time/3)*math.Cos(y/3) + 0.2*r.Float64()
			fmt.Fprintf(&table, "%.4f,%.4f,%.3f,%.2f,%.2f,%s\n", x, y, time, height, z, []string{"clay", "sand"}[int(x/5)])
		}
	}
	for name, text := range map[string]string{
		"data.csv":      table.String(),
		"strip.geojson": `{"type": "Polygon", "coordinates": [[[5, 0], [5.06, 0], [5.1, 10], [5.04, 10], [5, 0]]]}`,
		"height.asc":    "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\nNODATA_value -9\n0.1 0.5\n0.7 -9\n",
	} {
		need.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	keys := fmt.Sprintf("data.file = 'data.csv'\ndata.value = 'z'\ndata.time = %q\noutput.files = 'out.csv'\ncompute.device = 'go'\n",
		map[bool]string{true: "t", false: "none"}[u.times > 0])
	job, err := config.Parse(filepath.Join(folder, "job.toml"), []byte(keys+u.job), slices.Concat(u.overrides, overrides)...)
	need.NoError(t, err)
	return job
}

func checkpointOf(job *config.Job) string { return job.Output.Files[0] + ".resume" }

// interrupt leaves the first tile of a job in its checkpoint.
func interrupt(t *testing.T, job *config.Job) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	// A run that was started to resume keeps every tile, however quick.
	_, err := krigo.Run(ctx, job, krigo.Options{Resume: true, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("error %v", err)
	}
}

func restore(t *testing.T, job *config.Job, name string) (content []byte) {
	t.Helper()
	packed, err := os.ReadFile(filepath.Join("testdata", "checkpoints", name+".gz"))
	need.NoError(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	need.NoError(t, err)
	content, err = io.ReadAll(reader)
	need.NoError(t, err)
	need.NoError(t, os.WriteFile(checkpointOf(job), content, 0o600))
	return content
}

func resume(t *testing.T, job *config.Job, options krigo.Options) *krigo.Prediction {
	t.Helper()
	options.Resume = true
	got, err := krigo.Predict(t.Context(), job, options)
	need.NoError(t, err)
	if notices := strings.Join(got.Notices, "\n"); !strings.Contains(notices, "resuming with") {
		t.Errorf("no tile was reused:\n%s", notices)
	}
	return got
}

func matchFreshRun(t *testing.T, got *krigo.Prediction, job *config.Job) {
	t.Helper()
	want, err := krigo.Predict(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	resumed, fresh := got.Layers[0], want.Layers[0]
	gstat.Agree(t, "prediction", resumed.Prediction, fresh.Prediction, 1e-9)
	if !job.Data.Categorical {
		gstat.Agree(t, "variance", resumed.Variance, fresh.Variance, 1e-9)
	}
	for i, column := range fresh.More {
		gstat.Agree(t, column.Name, resumed.More[i].Values, column.Values, 1e-9)
	}
}

func TestInterruptedRunsResumeToTheSameMap(t *testing.T) {
	for _, u := range unfinishedJobs {
		t.Run(u.name, func(t *testing.T) {
			job := u.load(t)
			interrupt(t, job)
			matchFreshRun(t, resume(t, job, krigo.Options{}), u.load(t))
		})
	}
}

func TestResumingRefusesEachKindOfChange(t *testing.T) {
	u := unfinishedJob("drift-in-degrees")
	for override, part := range map[string]string{
		"model.k1=2": "model", "neighbours.times=3": "neighbourhood", "neighbours.min=2": "neighbourhood", "data.error=0.1": "data",
		"target.size=3,4": "targets", "output.bounds=0,9": "job's settings", "target.block=1,1": "job's settings",
	} {
		job := u.load(t)
		interrupt(t, job)
		need.NoError(t, job.Set(override))
		_, err := krigo.Run(t.Context(), job, krigo.Options{Resume: true})
		if !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), "the "+part) {
			t.Errorf("%s: error %v, want one about the %s", override, err, part)
		}
	}
}

// If one of the tests below fails, a change has locked users out of the checkpoints that they hold.

func TestCheckpointsOfVersion2ResumeWithoutAFit(t *testing.T) { resumeStored(t, ".2") }

// The program of that release wrote these. They hold every tile, so they also compare its values with today's.
func TestCheckpointsOfReleaseB145573ResumeWithoutAFit(t *testing.T) { resumeStored(t, ".b145573") }

func resumeStored(t *testing.T, suffix string) {
	for _, u := range unfinishedJobs {
		t.Run(u.name, func(t *testing.T) {
			job := u.load(t)
			restore(t, job, u.name+suffix)
			got := resume(t, job, krigo.Options{})
			if strings.Contains(got.Variograms[0].Table, "candidate") {
				t.Errorf("the model was fitted again:\n%s", got.Variograms[0].Table)
			}
			switch {
			case !strings.Contains(u.job, inSpace):
				// A fresh run may fit a better model than the stored one.
			case strings.Contains(strings.Join(got.Notices, "\n"), "iterations"):
				// Two iterations agree only to the default of neighbours.tolerance.
				fresh, err := krigo.Predict(t.Context(), u.load(t), krigo.Options{})
				need.NoError(t, err)
				gstat.Agree(t, "prediction", got.Layers[0].Prediction, fresh.Layers[0].Prediction, 1e-4)
			default:
				matchFreshRun(t, got, u.load(t))
			}
		})
	}
}

var storeCheckpoints = flag.Bool("store-checkpoints", false, "adds the files that testdata/checkpoints lacks for today's version")

// A new version of the format, or a new kind of job, needs its files before it is released.
func TestTodaysCheckpointsAreStored(t *testing.T) {
	for _, u := range unfinishedJobs {
		job := u.load(t)
		interrupt(t, job)
		path := filepath.Join("testdata", "checkpoints", fmt.Sprintf("%s.%d.gz", u.name, checkpoint.ReadHead(checkpointOf(job)).Version))
		if _, err := os.Stat(path); err == nil {
			continue
		}
		if !*storeCheckpoints {
			t.Fatalf("%s is missing; run this test with -store-checkpoints", path)
		}
		content, err := os.ReadFile(checkpointOf(job))
		need.NoError(t, err)
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		_, err = writer.Write(content)
		need.NoError(t, errors.Join(err, writer.Close(), os.WriteFile(path, packed.Bytes(), 0o600)))
	}
}

func TestCheckpointsOfVersion1Resume(t *testing.T) {
	for _, name := range []string{"masked-grid", "stations", "moving", "drift-in-degrees"} {
		t.Run(name, func(t *testing.T) {
			u := unfinishedJob(name)
			job := u.load(t)
			restore(t, job, u.name+".1")
			matchFreshRun(t, resume(t, job, krigo.Options{}), u.load(t, u.version1...))
		})
	}
}

func TestCheckpointOfVersion1ResumesIDWAtPoints(t *testing.T) {
	job := &config.Job{
		Method: "idw", Compute: config.Compute{Device: "go"},
		Output: config.Output{Files: []string{filepath.Join(t.TempDir(), "out.csv")}},
	}
	restore(t, job, "idw.1")
	got := resume(t, job, krigo.Options{
		Data: &krigo.Data{
			X: make([]float64, 4), Y: make([]float64, 4), Times: []float64{1, 2, 3, 4},
			Layers: []krigo.Column{{Name: "z", Values: []float64{5, 6, 7, 8}}},
		},
		Points: &krigo.Points{X: []float64{1}, Y: []float64{1}},
	})
	if !slices.Equal(got.Layers[0].Prediction, []float64{5, 6, 7, 8}) {
		t.Error(got.Layers[0].Prediction)
	}
}

func TestCheckpointOfVersion1WithAnotherFitIsKeptAndCanBeFinished(t *testing.T) {
	u := unfinishedJob("fitted")
	job := u.load(t, "fit.method=joint") // stands for any fit that differs from that release's
	stored := restore(t, job, "fitted.1")
	for _, resuming := range []bool{true, false} {
		_, err := krigo.Run(t.Context(), job, krigo.Options{Resume: resuming})
		if resuming && (!errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), "paste it into the job")) || !resuming && err != nil {
			t.Errorf("error %v", err)
		}
		if kept, _ := os.ReadFile(checkpointOf(job)); !bytes.Equal(kept, stored) {
			t.Errorf("the checkpoint changed, with Resume %v", resuming)
		}
	}
	printed, err := os.ReadFile("testdata/checkpoints/fitted.1.toml")
	need.NoError(t, err)
	u.job += "\n" + string(printed)
	job = u.load(t)
	restore(t, job, "fitted.1")
	matchFreshRun(t, resume(t, job, krigo.Options{}), u.load(t))
}
