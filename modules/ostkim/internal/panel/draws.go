package panel

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// draws are random errors of the unknowns, given the data. They measure the part of the variance that the profiles
// of a gapRoot miss. Each matrix has a row for each unknown and a column for each draw.
type draws struct {
	errors *mat.Dense // with the covariance S⁻¹, for the unknowns' system S
	loads  *mat.Dense // S times them
}

func (d *draws) count() int {
	if d.errors == nil {
		return 0
	}
	_, count := d.errors.Dims()
	return count
}

const (
	// varianceGoal is the error of the standard deviation that 99% of the probes should stay within. It leaves room
	// below 5% for the probes' own sampling error.
	varianceGoal = 0.035
	trialDraws   = 2
	maxDraws     = 4096
	// The draws stop short of the goal, and Check says so, where they would take more than this.
	maxDrawSeconds = 120
	maxDrawBytes   = 512 << 20
)

// refineVariance doubles the number of draws until the variance at some probes stops changing. Usually the trial
// draws show that none is needed.
func (w *window) refineVariance(ctx context.Context, f *filler) error {
	probes, err := w.newProbes(ctx)
	if err != nil {
		return err
	}
	before, err := probes.variances(ctx)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, uint64(w.number)))
	for count := trialDraws; ; count = max(2*count, 4*trialDraws) {
		start, added := f.seconds, count-w.draws.count()
		if err := w.addDraws(ctx, f, random, added); err != nil {
			return err
		}
		after, err := probes.variances(ctx)
		if err != nil {
			return err
		}
		f.check.VarianceError = deviationChange(before, after)
		if count == trialDraws && f.check.VarianceError <= varianceGoal {
			w.draws = draws{}
			return nil
		}
		secondsToDouble := (f.seconds - start) * float64(count) / float64(added)
		affordable := count < maxDraws && 2*secondsToDouble <= maxDrawSeconds && 48*count*len(f.entry) <= min(maxDrawBytes, w.options.Memory/2)
		if f.check.VarianceError <= varianceGoal || !affordable {
			w.tookDraws.Store(true)
			return nil
		}
		before = after
	}
}

// deviationChange is the relative change of the standard deviation that 99% of the probes stay within.
func deviationChange(before, after []float64) float64 {
	changes := make([]float64, len(after))
	for i, variance := range after {
		if variance > 0 {
			changes[i] = math.Abs(math.Sqrt(max(0, before[i])/variance) - 1)
		}
	}
	slices.Sort(changes)
	return changes[len(changes)*99/100]
}

func (w *window) addDraws(ctx context.Context, f *filler, random *rand.Rand, added int) error {
	first, unknowns := w.draws.count(), len(f.entry)
	more := draws{mat.NewDense(unknowns, first+added, nil), mat.NewDense(unknowns, first+added, nil)}
	if first > 0 {
		more.errors.Copy(w.draws.errors)
		more.loads.Copy(w.draws.loads)
	}
	w.draws = more
	work := f.fast.nested()
	defer work.release()
	fromTimeModes, fromSpaceModes := work.left(mat.DenseCopyOf(w.q.time.modes.T())), work.right(w.q.space.modes)
	c := &column{table: w.newTable(), weights: w.newTable(), shifts: make([]float64, unknowns), load: make([]float64, unknowns)}
	for draw := first; draw < first+added; draw++ {
		// The load has the covariance S: a root of Q times white noise, and the same for the precision of the further noise.
		white := entries(c.table)
		for i := range white {
			white[i] = random.NormFloat64()
			if w.q.noise > 0 {
				white[i] *= math.Sqrt(entries(w.q.damping)[i])
			}
		}
		inner := work.nested()
		inner.productInto(c.weights, fromTimeModes, inner.product(inner.left(c.table), fromSpaceModes))
		inner.release()
		if err := work.err(); err != nil {
			return err
		}
		coloured := entries(c.weights)
		for i, entry := range f.entry {
			c.load[i] = coloured[entry] + math.Sqrt(f.noisePrecision[i])*random.NormFloat64()
		}
		c.table.Zero()
		clear(c.shifts)
		if err := f.fillDraw(ctx, c); err != nil {
			return err
		}
		w.draws.errors.SetCol(draw, c.shifts)
		w.draws.loads.SetCol(draw, c.load)
	}
	return nil
}

// remainder returns rows that act on a workspace's semivariances. The sum of their squares is the mean square of
// what each draw does to a target, beyond what its best fit by the profiles does. inverseRoot is that of their system.
func (w *window) remainder(root *gapRoot, profiles []profile, inverseRoot *mat.Dense, byBand [][]float64) *mat.Dense {
	u, stations, count := w.unknowns, len(w.stations), w.draws.count()
	effects := mat.NewDense(len(byBand)*stations, count, nil) // on the weight of each band and station
	for band, series := range byBand {
		for station := range stations {
			for i := u.first[station]; i < u.first[station+1]; i++ {
				if weight := series[u.step[i]]; math.Abs(weight) > minWeight {
					floats.AddScaled(effects.RawRowView(band*stations+station), weight, w.draws.errors.RawRowView(i))
				}
			}
		}
	}
	if len(profiles) > 0 {
		fits := mat.NewDense(len(profiles), count, nil)
		for i, p := range profiles {
			for k, unknown := range p.unknowns {
				floats.AddScaled(fits.RawRowView(i), p.values[k], w.draws.loads.RawRowView(int(unknown)))
			}
		}
		triangle := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: len(profiles), Stride: len(profiles), Data: entries(inverseRoot)}
		blas64.Trmm(blas.Left, blas.Trans, 1, triangle, fits.RawMatrix())
		blas64.Trmm(blas.Left, blas.NoTrans, 1, triangle, fits.RawMatrix())
		for i, p := range profiles {
			for band, share := range root.shares[i*len(byBand):][:len(byBand)] {
				floats.AddScaled(effects.RawRowView(band*stations+p.station), -share, fits.RawRowView(i))
			}
		}
	}
	rows := product(effects.T(), w.bands.toWeights)
	rows.Scale(1/math.Sqrt(float64(count)), rows)
	return compress(rows)
}

// compress returns no more rows than columns, with the same sum of squares for every vector: the R of a QR factorisation.
func compress(rows *mat.Dense) *mat.Dense {
	count, columns := rows.Dims()
	if count <= columns {
		return rows
	}
	reflectors, scratch := make([]float64, columns), make([]float64, 64*columns)
	lapack64.Geqrf(rows.RawMatrix(), reflectors, scratch, len(scratch))
	triangle := mat.NewDense(columns, columns, nil)
	for i := range columns {
		copy(triangle.RawRowView(i)[i:], rows.RawRowView(i)[i:])
	}
	return triangle
}
