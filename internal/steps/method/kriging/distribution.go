package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/spread"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/stdom"
)

// distribution takes one layer's estimates from the model's scale to that of the data.
type distribution struct {
	set        *stdom.Set
	layer      int       // of the Dataset
	measured   []float64 // by observation
	noise      []float64 // by observation, on the model's scale: what its error has beside that of a new measurement
	modelNoise float64   // that of a new measurement
	scale      float64   // of the variance; 0 for none
	extra      float64   // added to the variance
	mostScaled float64   // the variance of the scores, beyond which no variance is scaled
	transform  *transform.Transform
	back       *transform.Back
	bounds     [2]float64
	variogram  *variogram.Variogram // nil under a linear transform
	spread     *spread.Local        // nil under a constant spread

	sane      [2]float64 // the estimates to believe, where the model is prone to wild ones
	plausible plausible
	dry       *dryTimes // nil unless the layer stays at 0 or above, and has times
}

// newDistribution serves the group's layer i. The Set has the values as measured, and bounds may be nil.
func newDistribution(set *stdom.Set, group *fitting.Group, i int, bounds []float64) *distribution {
	d := &distribution{set: set, layer: group.Layers[i], noise: group.Noise, modelNoise: group.Model.Noise, scale: group.VarianceScale, extra: group.ExtraVariance, transform: &group.Transforms[i]}
	d.measured = set.Values[slices.Index(set.Layers, d.layer)]
	d.bounds, d.sane = transform.Unbounded, transform.Unbounded
	copy(d.bounds[:], bounds)
	d.back, d.plausible = d.transform.Back(d.bounds), plausibleFor(d.measured, d.bounds)
	d.spread = group.Spread(set, i)
	if group.Nonlinear {
		d.variogram = variogram.Compile(&group.Model)
	}
	if d.scale != 0 {
		d.mostScaled = stat.PopVariance(group.Values[i], nil)
	}
	if set.Noise == nil && group.Model.TooSmooth() {
		low, high := d.transform.Score(slices.Min(d.measured)), d.transform.Score(slices.Max(d.measured))
		d.sane = [2]float64{low - (high-low)/2, high + (high-low)/2}
	}
	if set.Timed && d.transform.NonNegative {
		d.dry = newDryTimes(set, d.measured)
	}
	return d
}

func (d *distribution) kriged(e Estimate, tally *tile.Tally) transform.Kriged {
	tally.Count(method.CountWild, e.blankOutside(d.sane))
	return transform.Kriged{Mean: e.Prediction, Variance: e.variance, Correction: e.correction}
}

// ofMeasurement turns the distributions of the field into those of measurements that keep a share of the model's noise.
func (d *distribution) ofMeasurement(k transform.Kriged, share func(target int) float64) transform.Kriged {
	if d.modelNoise == 0 || k.Variance == nil {
		return k
	}
	k.Variance, k.Correction = slices.Clone(k.Variance), slices.Clone(k.Correction)
	for i := range k.Variance {
		k.Variance[i] += share(i) * d.modelNoise
		if k.Correction != nil {
			k.Correction[i] += share(i) * d.modelNoise / 2
		}
	}
	return k
}

// calibrated applies model.variance_scale and model.extra_variance. Far from the data the variance is that of the
// values themselves, which needs no scaling.
func (d *distribution) calibrated(k transform.Kriged) transform.Kriged {
	if k.Variance != nil && d.scale != 0 {
		factors := slices.Repeat([]float64{d.scale}, len(k.Variance))
		for i, variance := range k.Variance {
			if d.scale*variance > d.mostScaled {
				factors[i] = min(d.scale, max(1, d.mostScaled/variance))
			}
		}
		k = k.Scaled(factors)
	}
	if k.Variance != nil && d.extra != 0 {
		k.Variance = slices.Clone(k.Variance)
		floats.AddConst(d.extra, k.Variance)
	}
	return k
}

// fill sets the layer's fields, which are like the setting's Outputs.
func (d *distribution) fill(ctx context.Context, s *method.Setting, e Estimate, targets *situated, fields [][]float64, tally *tile.Tally) error {
	k := d.kriged(e, tally)
	if s.Block == nil {
		k = d.ofMeasurement(k, func(int) float64 { return 1 })
	} else if d.variogram != nil {
		k.Within = make([]float64, len(k.Mean))
		d.variogram.AddWithin(&targets.Targets, d.variogram.Unit, k.Within)
	}
	if d.spread != nil && k.Variance != nil {
		factors, err := d.spread.Factors(ctx, &targets.Targets, k.Variance, targets.atStations)
		if err != nil {
			return err
		}
		k = k.Scaled(factors)
	}
	k = d.calibrated(k)
	dry := d.dry.among(&targets.Targets)
	ofValues := d.back.Of(k)
	mean, variance := ofValues.Moments()
	for field, f := range s.FieldsOf(d.layer) {
		values := mean
		switch f.Kind {
		case output.Variance:
			values = variance
		case output.Quantile:
			values = ofValues.Quantile(f.Number)
		case output.Exceedance:
			values = ofValues.Exceeds(f.Number)
		}
		if f.Kind == output.Variance && dry != nil {
			values = slices.Clone(values) // other layers may share it, and not be dry
		}
		settle := func(target int, known float64) {
			if !math.IsNaN(k.Mean[target]) {
				values[target] = d.ofKnown(f, known)
			}
		}
		for _, target := range dry {
			settle(target, 0)
		}
		for _, h := range targets.hits {
			if d.modelNoise == 0 {
				settle(h.Target, d.measured[h.Observation])
			}
		}
		if d.transform.Positive && (f.Kind == output.Prediction || f.Kind == output.Quantile) {
			tally.Count(countHeld, floats.Count(func(value float64) bool { return value == 0 }, values))
		}
		fields[field] = values
	}
	d.plausible.count(mean, tally)
	return nil
}

// ofKnown is a field's entry for a value that is certain.
func (d *distribution) ofKnown(f output.Field, value float64) float64 {
	switch {
	case f.Kind == output.Prediction || f.Kind == output.Quantile:
		return value
	case f.Kind == output.Exceedance && min(max(value, d.bounds[0]), d.bounds[1]) > f.Number:
		return 1
	default:
		return 0
	}
}

// score records the estimates of the tested observations as layer i of a cross-validation. The prediction and the
// variance are those of a map. The intervals add the known errors, as they are tested against measurements.
func (d *distribution) score(ctx context.Context, session *host.Session, e Estimate, folds *method.Folds, out *method.LeftOut, i int) error {
	k := d.ofMeasurement(d.kriged(e, &out.Tally), func(j int) float64 { return d.set.NoiseShare(folds.Tested[j]) })
	hides := func(tested, other int32) bool { return folds.Of[tested] == folds.Of[other] }
	if d.spread != nil {
		factors, err := d.spread.LeaveOut(ctx, session, folds.Tested, k.Variance, hides)
		if err != nil {
			return err
		}
		k = k.Scaled(factors)
	}
	k = d.calibrated(k)
	mean, variance := d.back.Of(k).Moments()
	for j, o := range folds.Tested {
		if d.dry.without(o, hides) && !math.IsNaN(mean[j]) {
			k.Mean[j], k.Variance[j] = d.transform.Score(0), 0
			mean[j], variance[j] = 0, 0
		}
	}
	if d.noise != nil {
		k.Variance = floats.AddTo(make([]float64, len(k.Variance)), k.Variance, indices.Pick(d.noise, folds.Tested))
	}
	observed := indices.Pick(d.measured, folds.Tested)
	ofMeasurements := d.back.Of(k)
	crps := ofMeasurements.CRPS(observed)
	standardised, inside := ofMeasurements.Standardise(observed)
	for j, o := range folds.Tested {
		out.Prediction[i][o], out.Variance[i][o] = mean[j], variance[j]
		out.Score[i][o], out.Inside[i][o], out.CRPS[i][o] = standardised[j], inside[j], crps[j]
	}
	return nil
}
