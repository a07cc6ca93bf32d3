package krigo

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/aidw"
)

// Course tells how any call went.
type Course struct {
	Device       string             `json:"device"`       // "go" for the Go engine
	Precision    string             `json:"precision"`    // single or double
	Observations int                `json:"observations"` // of the layer that has most
	Dropped      int                `json:"dropped"`      // values that were missing from the data, or lacked a place, time or drift
	Duplicates   int                `json:"duplicates"`   // rows merged into others
	Seconds      map[string]float64 `json:"seconds"`      // by stage, and the total
	Notices      []string           `json:"notices"`
	Warnings     []string           `json:"warnings"`
}

// Summary tells how a run went.
type Summary struct {
	Course
	Method        string `json:"method"`
	Neighbourhood string `json:"neighbourhood"` // in words
	Targets       int    `json:"targets"`       // over all times
	Missing       int    `json:"missing"`       // targets that lack a value in some layer
	// Causes counts the values that are missing, over all layers.
	Causes     map[string]int `json:"missing_causes"`
	Variograms []Variogram    `json:"-"` // for kriging
	Files      []string       `json:"files"`
	// Tiles counts the units of work that each device did, under a name for people to read.
	Tiles map[string]int `json:"tiles"`
}

func (s *study) course() Course {
	return Course{
		Device: s.engines.names(), Precision: string(s.engines.precision()),
		Observations: s.observations(), Dropped: s.data.Missing + s.data.Dropped, Duplicates: s.merged,
		Seconds: s.seconds, Notices: append([]string{}, s.notices...), Warnings: s.warnings,
	}
}

// cures names what helps against each cause of a missing value. Those without one are what the job asked for.
var cures = map[string]string{
	countMasked:   "",
	countNoDrift:  "",
	countTooFew:   "",
	countNoTime:   "use kriging to predict between the data's times",
	countSingular: "add a nugget, or with drift use more neighbours",
	countWild:     "add a nugget",
}

func lacksValues(tally tile.Tally) bool {
	for cause := range cures {
		if tally.Counts[cause] > 0 {
			return true
		}
	}
	return false
}

func countIncomplete(layers [][]float64) (incomplete int) {
	for target := range layers[0] {
		if slices.ContainsFunc(layers, func(values []float64) bool { return math.IsNaN(values[target]) }) {
			incomplete++
		}
	}
	return incomplete
}

func (s *study) summarise(targets, missing int, tally tile.Tally) *Summary {
	part := s.problem.Parts[0]
	summary := &Summary{
		Method: cmp.Or(s.job.Method, "kriging"), Neighbourhood: describeRule(part.Rule, part.Set),
		Targets: targets, Missing: missing, Causes: s.account(tally), Variograms: s.variograms(), Tiles: s.shares,
	}
	if !s.problem.Kriging && part.Set.Timed {
		oneTime := part.Rule
		oneTime.Times = 1
		summary.Neighbourhood = describeRule(oneTime, part.Set)
	}
	lacking := 0
	for _, n := range summary.Causes {
		lacking += n
	}
	if lacking == targets*s.problem.Layers && targets > 0 {
		cure := "the other warnings say why"
		switch most := mostNeighbours(part.Rule, part.Set); {
		case part.Rule.Min > most:
			cure = fmt.Sprintf("neighbours.min is %d, and a neighbourhood holds at most %d observations; lower it", part.Rule.Min, most)
		case tally.Counts[countTooFew] > 0:
			cure = "check that the targets and neighbours.max_distance are in the unit of the coordinates, or lower neighbours.min"
		case tally.Counts[countMasked]+tally.Counts[countNoDrift] > 0:
			cure = "check that the mask and the drift cover the targets, in the data's CRS"
		}
		s.warnf("no target got a value; %s", cure)
	}
	summary.Course = s.course()
	return summary
}

// account tells the user what a tally holds, and returns its causes of missing values.
func (s *study) account(tally tile.Tally) map[string]int {
	causes := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(tally.Counts)) {
		n := tally.Counts[name]
		values := spelling.Count(n, "value")
		if notice, is := strings.CutPrefix(name, countNotice); is {
			s.noticef("%s", notice)
		}
		switch cure, isCause := cures[name]; {
		case isCause && cure == "":
			causes[name] = n
			s.noticef("left out %s %s", values, name)
		case isCause:
			causes[name] = n
			s.warnf("left out %s %s; %s", values, name, cure)
		case name == countRedone:
			s.noticef("%s needed more than single precision, and the host computed them in double", values)
		case name == countClamped:
			s.noticef("moved %s to within output.bounds", values)
		case name == countChecked:
			s.noticef("far points were summed in bulk: the worst error among %s checked is %.2g of the range, with a tolerance of %g",
				spelling.Count(n, "target"), tally.Maxima[worstError], s.problem.Tolerance)
		case name == countTightened:
			s.noticef("%s over the tolerance at first, and summed again more finely", spelling.Count(n, "tile"))
		}
	}
	s.accountForPowers(tally)
	return causes
}

func (s *study) accountForPowers(tally tile.Tally) {
	var spread aidw.Spread
	total := 0
	for level := range spread {
		spread[level] = tally.Counts[countPowerLevel+strconv.Itoa(level)]
		total += spread[level]
	}
	if total == 0 {
		return
	}
	alphas := s.problem.IDW.Alphas
	if alphas == nil {
		alphas = []float64{1.5, 2, 2.5, 3, 3.5}
	}
	var shares []string
	for level, n := range spread {
		low, high := alphas[max(0, level-1)], alphas[min(level, len(alphas)-1)]
		powers := fmt.Sprintf("from %g to %g", low, high)
		if level == 0 || level == len(alphas) {
			powers = fmt.Sprintf("at %g", low)
		}
		if n > 0 {
			shares = append(shares, fmt.Sprintf("%.3g%% %s", 100*float64(n)/float64(total), powers))
		}
	}
	s.noticef("adaptive powers: %s", strings.Join(shares, ", "))
	for level, cure := range map[int]string{0: "lower idw.r_min or idw.r_max, or raise idw.k", len(alphas): "raise idw.r_max, or lower idw.k"} {
		if 10*spread[level] > 9*total {
			s.warnf("the adaptive power is saturated at %g for over 90%% of the targets, which makes this plain IDW; %s", alphas[min(level, len(alphas)-1)], cure)
		}
	}
}
