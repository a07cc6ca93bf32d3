package krige

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// hostWorker is the memory that one goroutine reuses from system to system.
type hostWorker struct {
	system   system
	operator operator
	pairs    pairTable
	entries  []float64    // b of an operator
	sides    [4][]float64 // u of as many targets
}

// predictOnHost is the Go engine, for some of the tile's groups.
func (t *tile) predictOnHost(ctx context.Context, groups []int) error {
	small := make([]int, 0, len(groups))
	for _, g := range groups {
		if !t.isLarge(g) {
			small = append(small, g)
			continue
		}
		err := t.largeOnHost.use(ctx, t.requestOf(g), func(l *largeSystem) error {
			t.verdict[g] = l.outcome
			if l.outcome != solved {
				return nil
			}
			return t.applyOnAllCores(ctx, l.operator, t.groups.Targets(g))
		})
		if err != nil {
			return err
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	err := parallel.Chunks(ctx, len(small), 1+len(small)/256, func(from, to int) {
		w := t.workers.Get().(*hostWorker)
		for _, g := range small[from:to] {
			if err := t.predictSmall(ctx, w, g); err != nil {
				stop(err)
				return
			}
		}
		t.workers.Put(w)
	})
	return cmp.Or(context.Cause(ctx), err)
}

func (t *tile) predictSmall(ctx context.Context, w *hostWorker, g int) error {
	s, op, members := &w.system, &w.operator, t.groups.Targets(g)
	s.load(t.groups.Observations(g))
	w.pairs.fill(s)
	if err := s.solveFilled(ctx); err != nil {
		return err
	}
	t.verdict[g] = s.verdict(host.Double)
	if t.verdict[g] != solved {
		return nil
	}
	op.load(s, t.timeOf(g))
	if op.worthRoot(len(members)) {
		if err := op.computeRoot(ctx); err != nil {
			return err
		}
	}
	if len(members) > op.targetsAtOnce() {
		return t.applyOnAllCores(ctx, op, members)
	}
	t.apply(w, op, members)
	return nil
}

// targetsAtOnce is enough work to repay handing it to another core.
func (op *operator) targetsAtOnce() int { return 4 * max(4, (1<<14)/len(op.observations)) }

func (t *tile) applyOnAllCores(ctx context.Context, op *operator, members []int32) error {
	return parallel.Chunks(ctx, len(members), op.targetsAtOnce(), func(from, to int) {
		w := t.workers.Get().(*hostWorker)
		t.apply(w, op, members[from:to])
		t.workers.Put(w)
	})
}

// apply writes the rows of some targets.
func (t *tile) apply(w *hostWorker, op *operator, members []int32) {
	w.entries = indices.Resized(w.entries, op.entries())
	b, needsFactor := w.entries, t.options.Variance && op.root == nil
	for ; len(members) > 0; members = members[min(4, len(members)):] {
		four := members[:min(4, len(members))]
		for i, target := range four {
			t.fillEntries(op, int(target), b)
			for column, weights := range op.entryWeights {
				t.rows[column][target] = floats.Dot(weights, b)
			}
			if t.options.Variance {
				t.rows[t.columns()][target] = 2*op.semivariance(b, 0) - squaredImage(op.root, b, 1) + squaredImage(op.driftCorrection, b, 0)
			}
			if needsFactor {
				w.sides[i] = indices.Resized(w.sides[i], op.size())
				op.side(b, w.sides[i])
			}
		}
		if needsFactor {
			op.Forward(w.sides[:len(four)], 0, op.size())
			for i, target := range four {
				t.rows[t.columns()][target] -= op.Quadratic(w.sides[i])
			}
		}
	}
}

// squaredImage is |m b|², where row i of m is 0 before entry i*slope.
func squaredImage(m [][]float64, b []float64, slope int) (sum float64) {
	for i, row := range m {
		v := floats.Dot(row[i*slope:], b[i*slope:])
		sum += v * v
	}
	return sum
}

func (t *tile) fillEntries(op *operator, target int, b []float64) {
	b[0] = 1
	for d, drift := range t.drift {
		b[1+d] = drift[target] - op.drift[d][0]
	}
	var place lag
	place[0], place[1], place[2] = t.targets.At(target)
	if t.options.Block {
		block := variogram.BlockOf(t.targets, target)
		t.variogram.MeanTerms(b[t.firstTerm():], &block, &place, op.terms)
	} else {
		t.variogram.Terms(b[t.firstTerm():], &place, op.terms)
	}
}
