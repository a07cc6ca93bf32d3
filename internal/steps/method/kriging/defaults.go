package kriging

import (
	"cmp"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The local neighbourhoods for a job that has none.
const (
	defaultStations   = 32
	defaultTimes      = 5
	defaultNearest    = 64 // for moving sensors and irregular times
	defaultPerStation = 8  // from one drill hole
)

// chooser completes the neighbourhood of one part.
type chooser struct {
	*Problem
	part    *Part
	keys    config.Neighbours
	request method.Request
	extent  method.Extent
}

// choose passes over the solvers that have failed. It also reports whether the job left the neighbourhood open.
func (c chooser) choose(failed []ostkim.Solver) (choice method.Choice, wasOpen bool) {
	keys, set := c.keys, c.part.Set
	mayTakeAll := keys.Stations <= 0 && keys.Times <= 0 && keys.Nearest+keys.Sectors+keys.PerStation == 0 &&
		keys.MaxDistance == 0 && keys.TimeScale == 0 && keys.Min <= set.Len()
	askedForAll := keys.Stations == config.All && (!set.Timed || keys.Times == config.All) || keys.Tolerance > 0
	local, wasOpen := c.local()
	if !mayTakeAll || !askedForAll && keys.Distance != "" {
		return local, wasOpen
	}
	work := c.work(local)
	work.Required, work.Iterate, work.Failed = askedForAll, keys.Tolerance > 0, failed
	if solver, takesAll := ostkim.Choose(work); takesAll {
		const mostExactInTrial = 1000
		switch {
		case !c.request.Trial || set.Len() <= mostExactInTrial:
		case set.HasSeries():
			return method.Choice{Stations: 18, Times: 3}, false // they stand in for all, at a small part of the cost
		default:
			solver = ostkim.Scattered // the same predictor, but quicker to leave values out of
		}
		return method.Choice{Solver: solver}, !askedForAll
	}
	return local, wasOpen || failed != nil
}

// local is the job's neighbourhood, completed as a local one.
func (c chooser) local() (choice method.Choice, wasOpen bool) {
	keys, set := c.keys, c.part.Set
	choice = method.GivenChoice(keys, set)
	openStations := keys.Stations == 0 && keys.Nearest == 0 && (keys.MaxDistance == 0 || keys.Sectors > 0)
	openTimes := set.Timed && keys.Times == 0 && keys.Nearest == 0
	switch {
	case !set.Timed && openStations:
		choice.Stations = method.DefaultPoints
	case keys.Stations == 0 && openTimes && (keys.TimeScale > 0 || set.Irregular() || mostlyGaps(set)):
		choice.Nearest = defaultNearest
	case openStations:
		choice.Stations = defaultStations
	}
	if openTimes && choice.Nearest == 0 {
		choice.Times = defaultTimes
	}
	// The count already takes a good part of a small network, and sectors would leave its edges with few neighbours.
	isSmallNetwork := set.Timed && set.Z == nil && len(set.X) <= 4*choice.Stations
	if openStations && len(set.X) > choice.Stations && !isSmallNetwork {
		c.searchAllSides(&choice)
	}
	openScale := set.Timed && choice.Nearest > 0 && choice.TimeScale == 0
	if openScale {
		choice.TimeScale = stvmfm.TimeScale(set, &c.part.Groups[0].Model)
	}
	return choice, openStations || openTimes || openScale
}

// searchAllSides keeps one survey line or drill hole from supplying every neighbour.
func (c chooser) searchAllSides(choice *method.Choice) {
	set := c.part.Set
	choice.ModelDistance = c.keys.Distance != "plain"
	if set.Z == nil {
		choice.Sectors = cmp.Or(choice.Sectors, 4)
		return
	}
	choice.Sectors = cmp.Or(choice.Sectors, 8)
	if set.ID != nil && !set.Timed {
		choice.PerStation = cmp.Or(choice.PerStation, defaultPerStation)
	}
}

// mostlyGaps reports stations that are visited in turn. A few times then hold hardly any of a station's own values.
func mostlyGaps(set *stdom.Set) bool { return 4*set.Len() < len(set.X)*len(set.Times) }

// work describes the part's map to the module that chooses the solver.
func (c chooser) work(local method.Choice) ostkim.Work {
	work := ostkim.Work{
		Places: c.extent.Places, Times: c.extent.Times, Quickest: c.request.Quickest,
		Neighbours: method.MostNeighbours(local.Rule(c.keys), c.part.Set),
	}
	for _, group := range c.part.Groups {
		options := c.options(&group)
		options.Memory /= c.request.Ranks * len(c.part.Groups)
		work.Systems = append(work.Systems, ostkim.System{Set: group.Of(c.part.Set), Model: group.Model, Options: options})
	}
	return work
}
