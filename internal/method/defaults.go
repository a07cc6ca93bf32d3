package method

import (
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The neighbourhoods for a job that has none.
const (
	defaultPoints   = 48 // in spatial data
	defaultStations = 32
	defaultTimes    = 5
	defaultNearest  = 64 // for moving sensors and irregular times

	// Global kriging is chosen up to this many multiplications, with a variance: a few seconds on two cores.
	globalBudget = 2e11
	// Past this size its factorisation also needs more memory than it is worth.
	mostChosenGlobal = 4000
)

// choose completes the job's neighbourhood for so many targets at one time, and reports whether anything was open.
func choose(given config.Neighbours, set *stdom.Set, m *model.Model, targets int) (choice Choice, wasOpen bool) {
	choice = givenChoice(given)
	openStations := given.Stations == 0 && given.Nearest == 0 && given.MaxDistance == 0
	openTimes := set.Timed && given.Times == 0 && given.Nearest == 0
	n := float64(set.Len())
	switch {
	case !set.Timed:
		if openStations && (n > mostChosenGlobal || n*n*(n/6+float64(targets)/2) > globalBudget && n > 2*defaultPoints) {
			choice.Stations = defaultPoints
		}
	case given.Stations == 0 && openTimes && (given.TimeScale > 0 || stvmfm.Irregular(set) || mostlyGaps(set)):
		choice.Nearest = defaultNearest
	default:
		if openStations {
			choice.Stations = defaultStations
		}
		if openTimes {
			choice.Times = defaultTimes
		}
	}
	openScale := set.Timed && choice.Nearest > 0 && choice.TimeScale == 0
	if openScale {
		choice.TimeScale = stvmfm.TimeScale(set, m)
	}
	return choice, openStations || openTimes || openScale
}

// mostlyGaps reports stations that are visited in turn. A few times then hold hardly any of a station's own values.
func mostlyGaps(set *stdom.Set) bool { return 4*set.Len() < len(set.X)*len(set.Times) }
