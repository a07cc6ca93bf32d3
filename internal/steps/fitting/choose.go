package fitting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/preview"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/modules/stdom"
)

// isUntuned reports a model without structures, whose scale is therefore still open. Classes have no scale.
func isUntuned(job *config.Job) bool {
	keys := &job.Model
	return !job.Data.Categorical && len(keys.Space)+len(keys.Time)+len(keys.Joint) == 0 && keys.K1 == 0
}

// choosesTransform reports whether the job leaves the transform to the fit. A known mean is on a given scale, and a
// block's mean does not survive a transform. A job that steers the sample variogram means that of its own values.
func choosesTransform(job *config.Job) bool {
	fit := &job.Fit
	steers := fit.Cutoff > 0 || fit.Bins > 0 || len(fit.Lags) > 0 || cmp.Or(fit.Method, "auto") != "auto"
	return isUntuned(job) && !steers && job.Model.Transform == "" && job.Model.Mean == nil && len(job.Target.Block) == 0
}

// choosesSpread reports whether the job leaves the spread to the fit. Simulated fields have the model's own.
func choosesSpread(job *config.Job) bool {
	return isUntuned(job) && job.Model.Spread == "" && job.Method != "simulation"
}

// ChooseTransform is the choice that New makes for an untuned job, for the first of the data's Sets.
func ChooseTransform(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset) (transform.Kind, error) {
	return (&Fit{job: job, data: data}).chooseTransform(ctx, session, job, data.Sets[0])
}

// chooseTransform compares quick fits by their CRPS on the original scale. It starts from none, and takes a
// transform only on clear evidence.
func (f *Fit) chooseTransform(ctx context.Context, session *host.Session, job *config.Job, set *stdom.Set) (transform.Kind, error) {
	candidates := f.candidates(set, job.Model.Offset)
	if candidates == nil {
		return transform.None, nil
	}
	kinds := append([]transform.Kind{transform.None}, candidates...)
	trials := make([]*losses, len(kinds))
	group, ctx := errgroup.WithContext(ctx)
	for i, kind := range kinds {
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			trials[i], err = f.lossesUnder(ctx, session, job, set, kind)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return "", err
	}
	plain := trials[0]
	choice, best := transform.None, plain
	for i, kind := range candidates {
		tried := trials[1+i]
		isBetter := tried.clearlyBeats(plain, barOfTransform) && tried.meanCRPS() < best.meanCRPS()
		if kind == transform.NormalScore && choice != transform.None {
			// A table is fitted to the values that test it, so it must do more than edge past a formula.
			isBetter = isBetter && tried.clearlyBeats(best, barOfTransform) && tried.meanSquare() <= best.meanSquare()
		}
		if isBetter {
			choice, best = kind, tried
		}
	}
	return choice, nil
}

// candidates lists the transforms worth a trial: none for few or nearly symmetric values.
func (f *Fit) candidates(set *stdom.Set, offset float64) (kinds []transform.Kind) {
	const fewest, plainlySkewed, stillSkewed, spiked = 30, 0.5, 1.5, 2.0
	sample := sortedSample(set.Values[0])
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
	for _, part := range f.data.Sets {
		for i, layer := range part.Layers {
			if f.job.Fit.Shared || slices.Contains(set.Layers, layer) {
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
	if trimmedSkew(strongest.Scores(wet)) > stillSkewed {
		kinds = append(kinds, transform.NormalScore)
	}
	return kinds
}

// sortedSample steps by the golden ratio, which does not fall in with the rows or times of regular data.
func sortedSample(values []float64) []float64 {
	const most = 20_000
	sample := slices.Clone(values[:min(len(values), most)])
	for i := 0; len(values) > most && i < most; i++ {
		_, share := math.Modf(float64(i) * math.Phi)
		sample[i] = values[int(share*float64(len(values)))]
	}
	slices.Sort(sample)
	return sample
}

// trimmedSkew is the skewness of sorted values without their extremes, which may be blunders.
func trimmedSkew(sorted []float64) float64 {
	trim := min(1+len(sorted)/200, len(sorted)/4)
	return stat.Skew(sorted[trim:len(sorted)-trim], nil)
}

// lossesUnder cross-validates a quick fit on the scale of a transform.
func (f *Fit) lossesUnder(ctx context.Context, session *host.Session, job *config.Job, set *stdom.Set, kind transform.Kind) (*losses, error) {
	trial := *job
	trial.Model.Transform = string(kind)
	group, err := f.transformed(&trial, set)
	if err != nil {
		return nil, err
	}
	left, err := preview.Run(ctx, session, group.Of(set))
	if err != nil {
		return nil, Locate(job, err)
	}
	l := &losses{}
	for i, t := range group.Transforms {
		l.add(t, transform.Kriged{Mean: left.Prediction[i], Variance: left.Variance}, indices.Pick(set.Values[i], left.Observations))
	}
	return l, nil
}
