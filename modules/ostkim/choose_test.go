package ostkim_test

import (
	"testing"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

func TestChoose(t *testing.T) {
	few, some, many := buildSet(t, observe(90, 0)), buildSet(t, observe(1500, 0)), buildSet(t, observe(20_000, 0))
	middling, network, smallNetwork := buildSet(t, observe(6000, 0)), buildSet(t, observe(100, 300)), buildSet(t, observe(20, 20))
	smooth := model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Gaussian, PSill: 1, Range: 30}}}
	metric := model.Model{Type: model.Metric, TimeScale: 5, Joint: inSpace.Space}
	type choice struct {
		solver   ostkim.Solver
		takesAll bool
	}
	local, exact := choice{ostkim.Direct, false}, choice{ostkim.Direct, true}
	scattered, panel := choice{ostkim.Scattered, true}, choice{ostkim.Panel, true}
	for _, c := range []struct {
		name    string
		set     *stdom.Set
		model   model.Model
		options ostkim.Options
		work    ostkim.Work
		want    choice
	}{
		{name: "few points, however large the map", set: few, model: smooth, work: ostkim.Work{Places: 1e9}, want: exact},
		{name: "a quick exact solution", set: some, model: inSpace, work: ostkim.Work{Places: 1e4}, want: exact},
		{name: "an exact variance that is slow", set: some, model: inSpace, options: ostkim.Options{Variance: true}, work: ostkim.Work{Places: 1e6}, want: scattered},
		{name: "an exact solution within two seconds", set: some, model: inSpace, options: ostkim.Options{Variance: true}, work: ostkim.Work{Places: 9e4}, want: exact},
		{name: "the same, where the quickest is wanted", set: some, model: inSpace, options: ostkim.Options{Variance: true}, work: ostkim.Work{Places: 9e4, Quickest: true}, want: scattered},
		{name: "many points", set: many, model: inSpace, work: ostkim.Work{Places: 1e4}, want: scattered},
		{name: "an iteration that costs far more than neighbours", set: many, model: inSpace, work: ostkim.Work{Places: 1e9, Neighbours: 8}, want: local},
		{name: "the same, where all the data is required", set: many, model: inSpace, work: ostkim.Work{Places: 1e9, Neighbours: 8, Required: true}, want: scattered},
		{name: "no memory to iterate", set: many, model: inSpace, options: ostkim.Options{Memory: 1 << 20}, work: ostkim.Work{Places: 1e4}, want: local},
		{name: "a model too smooth to iterate", set: many, model: smooth, work: ostkim.Work{Places: 1e4}, want: local},
		{name: "required, and the factor fits", set: middling, model: inSpace, work: ostkim.Work{Places: 1e4, Required: true}, want: exact},
		{name: "required, and it does not", set: middling, model: inSpace, options: ostkim.Options{Memory: 100 << 20}, work: ostkim.Work{Places: 1e4, Required: true}, want: scattered},
		{name: "required to iterate", set: few, model: inSpace, work: ostkim.Work{Places: 1e4, Required: true, Iterate: true}, want: scattered},
		{name: "stations under a product", set: network, model: overTime, work: ostkim.Work{Places: 1e4, Times: 300}, want: panel},
		{name: "stations under a metric model", set: network, model: metric, work: ostkim.Work{Places: 1e4}, want: local},
		{name: "few stations under a metric model", set: smallNetwork, model: metric, work: ostkim.Work{Places: 1e4}, want: exact},
		{name: "small cokriging", set: few, model: inSpace, work: ostkim.Work{Places: 1e4, Secondary: 500}, want: exact},
		{name: "large cokriging", set: few, model: inSpace, work: ostkim.Work{Places: 1e4, Secondary: 5000}, want: local},
	} {
		c.work.Systems = []ostkim.System{{Set: c.set, Model: c.model, Options: c.options}}
		var got choice
		if got.solver, got.takesAll = ostkim.Choose(c.work); got != c.want {
			t.Errorf("%s: %+v, want %+v", c.name, got, c.want)
		}
	}
}
