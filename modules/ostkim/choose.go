package ostkim

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/panel"
	"github.com/krigo/krigo/modules/ostkim/internal/scatter"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	// One system of so few observations costs no more than a search would.
	alwaysExact = 96
	// Work that requires all the data gets the exact solution up to this size, which takes about a gigabyte.
	mostExactIfRequired = 12_000
	// Other work gets it up to this size, if that takes no longer than quickSeconds or than iterating.
	mostExactByChoice = 4000
	quickSeconds      = 2
	instantSeconds    = 0.2 // takes the place of quickSeconds for the Quickest
	// Kriging from all the data is affordable if it takes no longer than this, or than a few times the local map.
	affordableSeconds = 60
	affordableFactor  = 3
	// Where an iteration has failed, the exact solution is worth this long.
	fallbackSeconds = 20
	usualPlaces     = 100_000
)

// The rates of the direct solver on two cores, in multiplications and in semivariances a second.
const (
	multiplicationRate = 6e10
	semivarianceRate   = 2e9
)

// System is some layers under one model.
type System struct {
	Set     *stdom.Set
	Model   model.Model
	Options Options
}

// Work is a map that may be kriged from all the data.
type Work struct {
	Systems       []System // at least one; their Sets have the same places and times
	Places, Times int      // each of the places is predicted at so many times; 0 times means 1
	Neighbours    int      // the size of the local neighbourhood that would serve instead
	Required      bool     // no local neighbourhood may serve
	Iterate       bool     // with Required: an iteration is wanted even where the exact solution fits
	Quickest      bool     // the exact solution is worth no more time than one by iteration
	Failed        []Solver // those that were tried on this work in vain
	Secondary     int      // further observations that each system takes, in cokriging, which only Direct solves
}

// Choose returns the solver that kriges from all the data, or false if a local neighbourhood should serve instead.
// Its costs are rough seconds on two cores, from sizes alone, so that every machine chooses alike. Whether the
// Systems ask for a variance or for blocks plays no part, so that it never changes a map.
func Choose(w Work) (_ Solver, takesAll bool) {
	n := w.observations()
	if len(w.Failed) > 0 {
		return Direct, !slices.Contains(w.Failed, Direct) && w.fitsExactly() && w.exactSeconds(true) <= fallbackSeconds
	}
	if w.Required {
		if !w.Iterate && w.fitsExactly() {
			return Direct, true
		}
		w.Places = max(w.Places, usualPlaces) // so that a few points get the values of their map
		solver, _ := w.quickestIteration(false)
		return solver, true
	}
	if n <= alwaysExact {
		return Direct, true
	}
	// Under such a model one large system is singular, where small ones may still be solved.
	unstable := slices.ContainsFunc(w.Systems, func(s System) bool { return s.Set.Noise == nil && s.Model.TooSmooth() })
	if w.Secondary > 0 || w.hasMetricTermAtStations() {
		return Direct, (w.Secondary > 0 || !unstable) && n <= mostExactByChoice && w.exactSeconds(true) <= quickSeconds
	}
	_, seconds := w.quickestIteration(true)
	solver := Direct
	patience := max(quickSeconds, seconds)
	if w.Quickest {
		patience = max(instantSeconds, seconds)
	}
	if n <= mostExactByChoice && w.exactSeconds(true) <= patience {
		seconds = w.exactSeconds(false)
	} else {
		solver, seconds = w.quickestIteration(false)
	}
	if unstable && (solver != Direct || w.Systems[0].Set.Timed) {
		return Direct, false
	}
	if seconds > max(affordableSeconds, affordableFactor*w.localSeconds()) {
		return Direct, false
	}
	return solver, true
}

func (w Work) observations() int { return w.Systems[0].Set.Len() + w.Secondary }

func (w Work) targets() float64 { return float64(w.Places) * float64(max(1, w.Times)) }

// hasMetricTermAtStations reports series that only the iteration for scattered data could serve. A station's values
// are so much alike that it is slow to settle, or never does.
func (w Work) hasMetricTermAtStations() bool {
	set := w.Systems[0].Set
	return len(set.Times) > 1 && !set.Irregular() && slices.ContainsFunc(w.Systems, func(s System) bool { return len(s.Model.Joint) > 0 })
}

// quickestIteration returns Direct, and no end of time, if no iteration can serve.
func (w Work) quickestIteration(variance bool) (quickest Solver, least float64) {
	quickest, least = Direct, math.Inf(1)
	for _, solver := range []Solver{Panel, Scattered} {
		var seconds float64
		for _, system := range w.Systems {
			seconds += w.iterationSeconds(solver, system, variance)
		}
		if seconds < least {
			quickest, least = solver, seconds
		}
	}
	return quickest, least
}

func (w Work) iterationSeconds(solver Solver, s System, variance bool) float64 {
	unsuited, seconds := scatter.Unsuited, scatter.Seconds
	if solver == Panel {
		unsuited, seconds = panel.Unsuited, panel.Seconds
	}
	set, options := s.Set.WithNoise(s.Model.Noise), iterative.Options{Variance: true, Mean: s.Options.Mean, Memory: s.Options.Memory}
	if unsuited(set, s.Model, options) != nil {
		return math.Inf(1)
	}
	options.Variance = variance
	return seconds(set, s.Model, options, w.Places, max(1, w.Times))
}

func (w Work) exactSeconds(variance bool) float64 {
	n := float64(w.observations())
	multiplications := n * n * n / 6
	if variance {
		multiplications += w.targets() * n * n / 2
	}
	return float64(len(w.Systems)) * (multiplications/multiplicationRate + w.targets()*n/semivarianceRate)
}

func (w Work) fitsExactly() bool {
	n, memory := w.observations(), w.Systems[0].Options.Memory
	return n <= mostExactIfRequired && (memory == 0 || 3*FactorBytes(n) < memory)
}

// localSeconds allows for a system of its own at every target, as where the data is dense.
func (w Work) localSeconds() float64 {
	n := float64(w.Neighbours)
	return float64(len(w.Systems)) * w.targets() * n * n / semivarianceRate
}
