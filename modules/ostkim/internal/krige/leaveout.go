package krige

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
)

// LeaveOneOut predicts the field at each observation from all the others, with one factorisation (Dubrule 1983).
func (k *Kriger) LeaveOneOut(ctx context.Context) (*Result, error) {
	all := indices.Below(k.set.Len())
	t, result, outcome := k.newTile(k.set.AsTargets(all)), &Result{}, unsolved
	solve := func(l *largeSystem) error {
		outcome = l.outcome
		if outcome != solved {
			return nil
		}
		diagonal, err := l.inverseDiagonal(ctx, all[:l.Positive])
		if err != nil {
			return err
		}
		if l.dense != nil && k.isSingle() && l.noiseHidesVariance(diagonal) {
			outcome = unsolved
			return nil
		}
		result.Singular = t.leaveOut(l.system, diagonal)
		return nil
	}
	if k.device != nil {
		if err := k.largeOnDevice.use(ctx, request{neighbourhood: all}, solve); err != nil {
			return nil, err
		}
	}
	if outcome == unsolved {
		if err := k.largeOnHost.use(ctx, request{neighbourhood: all}, solve); err != nil {
			return nil, err
		}
		if k.device != nil && outcome == solved {
			result.Redone = len(all)
		}
	}
	if outcome == singular {
		t.blank(all)
		result.Singular = len(all)
	}
	t.finish(result)
	return result, nil
}

// noiseHidesVariance reports whether single precision loses a variance in taking the noise from it.
func (s *system) noiseHidesVariance(diagonal []float64) bool {
	for i, noise := range s.noise {
		if noise*diagonal[i] > 0.98 {
			return true
		}
	}
	return false
}

// leaveOut fills the rows from the inverse's diagonal. It counts the observations that the drift cannot do without.
func (t *tile) leaveOut(s *system, diagonal []float64) (needed int) {
	greatest := slices.Max(s.toReference)
	for i := s.knownMeans(); i < len(diagonal); i++ {
		observation, d := s.observations[i], diagonal[i]
		if !(d*(greatest+s.noise[i]) > 1e-9) {
			t.blank([]int32{observation})
			needed++
			continue
		}
		for column := range t.columns() {
			t.rows[column][observation] = s.value(column, i) + s.weightOf(column, i)/d
		}
		if t.options.Variance {
			t.rows[t.columns()][observation] = 1/d - s.noise[i]
		}
	}
	return needed
}

// inverseDiagonal has one entry an observation. The reference's is the sum of the inverse over the increments.
func (l *largeSystem) inverseDiagonal(ctx context.Context, rows []int32) ([]float64, error) {
	ones := make([]float64, l.size())
	for i := range l.Positive {
		ones[i] = 1
	}
	l.Forward([][]float64{ones}, 0, l.size())
	diagonal := make([]float64, 1+len(rows))
	diagonal[0] = l.Quadratic(ones)
	if l.dense == nil {
		return diagonal, parallel.Chunks(ctx, len(rows), 4, func(from, to int) {
			units := indices.Matrix(to-from, l.size())
			for i, unit := range units {
				unit[from+i] = 1
			}
			l.Forward(units, from, l.size())
			for i, unit := range units {
				diagonal[1+from+i] = l.Quadratic(unit)
			}
		})
	}
	d := l.device
	b := d.session.Batch(ctx)
	defer b.Release()
	results := b.Alloc(len(rows) * d.session.RealSize())
	d.variance(b, l, varianceJob{end: len(rows), unit: true, budget: d.budget()},
		[]any{d.model, d.tables, len(rows), 0, host.Upload(b, rows), (*host.Buffer)(nil), results})
	b.ReadReals(results, diagonal[1:])
	for i := range rows {
		diagonal[1+i] = -diagonal[1+i]
	}
	return diagonal, b.Err()
}
