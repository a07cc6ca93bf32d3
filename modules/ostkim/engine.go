package ostkim

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/internal/variogram"
)

// predictOnHost is the Go engine, for some of the tile's groups.
func (t *tile) predictOnHost(ctx context.Context, groups []int) error {
	for _, g := range groups {
		if !t.isLarge(g) {
			continue
		}
		err := t.large.use(ctx, t.Kriger, t.groups.Observations(g), true, func(l *largeSystem) error {
			if t.verdict[g] = l.verdict(host.Double); t.verdict[g] != sound {
				return nil
			}
			op, err := l.operatorFor(ctx, t.timeOf(g), len(t.groups.Targets(g)))
			if err == nil {
				err = t.applyOnHost(ctx, op, t.groups.Targets(g))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	small := slices.DeleteFunc(slices.Clone(groups), t.isLarge)
	return parallel.Chunks(ctx, len(small), 1+len(small)/256, func(from, to int) {
		for _, g := range small[from:to] {
			if t.predictSmall(ctx, g) != nil {
				return // only the context fails it, which Chunks reports
			}
		}
	})
}

func (t *tile) predictSmall(ctx context.Context, g int) error {
	s, members := t.newSystem(t.groups.Observations(g)), t.groups.Targets(g)
	if err := s.solveOnHost(ctx); err != nil {
		return err
	}
	if t.verdict[g] = s.verdict(host.Double); t.verdict[g] != sound {
		return nil
	}
	op := s.operator(t.timeOf(g))
	if op.worthRoot(len(members)) {
		if err := op.computeRoot(ctx); err != nil {
			return err
		}
	}
	return t.applyOnHost(ctx, op, members)
}

func (t *tile) applyOnHost(ctx context.Context, op *operator, members []int32) error {
	chunk := 4 * max(4, (1<<14)/len(op.observations))
	return parallel.Chunks(ctx, len(members), chunk, func(from, to int) {
		b, sides := make([]float64, op.entries()), [][]float64(nil)
		if t.options.Variance && op.root == nil {
			sides = matrix(min(4, to-from), op.size())
		}
		for four := range slices.Chunk(members[from:to], 4) {
			for i, target := range four {
				t.fillEntries(op, int(target), b)
				for column, weights := range op.entryWeights {
					t.rows[column][target] = floats.Dot(weights, b)
				}
				if t.options.Variance {
					t.rows[t.columns()][target] = 2*op.semivariance(b, 0) - squaredImage(op.root, b, 1) + squaredImage(op.relief, b, 0)
				}
				if sides != nil {
					op.side(b, sides[i])
				}
			}
			if sides != nil {
				op.forward(sides[:len(four)], 0, op.size())
				for i, target := range four {
					t.rows[t.columns()][target] -= op.quadratic(sides[i])
				}
			}
		}
	})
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
	x, y, z := t.targets.At(target)
	terms := b[t.firstTerm():]
	for i := range op.terms {
		p := &op.terms[i]
		d := lag{x - p[0], y - p[1], z - p[2], p[3]}
		if t.options.Block {
			sides := variogram.BlockOf(t.targets, target)
			terms[i] = t.variogram.MeanTerm(&sides, d)
		} else {
			terms[i] = t.variogram.Term(&d)
		}
	}
}
