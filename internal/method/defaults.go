package method

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The local neighbourhoods for a job that has none.
const (
	defaultPoints     = 48 // in spatial data
	defaultStations   = 32
	defaultTimes      = 5
	defaultNearest    = 64 // for moving sensors and irregular times
	defaultPerStation = 8  // from one drill hole
)

const (
	defaultTolerance = iterative.DefaultTolerance

	// A job that asks for all the data gets the exact solution up to this size, which takes about a gigabyte.
	mostExactIfAsked = 12_000
	// Where the choice is krigo's, it gets it up to this size, if that takes no longer than quickSeconds or than iterating.
	mostExactByChoice = 4000
	quickSeconds      = 2
	instantSeconds    = 0.2 // takes the place of quickSeconds for a Request of the Quickest

	// Kriging from all the data is affordable if it takes no longer than this, or than a few times the local map.
	affordableSeconds = 60
	affordableFactor  = 3
)

// chooser completes the neighbourhood of one part. Its costs are rough seconds on two cores, from sizes alone, so
// that every machine chooses alike.
type chooser struct {
	*krigingProblem
	part    *krigingPart
	keys    config.Neighbours
	request Request
}

// choose also reports whether the job left the neighbourhood open.
func (c chooser) choose() (choice Choice, wasOpen bool) {
	keys, set := c.keys, c.part.Set
	mayTakeAll := keys.Stations <= 0 && keys.Times <= 0 && keys.Nearest+keys.Sectors+keys.PerStation == 0 &&
		keys.MaxDistance == 0 && keys.TimeScale == 0 && keys.Min <= set.Len()
	askedForAll := keys.Stations == config.All && (!set.Timed || keys.Times == config.All) || keys.Tolerance > 0
	local, wasOpen := c.local()
	switch {
	case mayTakeAll && askedForAll:
		return Choice{Solver: c.solverIfAsked()}, false
	case mayTakeAll && keys.Distance == "":
		if solver, affordable := c.solverByChoice(local); affordable {
			return Choice{Solver: solver}, true
		}
	}
	return local, wasOpen
}

func (c chooser) solverIfAsked() Solver {
	n := c.part.Set.Len()
	isSmall := n <= mostExactIfAsked && 3*len(c.part.Groups)*ostkim.FactorBytes(n) < usableMemory()/c.request.Ranks
	if isSmall && c.keys.Tolerance == 0 {
		return Direct
	}
	solver, _ := c.quickestIteration()
	return solver
}

func (c chooser) solverByChoice(local Choice) (_ Solver, affordable bool) {
	n := c.part.Set.Len()
	if n <= 2*defaultPoints {
		return Direct, true
	}
	// Under such a model one large system is singular, where small ones may still be solved.
	unstable := slices.ContainsFunc(c.part.Groups, func(g fitting.Group) bool { return c.part.Set.Noise == nil && fitting.TooSmooth(&g.Model) })
	if c.hasMetricTermAtStations() {
		return Direct, !unstable && n <= mostExactByChoice && c.exactSeconds() <= quickSeconds
	}
	solver, seconds := c.quickestIteration()
	patience := max(quickSeconds, seconds)
	if c.request.Quickest {
		patience = max(instantSeconds, seconds)
	}
	if exact := c.exactSeconds(); n <= mostExactByChoice && exact <= patience {
		solver, seconds = Direct, exact
	}
	if unstable && (solver != Direct || c.part.Set.Timed) {
		return Direct, false
	}
	return solver, seconds <= max(affordableSeconds, affordableFactor*c.localSeconds(local))
}

// hasMetricTermAtStations reports series that only the iteration for scattered data could serve. A station's values
// are so much alike that it is slow to settle, or never does.
func (c chooser) hasMetricTermAtStations() bool {
	set := c.part.Set
	return len(set.Times) > 1 && !stvmfm.Irregular(set) &&
		slices.ContainsFunc(c.part.Groups, func(g fitting.Group) bool { return len(g.Model.Joint) > 0 })
}

// quickestIteration returns Direct, and no end of time, if no iteration can serve the part.
func (c chooser) quickestIteration() (quickest Solver, least float64) {
	quickest, least = Direct, math.Inf(1)
	for _, solver := range slices.Sorted(maps.Keys(iterations)) {
		var seconds float64
		for _, group := range c.part.Groups {
			options := c.iterationOptions(&group)
			options.Memory /= c.request.Ranks * len(c.part.Groups)
			seconds += iterations[solver].seconds(group.Of(c.part.Set), group.Model, options, c.request.Places, c.times())
		}
		if seconds < least {
			quickest, least = solver, seconds
		}
	}
	return quickest, least
}

func (c chooser) times() int { return max(1, len(c.request.Times)) }

func (c chooser) targets() float64 { return float64(c.request.Places) * float64(c.times()) }

// The rates of the direct solver, in multiplications and in semivariances a second.
const (
	multiplicationRate = 6e10
	semivarianceRate   = 2e9
)

func (c chooser) exactSeconds() float64 {
	n := float64(c.part.Set.Len())
	multiplications := n * n * n / 6
	if c.Variance {
		multiplications += c.targets() * n * n / 2
	}
	return float64(len(c.part.Groups)) * (multiplications/multiplicationRate + c.targets()*n/semivarianceRate)
}

// localSeconds allows for a system of its own at every target, as where the data is dense.
func (c chooser) localSeconds(local Choice) float64 {
	n := float64(mostNeighbours(local.rule(c.keys), c.part.Set))
	return float64(len(c.part.Groups)) * c.targets() * n * n / semivarianceRate
}

// local is the job's neighbourhood, completed as a local one.
func (c chooser) local() (choice Choice, wasOpen bool) {
	keys, set := c.keys, c.part.Set
	choice = givenChoice(keys, set)
	openStations := keys.Stations == 0 && keys.Nearest == 0 && (keys.MaxDistance == 0 || keys.Sectors > 0)
	openTimes := set.Timed && keys.Times == 0 && keys.Nearest == 0
	switch {
	case !set.Timed && openStations:
		choice.Stations = defaultPoints
	case keys.Stations == 0 && openTimes && (keys.TimeScale > 0 || stvmfm.Irregular(set) || mostlyGaps(set)):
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
func (c chooser) searchAllSides(choice *Choice) {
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
