package config_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
)

const fullJob = `method = "kriging"

[data]
file = "Messwerte München.csv"
time = "date"
value = ["pm10", "no2"]
drift = ["altitude"]
missing = [-9999, -99.9, "n.d."]

[model]
type = "product-sum"
time_unit = "days"
k1 = 1.61
k2 = 0
space = { shape = "exponential", nugget = 1.2, psill = 6.8, range = 542000 }
time = [{ shape = "spherical", psill = 8.7, range = 5.5 }, { shape = "gaussian" }]

[neighbours]
stations = 16
times = "all"

[target]
extent = [300000, 5280000, 920000, 6100000]
cell = 1000
times = { from = 2005-02-01, to = "2005-02-28", step = 1 }
rasters = { altitude = "dem.tif" }

[output]
files = ["out/pm10.tif"]
variance = true
`

func parse(t testing.TB, text string, overrides ...string) *config.Job {
	t.Helper()
	job, err := config.Parse("job.toml", []byte(text), overrides...)
	need.NoError(t, err)
	return job
}

// keysOf drops what a job remembers of its file.
func keysOf(j *config.Job) config.Job {
	return config.Job{
		Version: j.Version, Method: j.Method, Data: j.Data, Model: j.Model, Fit: j.Fit,
		Neighbours: j.Neighbours, IDW: j.IDW, Target: j.Target, Output: j.Output, Compute: j.Compute,
	}
}

func wantInputError(t *testing.T, err error, start string, parts ...string) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), start) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v, want a one-line input error that starts with %q", err, start)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestLoadReadsEveryKindOfValue(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "job.toml")
	need.NoError(t, os.WriteFile(path, []byte(fullJob), 0o600))
	job, err := config.Load(path, "target.mask=border.geojson")
	need.NoError(t, err)
	data, raster := filepath.Join(folder, "Messwerte München.csv"), filepath.Join(folder, "dem.tif")
	want := config.Job{
		Method: "kriging",
		Data: config.Data{
			File: data, Time: []string{"date"}, Value: []string{"pm10", "no2"}, Drift: []string{"altitude"},
			Missing: []string{"-9999", "-99.9", "n.d."},
		},
		Model: config.Model{
			Type: model.ProductSum, TimeUnit: "days", K1: 1.61, K2: new(0.0),
			Space: []config.Structure{{Shape: model.Exponential, Nugget: new(1.2), PSill: new(6.8), Range: 542000}},
			Time:  []config.Structure{{Shape: model.Spherical, PSill: new(8.7), Range: 5.5}, {Shape: model.Gaussian}},
		},
		Neighbours: config.Neighbours{Stations: 16, Times: config.All},
		Target: config.Target{
			Extent: []float64{300000, 5280000, 920000, 6100000}, Cell: 1000, Mask: "border.geojson",
			Times: config.Times{From: "2005-02-01", To: "2005-02-28", Step: 1}, Rasters: map[string]string{"altitude": raster},
		},
		Output: config.Output{Files: []string{filepath.Join(folder, "out", "pm10.tif")}, Variance: true},
	}
	if got := keysOf(job); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if got, want := job.Inputs(), []string{data, "border.geojson", raster, path}; !slices.Equal(got, want) {
		t.Errorf("inputs %q, want %q", got, want)
	}
	if text := job.TOML(folder); !strings.Contains(text, `files = ["out/pm10.tif"]`) {
		t.Errorf("paths are not relative to the folder:\n%s", text)
	}
	_, err = config.Load(filepath.Join(folder, "none.toml"))
	wantInputError(t, err, filepath.Join(folder, "none.toml")+": ")
}

func TestJobsSavedOnWindows(t *testing.T) {
	crlf := strings.ReplaceAll(fullJob, "\n", "\r\n")
	encoded := func(text string, err error) string {
		need.NoError(t, err)
		return text
	}
	for name, text := range map[string]string{
		"CRLF":            crlf + "\x1a",
		"CR":              strings.ReplaceAll(fullJob, "\n", "\r"),
		"BOM":             "\ufeff" + crlf,
		"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)),
		"UTF-16 unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(crlf)),
		"Windows-1252":    encoded(charmap.Windows1252.NewEncoder().String(crlf)),
	} {
		if got := keysOf(parse(t, text)); !reflect.DeepEqual(got, keysOf(parse(t, fullJob))) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestBackslashesInPaths(t *testing.T) {
	for written, want := range map[string]string{
		`"data\new\table.csv"`:    "data/new/table.csv",
		`"..\Users\rain.csv"`:     "../Users/rain.csv",
		`"data\\new\\table.csv"`:  "data/new/table.csv",
		`'data\new\table.csv'`:    "data/new/table.csv",
		`"m\u00fcller.csv" # a\b`: "müller.csv",
	} {
		if got := parse(t, "data.file = "+written).Data.File; got != filepath.FromSlash(want) {
			t.Errorf("%s gives %q, want %q", written, got, want)
		}
	}
	if got := parse(t, `data = { delimiter = "\t", file = "a\t.csv" }`).Data; got.Delimiter != "\t" || got.File != filepath.FromSlash("a/t.csv") {
		t.Errorf("got %+v", got)
	}
}

func TestUnquotedTimesKeepTheirSpelling(t *testing.T) {
	got := parse(t, "target.times = [2005-02-08, 2005-02-08T06:30:00, 2005-02-08 06:30:00+01:00, 7, 2.5]").Target.Times.At
	if want := []string{"2005-02-08", "2005-02-08T06:30:00", "2005-02-08T06:30:00+01:00", "7", "2.5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWrongJobsNameTheLineTheKeyAndTheCure(t *testing.T) {
	for _, c := range []struct{ text, start, cure string }{
		{"\n[neighbors]\nstations = 3", "2: neighbors:", "did you mean neighbours?"},
		{"[data]\n\nvalu = 'z'", "3: data.valu:", "did you mean value?"},
		{"[output]\nmethod = 'idw'", "2: output.method:", "top of the job"},
		{"cell = 5", "1: cell:", "target.cell"},
		{"[model]\nspace = { sill = 3 }", "2: model.space.sill:", "psill"},
		{"[model.space]\nshape = 'spherical'\nrange = -1", "3: model.space.range:", "above 0"},
		{"[model.space]\nrange = 0", "2: model.space.range:", "above 0"},
		{"[model]\nspace = [{ psill = 1 }, { shape = 'sperical' }]", "2: model.space[2].shape:", "did you mean spherical?"},
		{"[model]\nspace = { range = 1, practical_range = 3, shape = 'gaussian' }", "2: model.space.practical_range:", "remove one"},
		{"[model]\nspace = { practical_range = 3, shape = 'matern' }", "2: model.space.practical_range:", "give range"},
		{"[model]\nspace = { smoothness = 3, shape = 'gaussian' }", "2: model.space.smoothness:", "matern"},
		{"[model]\nspace = { ratio = 3 }", "2: model.space.ratio:", "at most 1"},
		{"[model]\noffset = 1\nspace = { range = 3 }", "2: model.offset:", "set model.transform"},
		{"[model]\ntime = { angle = 3 }", "2: model.time:", "no direction"},
		{"[model]\ntype = 'separable'\nk2 = 1", "3: model.k2:", "change model.type"},
		{"[model]\nk1 = 1\ntime_scale = 1", "1: model.type:", "no type takes both"},
		{"[model]\nk2 = 1\nspace = { shape = 'linear' }", "3: model.space.shape:", "sum-metric"},
		{"[model]\nk1 = nan", "2: model.k1:", "a number"},
		{"[model]\ntime_unit = 'day'", "2: model.time_unit:", "did you mean days?"},
		{"[target]\ncell = '1 km'", "2: target.cell:", "without quotes or unit"},
		{"[target]\ncell = inf", "2: target.cell:", "out of range"},
		{"[target]\nsize = [3, 3]\ncell = 1", "3: target.cell:", "--set target.size="},
		{"[target]\nsize = [3, 0]", "2: target.size:", "above 0"},
		{"[target]\nsize = [3.5, 3]", "2: target.size:", "whole"},
		{"[target]\nextent = [0, 5, 1, 2]", "2: target.extent:", "xmin, ymin, xmax, ymax"},
		{"[target]\npoints = 'p.csv'\nlike = 'a.tif'", "2: target.points:", "target.like"},
		{"[target]\nrasters = { height = 'a.tif' }", "2: target.rasters:", "data.drift"},
		{"[target]\ntimes = { from = 1 }", "2: target.times:", "from and to"},
		{"[target]\ntimes = []", "2: target.times:", "give a time"},
		{"[neighbours]\nstations = -1", "2: neighbours.stations:", `"all"`},
		{"[neighbours]\nstations = 4\nnearest = 9", "3: neighbours.nearest:", "remove one"},
		{"[neighbours]\nnearest = 4\nmin = 9", "3: neighbours.min:", "lower it"},
		{"[fit]\nlags = [0, 2, 1]", "2: fit.lags:", "rising"},
		{"[fit]\nbins = 5000", "2: fit.bins:", "1 to 1000"},
		{"[idw]\npower = 2", "2: idw.power:", `method = "idw"`},
		{"method = 'idw'\n[output]\nvariance = true", "3: output.variance:", `method = "kriging"`},
		{"method = 'aidw'\n[idw]\nalphas = [1, 2]", "3: idw.alphas:", "five"},
		{"method = 'aidw'\n[idw]\nr_min = 2\nr_max = 1", "4: idw.r_max:", "raise"},
		{"[data]\ncrs = 'UTM 32'", "2: data.crs:", "EPSG:32632"},
		{"[data]\nvalue = ['a', 'a']", "2: data.value:", "once"},
		{"[data]\ndelimiter = 'semicolon'", "2: data.delimiter:", `";"`},
		{"[output]\nbounds = [1, 0]", "2: output.bounds:", "low, high"},
		{"[output]\nvariance = 'yes'", "2: output.variance:", "true or false"},
		{"novelty = 1\nversion = 2", "2: version:", "newer krigo"},
		{"[data]\nfile = rain.csv", "2: ", `"quotes"`},
		{"[data]\nfile =\nx = 'x'", "2: ", "key = value"},
		{"[data]\nfile = “rain.csv”", "2: ", "straight quotes"},
		{"[target]\ncell = 0,5", "2: ", "decimal point"},
		{"[data]\nx = 'a'\nx = 'b'", "3: ", "once"},
		{"a = " + strings.Repeat("[", 100_000), " nested", "brackets"},
	} {
		_, err := config.Parse("job.toml", []byte(c.text))
		wantInputError(t, err, "job.toml:"+c.start, c.cure)
	}
}

func TestErrorsFromOutsideGetTheirLine(t *testing.T) {
	job := parse(t, fullJob, "fit.bins=4")
	wantInputError(t, job.Errorf("target.cell", "%d is too fine; raise it", 3), "job.toml:24: target.cell: 3 is too fine; raise it")
	wantInputError(t, job.Errorf("target.size", "x"), "job.toml:22: target.size: x")
	wantInputError(t, job.Errorf("compute.device", "x"), "job.toml: compute.device: x")
	wantInputError(t, job.Errorf("fit.bins", "x"), "--set fit.bins: x")
	wantInputError(t, job.Locate(fault.Keyf("model.k1", "x")), "job.toml:13: model.k1: x")
	wantInputError(t, job.Locate(fault.Inputf("a.csv: x")), "a.csv: x")
	wantInputError(t, new(config.Job).Errorf("target.cell", "x"), "target.cell: x")
	wantInputError(t, job.ValidateFor(false), "job.toml:11: model.type:", "data.time")
	need.NoError(t, job.ValidateFor(true))
}

func FuzzParse(f *testing.F) {
	f.Add(fullJob, "neighbours.times=3")
	f.Add("method = 'aidw'\ndata.file = \"a\\b.csv\"\nidw.tolerance = 0\ntarget.times = [2005-02-08]", "model.space[1].range=2")
	f.Fuzz(func(t *testing.T, text, override string) {
		job, err := config.Parse("job.toml", []byte(text), strings.Fields(strings.ToValidUTF8(override, "?"))...)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatalf("%v is no input error", err)
			}
			return
		}
		if written := job.TOML(""); parse(t, written).TOML("") != written {
			t.Fatalf("changed by a round trip:\n%s", written)
		}
	})
}
