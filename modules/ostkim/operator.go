package ostkim

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/parallel"
)

// operator is a system as the targets of one time see it. Their right-hand side is u = B b, where b holds 1, the
// drift less the reference's, and one semivariance a term. A term is a station where the model collapses, so a
// target costs the same however long the time window. Otherwise a term is an observation.
type operator struct {
	*system
	time          float64
	terms         []lag // their places, with times counted from the targets'
	termOf        []int // by observation
	scale, offset []float64
	entryWeights  [][]float64 // by column and entry of b

	// With these, u'A⁻¹u = |root b|² - |relief b|². The root is upper triangular. Both may be nil.
	root, relief [][]float64
}

func (s *system) operator(time float64) *operator {
	n := len(s.observations)
	op := &operator{system: s, time: time, termOf: make([]int, n), scale: make([]float64, n), offset: make([]float64, n)}
	for i, p := range s.places {
		p[3] -= time
		if s.startsTerm(s.observations, i) {
			op.terms = append(op.terms, p)
		}
		op.termOf[i] = len(op.terms) - 1
		op.scale[i], op.offset[i] = s.variogram.Effect(p[3])
	}
	for column, w := range s.weights {
		weights := make([]float64, op.entries())
		weights[0] = s.value(column, 0) + floats.Dot(w[:s.positive], s.toReference[1:])
		copy(weights[1:], w[s.positive:])
		for i, term := range op.termOf {
			weight := s.weightOf(column, i)
			weights[0] += weight * op.offset[i]
			weights[op.firstTerm()+term] += weight * op.scale[i]
		}
		op.entryWeights = append(op.entryWeights, weights)
	}
	return op
}

func (k *Kriger) startsTerm(observations []int32, i int) bool {
	return i == 0 || !k.variogram.Collapses() || k.set.Station[observations[i]] != k.set.Station[observations[i-1]]
}

func (k *Kriger) countTerms(observations []int32) (terms int) {
	if !k.set.Timed {
		return len(observations)
	}
	for i := range observations {
		if k.startsTerm(observations, i) {
			terms++
		}
	}
	return terms
}

func (k *Kriger) firstTerm() int { return 1 + len(k.drift) }

func (op *operator) entries() int { return op.firstTerm() + len(op.terms) }

// semivariance is the target's to observation i.
func (op *operator) semivariance(b []float64, i int) float64 {
	return op.scale[i]*b[op.firstTerm()+op.termOf[i]] + op.offset[i]*b[0]
}

// side sets u to B b.
func (op *operator) side(b, u []float64) {
	toReference := op.semivariance(b, 0)
	for i := range op.positive {
		u[i] = op.toReference[i+1]*b[0] + toReference - op.semivariance(b, i+1)
	}
	copy(u[op.positive:], b[1:])
}

// worthRoot reports whether that many targets repay computing the root.
func (op *operator) worthRoot(targets int) bool {
	return op.options.Variance && op.entries() <= maxWidth && 3*op.entries() < 2*op.size() && targets > 2*op.entries()
}

// computeRoot uses modified Gram-Schmidt, which unlike a Gram matrix does not square the rounding error.
func (op *operator) computeRoot(ctx context.Context) error {
	n := op.entries()
	columns, unit := matrix(n, op.size()), make([]float64, n)
	for entry, u := range columns {
		unit[entry] = 1
		op.side(unit, u)
		unit[entry] = 0
	}
	chunk := max(4, (1<<20)/(op.size()*op.size()+1))
	if err := parallel.Chunks(ctx, n, chunk, func(from, to int) { op.forward(columns[from:to], 0, op.size()) }); err != nil {
		return err
	}
	op.root, op.relief = matrix(n, n), matrix(len(op.drift), n)
	for entry, column := range columns {
		for d := range op.relief {
			op.relief[d][entry] = column[op.positive+d]
		}
		own := column[:op.positive]
		squared := floats.Dot(own, own)
		op.root[entry][entry] = math.Sqrt(squared)
		for other := entry + 1; other < n && squared > 1e-200; other++ {
			share := floats.Dot(own, columns[other][:op.positive]) / squared
			floats.AddScaled(columns[other][:op.positive], -share, own)
			op.root[entry][other] = share * op.root[entry][entry]
		}
	}
	return nil
}

func matrix(rows, columns int) [][]float64 {
	m, all := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns:][:columns]
	}
	return m
}
