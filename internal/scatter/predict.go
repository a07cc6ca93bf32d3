package scatter

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/boxtree"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/internal/vecchia"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// Predictor evaluates a Solution on one device.
type Predictor struct {
	*problem
	solution *Solution
	session  *host.Session
	resident *host.Batch // owns the buffers of the load

	deviceLoad      func() (*deviceLoad, error) // call it only after the solve
	ofSurvey, ofAll func() (*ostkim.Kriger, error)
	mutex           sync.Mutex // guards opened
	opened          []*ostkim.Kriger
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
	p.ofAll = sync.OnceValues(func() (*ostkim.Kriger, error) {
		return p.openKriger(s.set, s.model, ostkim.Options{Variance: o.Variance, Lognormal: o.Lognormal, Mean: o.Mean})
	})
	p.ofSurvey = sync.OnceValues(func() (*ostkim.Kriger, error) {
		return p.openKriger(s.survey().set, s.smooth, ostkim.Options{Variance: true, Block: o.Block, Mean: o.Mean})
	})
	return p, nil
}

func (p *Predictor) openKriger(set *stdom.Set, m model.Model, options ostkim.Options) (*ostkim.Kriger, error) {
	k, err := ostkim.New(p.session, set, m, options)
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
func (p *Predictor) Predict(ctx context.Context, targets *stdom.Targets) (*ostkim.Result, error) {
	if err := p.solution.Iterate(ctx); err != nil {
		return nil, err
	}
	d, places := p.solution.dual, vecchia.Places(targets)
	columns, err := p.krigeColumns(ctx, targets, places)
	if err != nil {
		return nil, err
	}
	result := &ostkim.Result{Predictions: columns[:len(d.scalings)]}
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
		floats.Scale(s.width, result.Predictions[layer])
		floats.AddConst(s.centre, result.Predictions[layer])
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
	if d.check.Redone && p.session != nil {
		result.Redone = len(places)
	}
	return result, nil
}

// krigeColumns predicts the field without its nugget. A block gets the mean over its points.
func (p *Predictor) krigeColumns(ctx context.Context, targets *stdom.Targets, places []variogram.Lag) ([][]float64, error) {
	const mostPoints = 1 << 19
	d := p.solution.dual
	columns, each := matrix(len(d.constants), len(places)), 1
	if p.options.Block {
		each = len(blockOffsets(targets, 0))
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

// blockOffsets lead from the centre of a target's block to its 4 by 4, or 4 by 4 by 4, points.
func blockOffsets(targets *stdom.Targets, target int) []variogram.Lag {
	offsets := []variogram.Lag{{}}
	for _, side := range []stdom.Points{targets.East, targets.North, targets.Up} {
		if side.Len() == 0 {
			continue
		}
		x, y, z := side.At(min(target, side.Len()-1))
		spread := make([]variogram.Lag, 0, 4*len(offsets))
		for _, step := range [...]float64{-0.375, -0.125, 0.125, 0.375} {
			for _, o := range offsets {
				spread = append(spread, variogram.Lag{o[0] + step*x, o[1] + step*y, o[2] + step*z})
			}
		}
		offsets = spread
	}
	return offsets
}

// blockPoints lists the points of the blocks of the targets from first on, whose centres are given.
func blockPoints(targets *stdom.Targets, first int, centres []variogram.Lag) (points []variogram.Lag) {
	for i, c := range centres {
		for _, o := range blockOffsets(targets, first+i) {
			points = append(points, variogram.Lag{c[0] + o[0], c[1] + o[1], c[2] + o[2], c[3]})
		}
	}
	return points
}

// sumAt returns each column's weighted semivariances, by slot of the targets.
func (p *Predictor) sumAt(ctx context.Context, targets *cloud) ([][]float64, error) {
	d := p.solution.dual
	pairs, sums := newPairs(targets, d.sources, d.accuracy), matrix(len(d.constants), len(targets.places))
	sum := p.sumOnDevice
	// Only weights that passed their check in single precision may be summed in it.
	solvedInSingle := p.solution.session != nil && p.solution.session.Precision == host.Single && !d.check.Redone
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

// honourObservations gives a target at an observation that observation's nugget. Its prediction is then the
// observation, less the share of the misfit that is measurement error.
func (p *Predictor) honourObservations(result *ostkim.Result, columns [][]float64, places []variogram.Lag) {
	d := p.solution.dual
	for i := range places {
		o := p.observationAt(&places[i])
		if o < 0 {
			continue
		}
		var share float64
		if p.noise[o] > p.nugget {
			share = 1 - p.nugget/p.noise[o]
		}
		row := p.tree.Order[o]
		var observed []float64
		for layer, s := range d.scalings {
			observed = append(observed, (p.set.Values[layer][row]-s.centre)/s.width)
		}
		var drift [][]float64
		for _, variable := range p.set.Drift {
			drift = append(drift, variable[row:row+1])
		}
		observed = append(observed, slices.Concat(d.regression.orthogonal(drift)...)...)
		observed = append(observed, 0) // for the multiplier
		for c, column := range columns {
			column[i] = observed[c] + share*(column[i]-observed[c])
		}
		if result.Variance != nil {
			result.Variance[i] = share * (share*(result.Variance[i]-p.nugget) + p.nugget)
		}
	}
}

// correction is half the variance that predictions without drift lack, against that of a point.
func (p *Predictor) correction(variance []float64, targets *stdom.Targets, multiplier []float64) []float64 {
	correction := floats.ScaleTo(make([]float64, len(variance)), 0.5, variance)
	if p.options.Block {
		lessWithin := slices.Repeat([]float64{-p.nugget}, len(variance))
		p.variogram.SubtractWithin(targets, lessWithin)
		floats.AddScaled(correction, -0.5, lessWithin)
	}
	if p.options.Mean == nil {
		floats.AddScaled(correction, p.greatest, multiplier)
	}
	return correction
}

// addDrift turns ordinary kriging into universal kriging, given the ordinary kriging of the drift variables.
func (p *Predictor) addDrift(result *ostkim.Result, targets *stdom.Targets, kriged [][]float64) {
	d := p.solution.dual
	if len(kriged) == 0 {
		return
	}
	shortfalls := d.regression.orthogonal(targets.Drift)
	for k, shortfall := range shortfalls {
		floats.Sub(shortfall, kriged[k])
		floats.AddConst(-d.constants[len(d.scalings)+k], kriged[k])
	}
	d.regression.adjust(result.Predictions, shortfalls)
	for i := range result.Variance {
		ofSlopes := d.regression.quadratic(shortfalls, shortfalls, i)
		result.Variance[i] += ofSlopes
		if result.Correction != nil {
			result.Correction[i] -= ofSlopes/2 + d.regression.quadratic(kriged, shortfalls, i)
		}
	}
}
