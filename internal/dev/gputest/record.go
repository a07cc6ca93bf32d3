package gputest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Launch is one launch as the driver sees it, with the host's estimate of a work-item's operations.
type Launch struct {
	Kernel              string
	Items, Groups, Cost int
}

// Fills reports whether every unit gets a work-group.
func (l Launch) Fills() bool { return l.Groups >= Units }

func (l Launch) work() float64 { return float64(l.Items) * float64(l.Cost) }

// Record is what a GPU was asked to do.
type Record struct {
	Launches []Launch

	Copies              int
	CopiesBehindKernels int // in the queue of a running kernel, which they must wait for

	Allocated, Peak int // bytes in all, and at once
	Refused         int // allocations that did not fit
}

// FilledShare is the share of the operations that is in launches that fill the device.
func (r Record) FilledShare() float64 {
	var filled, all float64
	for _, launch := range r.Launches {
		all += launch.work()
		if launch.Fills() {
			filled += launch.work()
		}
	}
	return filled / all
}

// Unfilled counts the launches that leave units idle.
func (r Record) Unfilled() (count int) {
	for _, launch := range r.Launches {
		if !launch.Fills() {
			count++
		}
	}
	return count
}

// LongestItem is the most operations of one work-item.
func (r Record) LongestItem() (cost int) {
	for _, launch := range r.Launches {
		cost = max(cost, launch.Cost)
	}
	return cost
}

// String is a line for the whole, and one for each kernel.
func (r Record) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%.1f%% filled; %d of %d launches unfilled; %d copies; %d MB at once, %d MB in all",
		100*r.FilledShare(), r.Unfilled(), len(r.Launches), r.Copies, r.Peak>>20, r.Allocated>>20)
	byKernel := map[string][]Launch{}
	for _, launch := range r.Launches {
		byKernel[launch.Kernel] = append(byKernel[launch.Kernel], launch)
	}
	for _, kernel := range slices.Sorted(maps.Keys(byKernel)) {
		own, work, items := Record{Launches: byKernel[kernel]}, 0.0, []int(nil)
		for _, launch := range own.Launches {
			work, items = work+launch.work(), append(items, launch.Items)
		}
		slices.Sort(items)
		fmt.Fprintf(&text, "\n  %s: %.2g operations, %.0f%% filled; %d launches, the median of %d items; longest item %.2g",
			kernel, work, 100*own.FilledShare(), len(items), items[len(items)/2], float64(own.LongestItem()))
	}
	return text.String()
}
