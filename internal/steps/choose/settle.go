package choose

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/cycle"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// settle implements fitting.Settle.
func (s Study) settle(ctx context.Context, job *config.Job, set *stdom.Set) (*fitting.Layer, error) {
	if given := job.GivenModel(set.Timed); given.Validate() == nil || job.Data.Categorical { // one rare class says nothing of the map
		return fitting.Propose(ctx, s.Session, job, s.Data, set, false)
	}
	s.Job = new(*job)
	t, keys := s.newTest(set), &s.Job.Model
	var chosen []string
	if isUntuned(job) && keys.Cycle == "" {
		if keys.Cycle = s.cycleOf(set); keys.Cycle != "" {
			chosen = append(chosen, fmt.Sprintf("model.cycle = %q", keys.Cycle))
		}
	}
	if choosesTransform(job) {
		kind, err := t.chooseTransform(ctx)
		if err != nil {
			return nil, err
		}
		*keys = withTransform(*keys, kind)
		chosen = append(chosen, fmt.Sprintf("model.transform = %q", kind))
	}
	best, err := t.chooseModel(ctx)
	if err != nil {
		return nil, err
	}
	if choosesSpread(job) {
		standardErrors := float64(beyondChance)
		if set.HasSeries() {
			standardErrors = 0 // a series measures its own spread so well that a needless one costs little
		}
		if best, err = t.chooseSpread(ctx, best, standardErrors); err != nil {
			return nil, err
		}
		chosen = append(chosen, fmt.Sprintf("model.spread = %q", best.Keys.Spread))
	}
	best.Chosen = chosen
	t.conclude(best)
	return best.Layer, nil
}

// cycleOf names the cycles that repeat in the first layer, or nothing.
func (s Study) cycleOf(set *stdom.Set) string {
	if !set.Timed || !s.Data.Clock.Dated() {
		return ""
	}
	repeats := func(name string) bool { return cycle.Repeats(set, set.Values[0], fitting.Periods(s.Data, name)[0]) }
	switch daily, yearly := repeats("daily"), repeats("yearly"); {
	case daily && yearly:
		return "both"
	case daily:
		return "daily"
	case yearly:
		return "yearly"
	}
	return ""
}

// chooseModel tests the best model of each kind that the likelihood proposes.
func (t *test) chooseModel(ctx context.Context) (*tested, error) {
	proposed, err := fitting.Propose(ctx, t.Session, t.Job, t.Data, t.set, false)
	if err != nil {
		return nil, err
	}
	var best *tested
	for _, rank := range finalists(proposed, t.set) {
		rival, err := t.run(ctx, proposed.Rival(rank))
		if err != nil {
			return nil, err
		}
		if best == nil || rival.clearlyBeats(best.losses, t.leastGainOver(&best.Model, &rival.Model)) {
			best = rival
		}
	}
	if name := best.Ranking[0].Name; name != proposed.Ranking[0].Name {
		best.Notices = append(slices.Clone(best.Notices), fmt.Sprintf("took the model %q, which does as well on held-out values as %q, the likeliest, or better",
			name, proposed.Ranking[0].Name))
	}
	return best, nil
}

// finalists lists the rank of the likeliest model of each kind, the plainer side first. Kinds differ in what the
// likelihood's near neighbours hardly show: how many scales there are, whether a direction holds at the
// scale of the gaps, and whether space and time are one distance.
func finalists(proposed *fitting.Layer, set *stdom.Set) (ranks []int) {
	const most = 3
	type kind struct {
		structures        int
		isRound, isMetric bool
		isOnlyMetric      bool
	}
	seen := map[kind]bool{}
	for rank, c := range proposed.Ranking {
		own := kind{isMetric: len(c.Model.Joint) > 0, isOnlyMetric: c.Model.Type == model.Metric && !set.HasSeries()}
		if !set.Timed {
			own.structures, own.isRound = len(c.Model.Space), c.Model.Space[0].Ratio == 0 || c.Model.Space[0].Ratio == 1
		}
		if !seen[own] && len(ranks) < most && (rank == 0 || proposed.Method == stvmfm.Auto) {
			place := len(ranks)
			if own.isOnlyMetric {
				place = 0 // it has the fewest parameters
			}
			seen[own], ranks = true, slices.Insert(ranks, place, rank)
		}
	}
	if set.HasSeries() && len(proposed.Model.Joint) > 0 {
		slices.Reverse(ranks)
	}
	return ranks
}

// leastGainOver is the share of the CRPS that a rival must save. A metric term makes stations far slower to krige.
func (t *test) leastGainOver(plain, rival *model.Model) float64 {
	if t.set.HasSeries() && len(rival.Joint) > len(plain.Joint) {
		return 0.03
	}
	return 0
}

// chooseSpread starts from a constant one. The width of an interval hardly shows in the CRPS: a local spread gains 2%
// where half a simulated field has twice the noise of the rest, and loses 0.5% where the noise is even.
func (t *test) chooseSpread(ctx context.Context, constant *tested, standardErrors float64) (*tested, error) {
	const leastGain = 0.005
	constant.Keys.Spread = fitting.ConstantSpread
	layer := *constant.Layer
	layer.Keys.Spread = fitting.LocalSpread
	local, err := t.run(ctx, &layer)
	if err != nil || !local.beats(constant.losses, leastGain, standardErrors) {
		return constant, err
	}
	return local, nil
}

// conclude widens intervals that the test found too narrow, and exposes a useless map.
func (t *test) conclude(best *tested) {
	if !best.beatsTheMean {
		var names []string
		for _, layer := range t.set.Layers {
			names = append(names, t.Data.Layers[layer].Name)
		}
		t.Log.Warn(fitting.NoBetterThanTheMean(names...))
	}
	if !isUntuned(t.Job) || t.Job.Model.VarianceScale+t.Job.Model.ExtraVariance != 0 || t.Job.Method == "simulation" {
		return
	}
	if best.LineVariance > 0 {
		// A smooth map keeps the errors of the lines on both sides, and a new measurement brings its own.
		best.Keys.ExtraVariance = 3 * best.LineVariance
		best.Notices = append(slices.Clone(best.Notices), fmt.Sprintf("each survey line may be off by about %.2g on the model's scale, which no test "+
			"along the lines would show, so the variance allows for it; model.extra_variance = %.2g", math.Sqrt(best.LineVariance), best.Keys.ExtraVariance))
	}
	scale, inside := best.calibration()
	reason := fmt.Sprintf("at the map's distances from the data, the model's 95%% intervals held %.0f%% of the held-out values", 100*inside)
	if optimism, places := t.optimism(); optimism > scale {
		scale, reason = optimism, fmt.Sprintf("a model that is fitted to only %d places promises too much between them", places)
	}
	if scale > 1 {
		best.Keys.VarianceScale = scale
		best.Notices = append(slices.Clone(best.Notices), fmt.Sprintf("%s, so its variance is widened; model.variance_scale = %g", reason, scale))
	}
}

// optimism is how much larger the variance at a new place is than at the few stations or holes to which the model's
// spatial parameters were fitted: Akaike's final prediction error. It is 1 where that is negligible.
func (t *test) optimism() (factor float64, places int) {
	const parameters, negligible = 4, 1.15
	switch leave := t.heldOut.Leave; {
	case !leave.Stations && !leave.Area:
		return 1, 0
	case t.set.HasSeries():
		places = len(t.set.X)
	case t.set.Z != nil && t.set.ID != nil:
		places = len(slices.Compact(slices.Sorted(slices.Values(t.set.ID))))
	}
	count := max(float64(places), 2*parameters)
	factor = (count + parameters) / (count - parameters)
	if places == 0 || 2*places > t.set.Len() || factor < negligible {
		return 1, places
	}
	return math.Round(100*factor) / 100, places
}
