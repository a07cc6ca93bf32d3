package panel

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
)

// slabTimes is the most times that a slab has.
const slabTimes = 64

// slab is all that a window needs at some times, whatever the places.
type slab struct {
	// duals has a row for each table of coefficients and each time, and acts on a workspace's semivariances.
	duals *mat.Dense
	// explained has a row for each time. Times the squared covariances in the modes of space, it gives the variance
	// that a full table explains.
	explained *mat.Dense
	roots     []*gapRoot // by time
}

func (s *slab) Bytes() int {
	bytes := bytesOf(s.duals, s.explained)
	for _, root := range s.roots {
		bytes += root.Bytes()
	}
	return bytes
}

func (w *window) slab(ctx context.Context, times []float64) (*slab, error) {
	return w.slabs.Get(ctx, keyOf([]float64{float64(w.number)}, times), func() (*slab, error) { return w.newSlab(ctx, times) })
}

func (w *window) newSlab(ctx context.Context, times []float64) (*slab, error) {
	covariances := w.timeCovariances(times)
	weights := w.timeWeights(times, covariances)
	var duals []*mat.Dense
	for _, coefficients := range w.coefficients {
		duals = append(duals, product(weights, coefficients))
	}
	s := &slab{duals: onSemivariances(w.covariance.spaceSill, duals...)}
	w.shiftForecasts(s.duals, times)
	if !w.options.Variance {
		return s, nil
	}
	return s, w.addVariance(ctx, s, times, covariances, weights)
}

func (w *window) addVariance(ctx context.Context, s *slab, at []float64, covariances, weights *mat.Dense) error {
	times := len(at)
	floors, byBand := make([]float64, times), []*mat.Dense{weights}
	if w.q.noise == 0 {
		s.explained = mat.NewDense(times, len(w.stations), nil)
		for i := range times {
			inTime := floats.Dot(covariances.RawRowView(i), weights.RawRowView(i))
			floats.AddConst(inTime, s.explained.RawRowView(i))
			floors[i] = w.covariance.timeSill - inTime
		}
	} else {
		var squares mat.Dense
		squares.MulElem(weights, weights)
		s.explained = product(&squares, w.q.damping)
		weights, byBand = w.typicalWeights(weights), nil
		for _, inTime := range w.bands.inTime {
			byBand = append(byBand, product(covariances, inTime))
		}
	}
	s.roots = make([]*gapRoot, times)
	failures := make([]error, times+1)
	failures[times] = parallel.Chunks(ctx, times, 1, func(i, _ int) {
		var rows [][]float64
		for _, band := range byBand {
			rows = append(rows, band.RawRowView(i))
		}
		s.roots[i], failures[i] = w.newGapRoot(at[i], weights.RawRowView(i), rows, floors[i])
	})
	return cmp.Or(failures...)
}

// typicalWeights turns covariances in the modes of time into the weights that a target at a station gives that
// station's noisy series, on average over the stations.
func (w *window) typicalWeights(inModes *mat.Dense) *mat.Dense {
	gains := make([]float64, len(w.times))
	for mode := range gains {
		gains[mode] = floats.Dot(w.q.damping.RawRowView(mode), w.q.space.eigenvalues) / float64(len(w.stations))
	}
	var scaled mat.Dense
	scaled.Apply(func(_, mode int, v float64) float64 { return v * gains[mode] }, inModes)
	return product(&scaled, w.q.time.modes)
}
