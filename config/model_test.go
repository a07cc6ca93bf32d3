package config_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/proptest"
	"github.com/krigo/krigo/model"
)

func TestWhatIsLeftOutIsOpen(t *testing.T) {
	open := math.NaN()
	spatial := func(s model.Structure) model.Model { return model.Model{Type: model.Spatial, Space: model.Nested{s}} }
	for text, want := range map[string]model.Model{
		"": {Type: model.Spatial, Noise: open},
		"space = { shape = 'spherical', psill = 2, range = 3 }":             spatial(model.Structure{Shape: model.Spherical, PSill: 2, Range: 3}),
		"space = { shape = 'spherical', psill = 2 }":                        spatial(model.Structure{Shape: model.Spherical, Nugget: open, PSill: 2, Range: open}),
		"space = { shape = 'exponential', psill = 2, practical_range = 9 }": spatial(model.Structure{Shape: model.Exponential, PSill: 2, Range: 3}),
		"space = { shape = 'gaussian', psill = 2, practical_range = 1.7320508075688772 }": spatial(
			model.Structure{Shape: model.Gaussian, PSill: 2, Range: 1}),
		"space = { shape = 'matern', nugget = 0, angle = 0 }": spatial(
			model.Structure{Shape: model.Matern, PSill: open, Range: open, Smoothness: open, Ratio: open}),
		"space = { shape = 'linear', psill = 1, range = 1 }\n[fit]\nanisotropy = true": spatial(
			model.Structure{Shape: model.Linear, PSill: 1, Range: 1, Angle: open, Ratio: open}),
		"time_unit = 'days'": {K1: open, K2: open, K3: open, TimeScale: open, Noise: open},
		"k2 = 0":             {Type: model.ProductSum, K1: open, K3: open, Noise: open},
		"type = 'metric'":    {Type: model.Metric, TimeScale: open, Noise: open},
	} {
		job := parse(t, "[model]\n"+text)
		// As text, because NaN differs from itself.
		if got, want := fmt.Sprintf("%+v", job.GivenModel(job.TimeKey() != "")), fmt.Sprintf("%+v", want); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func positive(t *rapid.T) float64 { return rapid.Float64Range(1e-30, 1e30).Draw(t, "number") }

func anyNested(t *rapid.T, directional bool) (nested model.Nested) {
	for range rapid.IntRange(1, 3).Draw(t, "structures") {
		s := model.Structure{Shape: model.Spherical, Nugget: rapid.Float64Range(0, 9).Draw(t, "nugget"), PSill: positive(t), Range: positive(t)}
		if rapid.Bool().Draw(t, "matern") {
			s.Shape, s.Smoothness = model.Matern, rapid.Float64Range(0.1, 9).Draw(t, "smoothness")
		}
		if directional && rapid.Bool().Draw(t, "anisotropic") {
			s.Angle, s.Ratio = rapid.Float64Range(-90, 90).Draw(t, "angle"), rapid.Float64Range(0.1, 0.9).Draw(t, "ratio")
		}
		nested = append(nested, s)
	}
	return nested
}

func anyModel(t *rapid.T) model.Model {
	space, time, joint := anyNested(t, true), anyNested(t, false), anyNested(t, true)
	return rapid.SampledFrom([]model.Model{
		{Type: model.Spatial, Space: space},
		{Type: model.Spatial, Space: model.Nested{{Shape: model.Power, PSill: 1, Range: positive(t), Exponent: 1.5}}},
		{Type: model.ProductSum, K1: positive(t), K3: positive(t), Space: space, Time: time},
		{Type: model.Separable, K1: positive(t), Space: space, Time: time},
		{Type: model.Metric, TimeScale: positive(t), Joint: joint},
		{Type: model.SumMetric, TimeScale: positive(t), Space: space, Time: time, Joint: joint},
	}).Draw(t, "model")
}

func TestAPrintedModelPastesBackExactly(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		want := anyModel(t)
		table := config.Model{}.With(want).Table("a\nb", "metres")
		job, err := config.Parse("job.toml", []byte(table))
		if err != nil || !reflect.DeepEqual(job.GivenModel(want.Type != model.Spatial), want) {
			t.Fatalf("%v\n%s", err, table)
		}
	})
}

func TestAPrintedModelHasItsUnits(t *testing.T) {
	part := model.Nested{{Shape: model.Gaussian, PSill: 1, Range: 2}}
	fitted := model.Model{Type: model.SumMetric, TimeScale: 5, Space: part, Time: part, Joint: part}
	table := config.Model{TimeUnit: "days", Transform: "log"}.With(fitted).Table("rain", "metres")
	for _, want := range []string{
		`time_unit = "days"`, "time_scale = 5  # metres per day\n",
		"# nugget and psill: (log rain)^2; range: metres\nspace = {", "range: days\ntime = {", "range: metres\njoint = {",
	} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in\n%s", want, table)
		}
	}
}

func TestAWrittenJobLoadsBackEqual(t *testing.T) {
	name := rapid.StringN(1, 12, -1).Filter(func(s string) bool { return s != config.NoTime && s != "false" && s != "[]" })
	proptest.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 5, 5, rapid.ID).Draw(t, "names")
		want := config.Job{
			Version: 1,
			Data: config.Data{
				File: "-", X: names[0], Time: names[1:2], Value: names[2:4], Drift: names[4:], Missing: []string{"-9999", "007", names[0]},
				Header: rapid.SampledFrom([]config.Row{0, 3, config.NoHeader}).Draw(t, "header"), Delimiter: "\t",
			},
			Model:      config.Model{}.With(anyModel(t)),
			Fit:        config.Fit{Cutoff: positive(t), Anisotropy: new(false)},
			Neighbours: config.Neighbours{Stations: rapid.SampledFrom([]config.Count{0, 9, config.All}).Draw(t, "stations")},
			Target:     config.Target{Size: []int{1, 2}, Rasters: map[string]string{names[4]: "a b.tif"}},
			Output:     config.Output{Bounds: []float64{math.Inf(-1), positive(t)}},
		}
		if want.Model.Type != "" {
			want.Target.Times = rapid.SampledFrom([]config.Times{{At: names[:2]}, {From: "1", To: "2005-02", Step: 0.1}}).Draw(t, "times")
		}
		got, err := config.Parse("job.toml", []byte(want.TOML("")))
		if err != nil || !reflect.DeepEqual(keysOf(got), want) {
			t.Fatalf("%v\n%s", err, want.TOML(""))
		}
	})
}
