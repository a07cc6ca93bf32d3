package scatter

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Predictor evaluates a Solution on one device.
type Predictor struct {
	*problem
	solution *Solution
	session  *host.Session
	resident *host.Batch // owns the buffers of the load

	deviceLoad           func() (*deviceLoad, error) // call it only after the solve
	ofAggregation, ofAll func() (*krige.Kriger, error)
	mutex                sync.Mutex // guards opened
	opened               []*krige.Kriger
}

// deviceLoad is the solved weights on a device.
type deviceLoad struct {
	*deviceSources
	weights []*host.Buffer
}

// Open returns a Predictor, which the caller must close.
func (s *Solution) Open(session *host.Session) (*Predictor, error) {
	p := &Predictor{problem: s.problem, solution: s, session: session}
	if session != nil {
		p.resident = session.Batch(context.Background())
	}
	p.deviceLoad = sync.OnceValues(func() (*deviceLoad, error) {
		sources, err := s.uploadSources(session, p.resident, s.dual.sources)
		if err != nil {
			return nil, err
		}
		l := &deviceLoad{sources, uploadWeights(p.resident, session, s.dual.load)}
		return l, p.resident.Err()
	})
	o := s.options
	p.ofAll = sync.OnceValues(func() (*krige.Kriger, error) {
		return p.openKriger(s.set, s.model, krige.Options{Variance: o.Variance, Lognormal: o.Lognormal, Mean: o.Mean})
	})
	p.ofAggregation = sync.OnceValues(func() (*krige.Kriger, error) {
		return p.openKriger(s.aggregation().set, s.smooth, krige.Options{Variance: true, Block: o.Block, Mean: o.Mean})
	})
	return p, nil
}

func (p *Predictor) openKriger(set *stdom.Set, m model.Model, options krige.Options) (*krige.Kriger, error) {
	k, err := krige.New(p.session, set, m, options)
	if err != nil {
		return nil, err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.opened = append(p.opened, k)
	return k, nil
}

// Close frees the device's memory.
func (p *Predictor) Close() {
	for _, k := range p.opened {
		k.Close()
	}
	if p.resident != nil {
		p.resident.Release()
	}
}

// Predict kriges some targets from all the observations.
func (p *Predictor) Predict(ctx context.Context, targets *stdom.Targets) (*krige.Result, error) {
	if err := p.solution.iterateOnce(ctx); err != nil {
		return nil, err
	}
	d, places := p.solution.dual, variogram.Places(targets)
	columns, err := p.krigeColumns(ctx, targets, places)
	if err != nil {
		return nil, err
	}
	result := &krige.Result{Predictions: columns[:len(d.scalings)]}
	if p.options.Variance {
		if err := p.addVariance(ctx, result, targets, places); err != nil {
			return nil, err
		}
	}
	if !p.options.Block {
		p.honourObservations(result, columns, places)
	}
	if p.options.Lognormal {
		result.Correction = p.correction(result.Variance, targets, columns[len(columns)-1])
	}
	p.addDrift(result, targets, columns[len(d.scalings):][:len(p.set.Drift)])
	for layer, s := range d.scalings {
		floats.Scale(s.Unit, result.Predictions[layer])
		floats.AddConst(s.Centre, result.Predictions[layer])
	}
	floats.Scale(p.variogram.Unit, result.Variance)
	floats.Scale(p.variogram.Unit, result.Correction)
	for i, variance := range result.Variance {
		if math.IsNaN(variance) {
			for _, layer := range result.Predictions {
				layer[i] = math.NaN()
			}
		}
	}
	if d.check.SolvedOnHost && p.session != nil {
		result.Redone = len(places)
	}
	return result, nil
}

// krigeColumns predicts the field without its nugget. A block gets the mean over its points.
func (p *Predictor) krigeColumns(ctx context.Context, targets *stdom.Targets, places []variogram.Lag) ([][]float64, error) {
	const mostPoints = 1 << 19
	d := p.solution.dual
	columns, each := indices.Matrix(len(d.constants), len(places)), 1
	if p.options.Block {
		each = len(blockPoints(targets, 0, []variogram.Lag{{}}))
	}
	for first := 0; first < len(places); first += mostPoints / each {
		points := places[first:min(first+mostPoints/each, len(places))]
		if p.options.Block {
			points = blockPoints(targets, first, points)
		}
		tree := boxtree.New(p.metric.Positions(points), minLeaf)
		sums, err := p.sumAt(ctx, newCloud(tree, indices.Pick(points, tree.Order), p.metric, d.accuracy))
		if err != nil {
			return nil, err
		}
		for c, column := range columns {
			for slot, point := range tree.Order {
				column[first+int(point)/each] += (d.constants[c] - sums[c][slot]) / float64(each)
			}
		}
	}
	return columns, nil
}

// blockPoints lists the points of the blocks of the targets from first on, whose centres are given.
func blockPoints(targets *stdom.Targets, first int, centres []variogram.Lag) (points []variogram.Lag) {
	for i, centre := range centres {
		block := variogram.BlockOf(targets, first+i)
		points = slices.AppendSeq(points, block.Points(centre))
	}
	return points
}

// sumAt returns each column's weighted semivariances, by slot of the targets.
func (p *Predictor) sumAt(ctx context.Context, targets *cloud) ([][]float64, error) {
	d := p.solution.dual
	pairs, sums := newPairs(targets, d.sources, d.accuracy), indices.Matrix(len(d.constants), len(targets.places))
	sum := p.sumOnDevice
	// Only weights that passed their check in single precision may be summed in it.
	solvedInSingle := p.solution.session != nil && p.solution.session.Precision == host.Single && !d.check.SolvedOnHost
	if p.session == nil || p.session.Precision == host.Single && !solvedInSingle {
		sum = p.sumOnHost
	}
	if err := sum(ctx, pairs, sums); err != nil {
		return nil, err
	}
	return sums, pairs.finish(ctx, p.variogram, d.load, sums)
}

func (p *Predictor) sumOnHost(ctx context.Context, pairs *pairs, sums [][]float64) error {
	return pairs.sumOnHost(ctx, p.variogram, p.solution.dual.load, sums)
}

func (p *Predictor) sumOnDevice(ctx context.Context, pairs *pairs, sums [][]float64) error {
	l, err := p.deviceLoad()
	if err != nil {
		return err
	}
	b := p.session.Batch(ctx)
	defer b.Release()
	onDevice := l.uploadPairs(b, pairs)
	if err := b.Err(); err != nil {
		return err
	}
	return onDevice.sum(ctx, l.weights, sums)
}
