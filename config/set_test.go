package config_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
)

func TestOverridesEqualTheSameKeysInAFile(t *testing.T) {
	const base = "[model]\nspace = { shape = 'spherical', range = 5 }\n"
	for override, line := range map[string]string{
		"neighbours.times=3":              "neighbours.times = 3",
		"neighbours.stations=all":         "neighbours.stations = 'all'",
		"data.value=zinc":                 "data.value = 'zinc'",
		"data.value=zinc,lead":            "data.value = ['zinc', 'lead']",
		"data.value=[zinc, lead]":         "data.value = ['zinc', 'lead']",
		`data.value="a,b"`:                "data.value = 'a,b'",
		"data.x=007":                      "data.x = '007'",
		"data.decimal=,":                  "data.decimal = ','",
		"data.crs = EPSG:4326":            "data.crs = 'EPSG:4326'",
		"data.time=none":                  "data.time = false",
		"data.header=none":                "data.header = false",
		"data.missing=-9999":              "data.missing = [-9999]",
		"target.extent=0,-1,1e3,2":        "target.extent = [0, -1, 1000, 2]",
		"target.times=2005-02-08":         "target.times = ['2005-02-08']",
		"target.times={from=1, to=3}":     "target.times = { from = 1, to = 3 }",
		"output.variance=true":            "output.variance = true",
		"output.bounds=[0, inf]":          "output.bounds = [0, inf]",
		"compute.device=0:1":              "compute.device = '0:1'",
		"output.files=a b.tif,report.png": "output.files = ['a b.tif', 'report.png']",
	} {
		if got, want := keysOf(parse(t, base, override)), keysOf(parse(t, line+"\n"+base)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", override, got, want)
		}
	}
}

func TestOverridesReachInsideAndLeaveCopiesAlone(t *testing.T) {
	original := parse(t, fullJob)
	job := *original
	need.NoError(t, job.Set("model.space.range=7", "model.time[2].nugget=0", "target.times.step=2",
		"target.rasters.altitude=other.tif", "target.cell=", "model.k2="))
	if job.Model.Space[0].Range != 7 || *job.Model.Space[0].PSill != 6.8 || *job.Model.Time[1].Nugget != 0 || job.Target.Times.Step != 2 ||
		job.Target.Times.From != "2005-02-01" || job.Target.Rasters["altitude"] != "other.tif" || job.Target.Cell != 0 || job.Model.K2 != nil {
		t.Errorf("got\n%s", job.TOML(""))
	}
	if !reflect.DeepEqual(original, parse(t, fullJob)) {
		t.Errorf("the original changed:\n%s", original.TOML(""))
	}
}

func TestWrongOverrides(t *testing.T) {
	for override, want := range map[string][2]string{
		"neighbours.times":      {`--set "neighbours.times":`, "KEY=VALUE"},
		"neighbours.time=3":     {"--set neighbours.time:", "did you mean times?"},
		"neighbors.times=3":     {"--set neighbors:", "did you mean neighbours?"},
		"neighbours.times=many": {"--set neighbours.times:", `"all"`},
		"target.cell=-1":        {"--set target.cell:", "above 0"},
		"target.cell.x=1":       {"--set target.cell.x:", "as a whole"},
		"model.time.range=1":    {"--set model.time:", "model.time[1].range"},
		"model.time[3].range=1": {"--set model.time[3]:", "2 structures"},
	} {
		_, err := config.Parse("job.toml", []byte(fullJob), override)
		wantInputError(t, err, want[0], want[1])
	}
}

func TestAnotherMethodSetsKeysAside(t *testing.T) {
	job := parse(t, "model.k1 = 2\nneighbours.stations = 4\noutput.variance = true", "idw.power=3", "method=idw")
	if got := job.SetAside(); !slices.Equal(got, []string{"model.k1", "output.variance"}) || job.Model.K1 != 0 ||
		job.Output.Variance || job.Neighbours.Stations != 4 || job.IDW.Power != 3 {
		t.Errorf("set aside %q, leaving\n%s", got, job.TOML(""))
	}
	_, err := config.Parse("job.toml", nil, "method=idw", "output.variance=true")
	wantInputError(t, err, "--set output.variance:")
}

func TestATreeOfKeysReplacesThoseOfAFile(t *testing.T) {
	job := parse(t, "[data]\nfile = ['a', 'b']\nz = 'z'\n[target]\ntimes = { from = 1, to = 5 }\nlevels = [1, 2]\n[output]\nvariance = true")
	type keys = map[string]any
	need.NoError(t, job.SetKeys(keys{
		"method": "idw", "data": keys{"file": "c"}, "target": keys{"times": []any{int64(3)}, "levels": keys{"from": 0.0, "to": 9.0}},
	}))
	need.NoError(t, job.Validate())
	got := fmt.Sprint(job.Data.File, job.Data.MoreFiles, job.Target.Times.At, *job.Target.Levels.To, job.SetAside())
	if want := "c[] [3] 9 [output.variance]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
