package transform

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestABlockIsTheMeanOfItsPoints(t *testing.T) {
	const blocks, score, variance, within = 4000, 0.6, 0.2, 0.5
	k := Kriged{Mean: []float64{score, math.NaN()}, Variance: []float64{variance, math.NaN()}, Within: []float64{within, within}}
	for _, e := range examples()[2:] {
		transform := must(t, e.kind, e.offset, e.values)
		random, points := rand.New(rand.NewPCG(3, 4)), trapezoidRule(16)
		means := make([]float64, blocks)
		for i := range means {
			own := score + math.Sqrt(variance)*random.NormFloat64()
			for _, point := range points {
				means[i] += point.weight * transform.Value(own+math.Sqrt(within)*point.z)
			}
		}
		slices.Sort(means)
		wantMean, deviation := stat.MeanStdDev(means, nil)
		d := transform.Back(Unbounded).Of(k)
		mean, gotVariance := d.Moments()
		near(t, e.name+": the mean", mean[0], wantMean, 0.05*deviation)
		near(t, e.name+": the deviation", math.Sqrt(gotVariance[0]), deviation, 0.05*deviation)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			quantiles := d.Quantile(p)
			near(t, e.name+": the share below a quantile", stat.CDF(quantiles[0], stat.Empirical, means, nil), p, 0.02)
			exceeds := d.Exceeds(quantiles[0])
			near(t, e.name+": the chance of exceeding it", exceeds[0], 1-p, 1e-6)
			if !math.IsNaN(quantiles[1]) || !math.IsNaN(exceeds[1]) || !math.IsNaN(mean[1]) {
				t.Errorf("%s: a block without a value has %g, %g and %g", e.name, quantiles[1], exceeds[1], mean[1])
			}
		}
	}
}

// A smooth model with a vast sill has multipliers far larger than its kriging variance.
func TestNoCorrectionTakesTheMeanOutOfItsInterval(t *testing.T) {
	for _, e := range examples()[2:] {
		back := must(t, e.kind, e.offset, e.values).Back(Unbounded)
		for _, correction := range []float64{-1, -0.01, 0.01, 1} {
			d := back.Of(Kriged{Mean: []float64{1.5}, Variance: []float64{4e-4}, Correction: []float64{correction}})
			if mean, _ := d.Moments(); !(mean[0] >= d.Quantile(0.05)[0] && mean[0] <= d.Quantile(0.95)[0]) {
				t.Errorf("%s: a correction of %g gives a mean of %g, and an interval from %g to %g", e.name, correction, mean, d.Quantile(0.05), d.Quantile(0.95))
			}
		}
	}
}

func TestTheCRPSOfAClampedNormalIsItsQuantileLoss(t *testing.T) {
	back := Transform{Offset: 2, NonNegative: true, Ceiling: 1}.Back(Unbounded)
	for _, score := range []float64{1.5, 2.4, 3.2} {
		for _, observed := range []float64{-1, 0, 0.3, 1, 2} {
			got := back.Of(Kriged{Mean: []float64{score}, Variance: []float64{0.49}}).CRPS([]float64{observed})[0]
			near(t, "the CRPS", got, back.quantileLoss(score, 0.7, observed), 1e-3)
		}
	}
}
