package krige

import (
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/astpsm"
)

// overlay joins the groups of several variables: targets stay together only where every variable keeps them so.
type overlay struct {
	parts   []*astpsm.Groups
	firsts  []int32
	groupOf [][]int32 // by secondary variable and target: its group, or -1
	joined  astpsm.Groups

	observations, targets []int32
}

var spareOverlays = sync.Pool{New: func() any { return &overlay{} }}

// join numbers the observations of variable v from firsts[v] on. The result lasts until the next call.
func (o *overlay) join(parts []*astpsm.Groups, firsts []int32, targets int) *astpsm.Groups {
	o.parts, o.firsts = parts, firsts
	o.groupOf = indices.Resized(o.groupOf, len(parts))
	for variable := 1; variable < len(parts); variable++ {
		groupOf := indices.Resized(o.groupOf[variable], targets)
		for target := range groupOf {
			groupOf[target] = -1
		}
		for g := range parts[variable].Len() {
			for _, target := range parts[variable].Targets(g) {
				groupOf[target] = int32(g)
			}
		}
		o.groupOf[variable] = groupOf
	}
	o.joined = astpsm.Groups{}
	for g := range parts[0].Len() {
		o.observations = append(o.observations[:0], parts[0].Observations(g)...)
		o.targets = append(o.targets[:0], parts[0].Targets(g)...)
		o.split(o.targets, 1)
	}
	return &o.joined
}

// split divides targets, which share the observations gathered so far, by their groups of one variable and the later ones.
func (o *overlay) split(targets []int32, variable int) {
	if variable == len(o.parts) {
		o.joined.Add(o.observations, targets)
		return
	}
	groupOf, gathered := o.groupOf[variable], len(o.observations)
	slices.SortFunc(targets, func(a, b int32) int { return int(groupOf[a] - groupOf[b]) })
	for len(targets) > 0 {
		g, run := groupOf[targets[0]], 1
		for run < len(targets) && groupOf[targets[run]] == g {
			run++
		}
		o.observations = o.observations[:gathered]
		if g >= 0 {
			for _, observation := range o.parts[variable].Observations(int(g)) {
				o.observations = append(o.observations, o.firsts[variable]+observation)
			}
		}
		o.split(targets[:run], variable+1)
		targets = targets[run:]
	}
}
