package choose

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/steps/fitting"
)

func withTransform(keys config.Model, kind transform.Kind) config.Model {
	keys.Transform = string(kind)
	if kind == transform.None {
		keys.Offset = 0 // a job may not give one without a transform
	}
	return keys
}

// leastTransformGain is the share of the CRPS that a transform must save.
const leastTransformGain = 0.01

// chooseTransform tests a quick fit on each scale, and starts from none.
func (t *test) chooseTransform(ctx context.Context) (transform.Kind, error) {
	kinds := append([]transform.Kind{transform.None}, t.transforms()...)
	if len(kinds) == 1 {
		return transform.None, nil
	}
	var plain, best *tested
	for _, kind := range kinds {
		job := *t.Job
		job.Model = withTransform(job.Model, kind)
		proposed, err := fitting.Propose(ctx, t.Session, &job, t.Data, t.set, true)
		if err != nil {
			return "", err
		}
		rival, err := t.run(ctx, proposed)
		if err == nil && t.isCheap() && choosesSpread(t.Job) {
			rival, err = t.chooseSpread(ctx, rival, beyondChance) // a scale may suit only where the errors' size may vary
		}
		if err != nil {
			return "", err
		}
		if plain == nil {
			plain, best = rival, rival
			continue
		}
		// A table is fitted to the values that test it, so it must do more than edge past a formula.
		isBetter := best == plain || rival.gainOver(best.losses).Mean > 0
		if kind == transform.NormalScore {
			isBetter = rival.clearlyBeats(best.losses, leastTransformGain)
		}
		if isBetter && rival.clearlyBeats(plain.losses, leastTransformGain) {
			best = rival
		}
	}
	return transform.Kind(best.Keys.Transform), nil
}

// transforms lists the transforms worth a trial: none for few or nearly symmetric values.
func (t *test) transforms() (kinds []transform.Kind) {
	set, offset := t.set, t.Job.Model.Offset
	const fewest, plainlySkewed, stillSkewed, spiked = 30, 0.5, 1.5, 2.0
	sample := fitting.SortedSample(set.Values[0])
	skew := trimmedSkew(sample)
	// A few spikes in otherwise symmetric data harm a map less under a transform.
	if whole := stat.Skew(sample, nil); whole > spiked {
		skew = whole
	}
	if len(slices.Compact(slices.Clone(sample))) < fewest/3 || len(sample) < fewest || !(math.Abs(skew) > plainlySkewed) {
		return nil
	}
	// The other parts of the data may have to share the transform.
	least := math.Inf(1)
	for _, part := range t.Data.Sets {
		for i, layer := range part.Layers {
			if t.Job.Fit.Shared || slices.Contains(set.Layers, layer) {
				least = min(least, slices.Min(part.Values[i])+offset)
			}
		}
	}
	if skew < 0 || least < 0 {
		return []transform.Kind{transform.NormalScore}
	}
	kinds = []transform.Kind{transform.Sqrt}
	if least > 0 {
		kinds = append(kinds, transform.Log)
	}
	strongest := transform.Transform{Kind: kinds[len(kinds)-1], Offset: offset}
	wet := slices.DeleteFunc(sample, func(value float64) bool { return value == 0 }) // no transform spreads out a mass at 0
	if t.isCheap() || trimmedSkew(strongest.Scores(wet)) > stillSkewed {
		kinds = append(kinds, transform.NormalScore)
	}
	return kinds
}

// trimmedSkew is the skewness of sorted values without their extremes, which may be blunders.
func trimmedSkew(sorted []float64) float64 {
	trim := min(1+len(sorted)/200, len(sorted)/4)
	return stat.Skew(sorted[trim:len(sorted)-trim], nil)
}
