package aidw

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
)

// Kernel selects how a device sums over all observations.
type Kernel string

// The kernels. Naive and Tiled are the papers', and sum every pair whatever the tolerance.
const (
	Tuned Kernel = "tuned" // explicit vectors, a fast power, and far observations in bulk
	Naive Kernel = "naive" // one target a work-item, reading global memory
	Tiled Kernel = "tiled" // one target a work-item, reading tiles in local memory
)

// Layout selects how the observations lie in a device's memory.
type Layout string

// The layouts.
const (
	SoA  Layout = "soa"  // a structure of arrays
	AoaS Layout = "aoas" // an array of aligned structures
)

// Search selects how a device finds the k nearest observations. Both ways are exact.
type Search string

// The searches.
const (
	Grid  Search = "grid"  // an even grid, with a finer one in each crowded cell
	Brute Search = "brute" // every observation
)

// Options are the parameters of an Interpolator. The zero value is IDW at power 2.
type Options struct {
	// Adaptive selects AIDW, which reads K, Alphas, RMin, RMax and Area instead of Power.
	Adaptive bool

	Power  float64   // above 0; 0 means 2
	K      int       // 1 to 1024; 0 means 15
	Alphas []float64 // five powers, for the densest to the sparsest surroundings; nil means 1.5, 2, 2.5, 3, 3.5
	RMin   float64   // the nearest neighbour statistic of the densest surroundings; at least 0
	RMax   float64   // that of the sparsest; above RMin; 0 means 2
	Area   float64   // of the study region, or its volume in three dimensions; metres for degrees; 0 means the bounding box

	// Tolerance is the error allowed for treating far observations in bulk, from 0 to below 1.
	// Nil means 1e-4, and 0 sums every pair.
	Tolerance *float64

	// Neighbourhoods says that every call brings the groups that restrict each target's sum.
	// The adaptive power still comes from the K nearest of all observations.
	Neighbourhoods bool

	Kernel Kernel // empty means Tuned
	Layout Layout // empty means SoA
	Search Search // empty means Grid
}

const (
	mostNeighbours = 1024 // a work-item keeps their distances in private memory
	highestPower   = 1e6  // far past the point where IDW turns into nearest neighbour
	levels         = 5
)

func badOption(field, format string, args ...any) error {
	return &fault.OptionError{Option: field, Problem: fmt.Sprintf(format, args...)}
}

// Validate reports the first option that is out of range.
func (o Options) Validate() error {
	_, err := o.resolved()
	return err
}

// resolved returns the options with their defaults, and with the tolerance that will be used.
func (o Options) resolved() (Options, error) {
	o.Power, o.K, o.RMax = cmp.Or(o.Power, DefaultPower), cmp.Or(o.K, defaultK), cmp.Or(o.RMax, defaultRMax)
	o.Kernel, o.Layout, o.Search = cmp.Or(o.Kernel, Tuned), cmp.Or(o.Layout, SoA), cmp.Or(o.Search, Grid)
	o.Alphas = slices.Clone(o.Alphas)
	if o.Alphas == nil {
		o.Alphas = DefaultAlphas()
	}
	tolerance := DefaultTolerance
	if o.Tolerance != nil {
		tolerance = *o.Tolerance
	}
	o.Tolerance = &tolerance
	err := o.check()
	if o.Kernel != Tuned || o.Neighbourhoods {
		tolerance = 0
	}
	return o, err
}

func (o Options) check() error {
	badPower := func(power float64) bool { return !(power > 0 && power <= highestPower) }
	switch {
	case badPower(o.Power):
		return badOption("Power", "%g is out of range; give a power above 0 and up to %.0f, such as 2", o.Power, highestPower)
	case o.K < 1 || o.K > mostNeighbours:
		return badOption("K", "%d is out of range; give 1 to %d neighbours", o.K, mostNeighbours)
	case len(o.Alphas) != levels || slices.ContainsFunc(o.Alphas, badPower):
		return badOption("Alphas", "%v is not five powers above 0 and up to %.0f; give a list such as [1.5, 2, 2.5, 3, 3.5]", o.Alphas, highestPower)
	case !(o.RMin >= 0):
		return badOption("RMin", "%g is out of range; give 0 or more", o.RMin)
	case !(o.RMax > o.RMin) || math.IsInf(o.RMax, 0):
		return badOption("RMax", "%g is out of range; give a finite number above the lower limit, which is %g", o.RMax, o.RMin)
	case !(o.Area >= 0) || math.IsInf(o.Area, 0):
		return badOption("Area", "%g is no area; give the study region's, or leave it out for the data's bounding box", o.Area)
	case !(*o.Tolerance >= 0 && *o.Tolerance < 1):
		return badOption("Tolerance", "%g is out of range; give a share of the values' range below 1, or 0 to sum every pair", *o.Tolerance)
	case o.Kernel != Tuned && o.Kernel != Naive && o.Kernel != Tiled:
		return badOption("Kernel", "there is no kernel %q; give tuned, naive or tiled", o.Kernel)
	case o.Layout != SoA && o.Layout != AoaS:
		return badOption("Layout", "there is no layout %q; give soa or aoas", o.Layout)
	case o.Search != Grid && o.Search != Brute:
		return badOption("Search", "there is no search %q; give grid or brute", o.Search)
	case o.Neighbourhoods && o.Kernel != Tuned:
		return badOption("Kernel", "%s sums over all observations; leave out either the kernel or the neighbourhood", o.Kernel)
	}
	return nil
}

// topPower is the highest power that a target can get.
func (o Options) topPower() float64 {
	if o.Adaptive {
		return slices.Max(o.Alphas)
	}
	return o.Power
}

// wholePower is the power if every target has the same and it is a small whole number, and otherwise 0.
func (o Options) wholePower() int {
	const highest = 8
	if o.Adaptive || o.Power > highest || o.Power != math.Trunc(o.Power) {
		return 0
	}
	return int(o.Power)
}

// The defaults. Those of adaptive IDW are from Mei et al. (2015).
const (
	DefaultPower     = 2.0
	DefaultTolerance = 1e-4 // as a share of the values' range
	defaultK         = 15
	defaultRMax      = 2.0
)

// DefaultAlphas returns the five powers, for the densest to the sparsest surroundings.
func DefaultAlphas() []float64 { return []float64{1.5, 2, 2.5, 3, 3.5} }
