package fitting

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/steps/spread"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// trial is what a quick cross-validation shows of a fitted model.
type trial struct {
	localIsBetter bool
	beatsTheMean  bool
}

// try tests the first few layers of a group that share a model, without its outliers. It tests a local spread only
// where asked, since that takes longest.
func try(ctx context.Context, set *stdom.Set, group *Group, fitted *stvmfm.Result, withLocal bool) (trial, error) {
	const mostLayers = 3
	var constant, local losses
	var ownSquares, meanSquares float64
	var tested int
	for i, t := range group.Transforms[:min(len(group.Transforms), mostLayers)] {
		tried, err := spread.Try(ctx, group.Of(set).Layer(i), fitted.Model, fitted.Outliers)
		if err != nil {
			return trial{}, err
		}
		if withLocal {
			factors, err := tried.Factors(ctx)
			if err != nil {
				return trial{}, err
			}
			observed := indices.Pick(set.Values[i], tried.Observations)
			kriged := transform.Kriged{Mean: tried.Mean, Variance: tried.Variance}
			constant.add(t, kriged, observed)
			local.add(t, kriged.Scaled(factors), observed)
		}
		tested += len(tried.Observations)
		scores := indices.Pick(group.Values[i], tried.Observations)
		mean, n := stat.Mean(scores, nil), float64(len(scores))
		for j, score := range scores {
			own := score - tried.Mean[j]
			ofMean := (score - mean) * n / (n - 1) // the mean, too, must do without the value
			ownSquares += own * own
			meanSquares += ofMean * ofMean
		}
	}
	const fewest = 20
	return trial{
		localIsBetter: withLocal && tested >= fewest && local.clearlyBeats(&constant, barOfSpread),
		beatsTheMean:  tested < fewest || meanSquares == 0 || ownSquares < meanSquares,
	}, nil
}
