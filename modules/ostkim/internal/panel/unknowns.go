package panel

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/cholesky"
)

// unknowns are the entries of a table that are missing, or noisier than Q allows for, station by station.
// The shifts e that turn them into what Q expects solve (Q + diag(noisePrecision)) e = -Q z, on these entries.
type unknowns struct {
	entry          []int32   // in the table
	step           []int32   // its row
	noisePrecision []float64 // the inverse of its further noise: 0 where it is missing
	diagonal       []float64 // of the system, or close to it

	first        []int        // station i has the unknowns first[i] to first[i+1]-1
	blocks       []*mat.Dense // by station: the inverse of its own block of the system, or nil
	blockEntries int
}

func (u *unknowns) Bytes() int { return 24*len(u.entry) + 8*u.blockEntries }

// between returns the half-open range of a station's unknowns from one step to another, both included.
func (u *unknowns) between(station, first, last int) (from, to int) {
	steps := u.step[u.first[station]:u.first[station+1]]
	from, _ = slices.BinarySearch(steps, int32(first))
	to, _ = slices.BinarySearch(steps, int32(last+1))
	return u.first[station] + from, u.first[station] + to
}

func (w *window) findUnknowns(ctx context.Context) (*unknowns, error) {
	stations := len(w.stations)
	u := &unknowns{first: make([]int, stations+1), blocks: make([]*mat.Dense, stations)}
	for station, scale := range w.q.stationScale {
		for step := range w.times {
			entry, noisePrecision := step*stations+station, 0.0
			if observation := w.observationAt[entry]; observation >= 0 {
				further := w.noiseOf(observation) - w.q.noise
				if further <= cholesky.MinPivot*w.q.noise {
					continue
				}
				noisePrecision = 1 / further
			}
			u.entry = append(u.entry, int32(entry))
			u.step = append(u.step, int32(step))
			u.noisePrecision = append(u.noisePrecision, noisePrecision)
			u.diagonal = append(u.diagonal, scale*w.q.inStation.At(step, step)+noisePrecision)
		}
		u.first[station+1] = len(u.entry)
		own := len(u.entry) - u.first[station]
		u.blockEntries += own * own
	}
	singular := make([]bool, stations)
	err := parallel.Chunks(ctx, stations, 4, func(from, to int) {
		for station := from; station < to; station++ {
			singular[station] = !u.invertBlock(w.q, station)
		}
	})
	if slices.Contains(singular, true) {
		return nil, ErrSingular
	}
	return u, err
}

func (u *unknowns) invertBlock(q *precision, station int) bool {
	first := u.first[station]
	steps := u.step[first:u.first[station+1]]
	if len(steps) == 0 {
		return true
	}
	block := mat.NewDense(len(steps), len(steps), nil)
	for i, step := range steps {
		row, source := block.RawRowView(i), q.inStation.RawRowView(int(step))
		row[i] = u.diagonal[first+i]
		for j := i + 1; j < len(steps); j++ {
			row[j] = q.stationScale[station] * source[steps[j]]
		}
	}
	if !invertRoot(block) {
		return false
	}
	timesTranspose(block)
	u.blocks[station] = block
	return true
}

// precondition solves each station's own block, which takes a long outage in one step.
func (u *unknowns) precondition(ctx context.Context, result, residual []float64) error {
	return parallel.Chunks(ctx, len(u.blocks), 128, func(from, to int) {
		for station := from; station < to; station++ {
			first, end := u.first[station], u.first[station+1]
			for i := first; i < end; i++ {
				result[i] = floats.Dot(u.blocks[station].RawRowView(i-first), residual[first:end])
			}
		}
	})
}

// gather writes the system's product with some shifts, given Q's product with their table.
func (u *unknowns) gather(result []float64, weights *mat.Dense, shifts []float64) {
	table := entries(weights)
	for i, entry := range u.entry {
		result[i] = table[entry] + u.noisePrecision[i]*shifts[i]
	}
}
