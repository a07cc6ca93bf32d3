package choose

import (
	"cmp"

	"github.com/krigo/krigo/config"
)

// isUntuned reports a model without structures, whose scale is therefore still open. Classes have no scale.
func isUntuned(job *config.Job) bool {
	keys := &job.Model
	return !job.Data.Categorical && len(keys.Space)+len(keys.Time)+len(keys.Joint) == 0 && keys.K1 == 0
}

// choosesTransform reports whether the job leaves the transform to the fit. A known mean is on a given scale. A job
// that steers the sample variogram means that of its own values.
func choosesTransform(job *config.Job) bool {
	fit := &job.Fit
	steers := fit.Cutoff > 0 || fit.Bins > 0 || len(fit.Lags) > 0 || cmp.Or(fit.Method, "auto") != "auto"
	return isUntuned(job) && !steers && job.Model.Transform == "" && job.Model.Mean == nil
}

// choosesSpread reports whether the job leaves the spread to the fit. Simulated fields have the model's own.
func choosesSpread(job *config.Job) bool {
	return isUntuned(job) && job.Model.Spread == "" && job.Method != "simulation"
}
