package idw

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/aidw"
)

// The names in a tile.Tally that only IDW uses. Checkpoints store them.
const (
	countTightened = "tightened"
	countChecked   = "checked"
	worstError     = "worst error"
)

func countOfPowerLevel(level int) string { return "power level " + strconv.Itoa(level) }

func (s *timeSlice) count(result *aidw.Result, tally *tile.Tally) {
	for level, n := range result.Spread {
		tally.Count(countOfPowerLevel(level), n)
	}
	for _, notice := range s.sums.Notices() {
		tally.Notice(withKeys(notice))
	}
	if result.Check.Targets > 0 {
		tally.Count(countChecked, result.Check.Targets)
		tally.Raise(worstError, result.Check.WorstError)
	}
	if result.Check.Tightened {
		tally.Count(countTightened, 1)
	}
}

func (p *problem) Account(tally tile.Tally, log *notes.Log) map[string]int {
	causes := method.Account(tally, log)
	if n := tally.Counts[countChecked]; n > 0 {
		log.Noticef("far points were summed in bulk: the worst error among %s checked is %.2g of the range, with a tolerance of %g",
			spelling.Count(n, "target"), tally.Maxima[worstError], p.Tolerance)
	}
	if n := tally.Counts[countTightened]; n > 0 {
		log.Noticef("%s over the tolerance at first, and summed again more finely", spelling.Count(n, "tile"))
	}
	p.accountForPowers(tally, log)
	return causes
}

func (p *problem) accountForPowers(tally tile.Tally, log *notes.Log) {
	var spread aidw.Spread
	total := 0
	for level := range spread {
		spread[level] = tally.Counts[countOfPowerLevel(level)]
		total += spread[level]
	}
	if total == 0 {
		return
	}
	alphas := p.Options.Alphas
	if alphas == nil {
		alphas = aidw.DefaultAlphas()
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
	log.Noticef("adaptive powers: %s", strings.Join(shares, ", "))
	for level, cure := range map[int]string{0: "lower idw.r_min or idw.r_max, or raise idw.k", len(alphas): "raise idw.r_max, or lower idw.k"} {
		if 10*spread[level] > 9*total {
			log.Warnf("the adaptive power is saturated at %g for over 90%% of the targets, which makes this plain IDW; %s", alphas[min(level, len(alphas)-1)], cure)
		}
	}
}
