package stvmfm

import (
	"maps"
	"testing"

	"github.com/krigo/krigo/host"
)

// pairsByItem counts each pair of a plan under its item's label.
func pairsByItem(plan *pairPlan, label func(item int) int) map[[3]int]int {
	pairs := map[[3]int]int{}
	for item := range plan.group {
		for r := plan.first[item]; r < plan.first[item+1]; r++ {
			corners := plan.rectangles[4*r:]
			for i := corners[0]; i < corners[1]; i++ {
				for j := max(corners[2], i+1); j < corners[3]; j++ {
					pairs[[3]int{label(item), int(i), int(j)}]++
				}
			}
		}
	}
	return pairs
}

func TestPlansAreCutToFillAGPUAndKeepEveryPair(t *testing.T) {
	const units, group = 82, 32
	plan := &pairPlan{mostLoad: 6000}
	plan.add(0, 0, 300, 0, 300)
	plan.add(0, 0, 300, 300, 371)
	plan.add(1, 5, 6, 400, 9000)
	plan.first = append(plan.first, int32(len(plan.rectangles)/4))
	want := pairsByItem(plan, func(item int) int { return item })
	if plan.pairs() != len(want) {
		t.Errorf("counted %d of %d pairs", plan.pairs(), len(want))
	}
	e := &deviceEngine{session: &host.Session{Device: host.Device{Units: units}}, program: &host.Program{Group: group}}
	parts := e.cutToFill(plan, 16)
	if !maps.Equal(pairsByItem(parts, func(part int) int { return parts.group[part] }), want) {
		t.Error("the parts hold other pairs than their items")
	}
	if len(parts.group) < units*group {
		t.Errorf("only %d parts", len(parts.group))
	}
}
