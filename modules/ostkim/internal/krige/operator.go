package krige

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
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

	// With these, u'A⁻¹u = |root b|² - |driftCorrection b|². The root is upper triangular. Both may be nil.
	root, driftCorrection [][]float64
}

// load makes op the operator of a solved system, reusing its memory.
func (op *operator) load(s *system, time float64) {
	n := len(s.observations)
	op.system, op.time, op.root, op.driftCorrection = s, time, nil, nil
	op.termOf, op.scale, op.offset = indices.Resized(op.termOf, n), indices.Resized(op.scale, n), indices.Resized(op.offset, n)
	op.terms = indices.Resized(op.terms, n)
	terms := 0
	for i := range s.places {
		if s.startsTerm(s.observations, i) {
			op.terms[terms] = s.places[i]
			terms++
		}
		op.termOf[i], op.scale[i], op.offset[i] = terms-1, 1, 0
	}
	op.terms = op.terms[:terms]
	if s.set.Timed {
		for term := range op.terms {
			op.terms[term][3] -= time
		}
		for i := range s.places {
			op.scale[i], op.offset[i] = s.variogram.Effect(s.places[i][3] - time)
		}
	}
	if s.knowsMean() {
		op.scale[0], op.offset[0] = 0, 0
	}
	op.offset[0] += s.toReference[0]

	op.entryWeights = indices.Resized(op.entryWeights, len(s.weights))
	for column, w := range s.weights {
		weights := indices.Resized(op.entryWeights[column], op.entries())
		clear(weights)
		constant := s.base(column) + floats.Dot(w[:s.Positive], s.toReference[1:])
		copy(weights[1:], w[s.Positive:])
		ofTerms := weights[op.firstTerm():]
		for i, term := range op.termOf {
			weight := s.weightOf(column, i)
			constant += weight * op.offset[i]
			ofTerms[term] += weight * op.scale[i]
		}
		weights[0] = constant
		op.entryWeights[column] = weights
	}
}

func (k *Kriger) startsTerm(observations []int32, i int) bool {
	if i == 0 || observations[i] == observations[i-1] {
		return i == 0 // the copy that stands in for a known mean shares its term
	}
	return !k.collapses || k.set.Station[observations[i]] != k.set.Station[observations[i-1]]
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

// semivariance is the target's to observation i, or for the reference t(0).
func (op *operator) semivariance(b []float64, i int) float64 {
	return op.scale[i]*b[op.firstTerm()+op.termOf[i]] + op.offset[i]*b[0]
}

// side sets u to B b.
func (op *operator) side(b, u []float64) {
	toReference := op.semivariance(b, 0)
	for i := range op.Positive {
		u[i] = op.toReference[i+1]*b[0] + toReference - op.semivariance(b, i+1)
	}
	copy(u[op.Positive:], b[1:])
}

// worthRoot reports whether that many targets repay computing the root.
func (op *operator) worthRoot(targets int) bool {
	return op.options.Variance && op.entries() <= maxWidth && 3*op.entries() < 2*op.size() && targets > 2*op.entries()
}

// computeRoot uses modified Gram-Schmidt, which unlike a Gram matrix does not square the rounding error.
func (op *operator) computeRoot(ctx context.Context) error {
	n := op.entries()
	columns, unit := indices.Matrix(n, op.size()), make([]float64, n)
	for entry, u := range columns {
		unit[entry] = 1
		op.side(unit, u)
		unit[entry] = 0
	}
	chunk := max(4, (1<<20)/(op.size()*op.size()+1))
	if err := parallel.Chunks(ctx, n, chunk, func(from, to int) { op.Forward(columns[from:to], 0, op.size()) }); err != nil {
		return err
	}
	op.root, op.driftCorrection = indices.Matrix(n, n), indices.Matrix(len(op.drift), n)
	for entry, column := range columns {
		for d := range op.driftCorrection {
			op.driftCorrection[d][entry] = column[op.Positive+d]
		}
		own := column[:op.Positive]
		squared := floats.Dot(own, own)
		op.root[entry][entry] = math.Sqrt(squared)
		for other := entry + 1; other < n && squared > 1e-200; other++ {
			share := floats.Dot(own, columns[other][:op.Positive]) / squared
			floats.AddScaled(columns[other][:op.Positive], -share, own)
			op.root[entry][other] = share * op.root[entry][entry]
		}
	}
	return nil
}
