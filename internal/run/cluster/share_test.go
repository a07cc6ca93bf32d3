package cluster

import (
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/host"
)

func TestRanksShareTheirCores(t *testing.T) {
	for name, test := range map[string]struct {
		bound []coreSet
		want  []int
	}{
		"unbound":          {[]coreSet{{0xff}, {0xff}, {0xff}}, []int{3, 3, 2}},
		"a core each":      {[]coreSet{{1}, {2}}, []int{1, 1}},
		"bound to sockets": {[]coreSet{{0xff}, {0, 0xff}, {0xff}}, []int{4, 8, 4}},
		"oversubscribed":   {[]coreSet{{3}, {3}, {3}}, []int{1, 1, 1}},
	} {
		var got []int
		for local := range test.bound {
			got = append(got, shareOfCores(test.bound, local))
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestRanksShareTheirDevices(t *testing.T) {
	card := func(id, platform string) host.Device { return host.Device{ID: id, Platform: platform, Kind: host.GPU} }
	cards := []host.Device{card("a", "big"), card("b", "big"), card("c", "small")}
	machine := append(slices.Clone(cards), host.Device{ID: "p", Kind: host.CPU})
	for _, test := range []struct {
		name        string
		chosen, all []host.Device
		want        string
	}{
		{"opencl", machine[:1], machine, "a b a"},
		{"gpu", machine[:1], machine, "a b"},
		{"0:1", machine[1:2], machine, "b b"},
		{"opencl", machine[3:], machine[3:], "p p"},
		{"all", machine, machine, "abcp"},
		{"all", machine, machine, "acp bp"},
		{"all", machine, machine, "ap bp cp p"},
		{"all", cards, cards, "a b c a"},
	} {
		got := make([]string, len(strings.Fields(test.want)))
		for local := range got {
			for _, d := range shareOfDevices(test.name, test.chosen, slices.Clone(test.all), local, len(got)) {
				got[local] += d.ID
			}
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %q, want %q", test.name, got, test.want)
		}
	}
}
