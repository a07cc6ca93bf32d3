package ostkim

import (
	"math"

	"github.com/krigo/krigo/modules/stdom"
)

// blockSide is the number of evenly spaced points along each side of a block.
const blockSide = 4

type block struct{ east, north [3]float64 }

func blockOf(targets *stdom.Targets, i int) (b block) {
	i = min(i, targets.East.Len()-1)
	b.east[0], b.east[1], b.east[2] = targets.East.At(i)
	b.north[0], b.north[1], b.north[2] = targets.North.At(i)
	return b
}

// moved shifts a lag by some steps between the block's points.
func (b *block) moved(d lag, east, north float64) *lag {
	for axis := range b.east {
		d[axis] += (east*b.east[axis] + north*b.north[axis]) / blockSide
	}
	return &d
}

func (v *variogram) meanTerm(b *block, d lag) float64 {
	const middle = (blockSide - 1) / 2.0
	var sum float64
	for point := range blockSide * blockSide {
		sum += v.term(b.moved(d, float64(point%blockSide)-middle, float64(point/blockSide)-middle), true)
	}
	return sum / (blockSide * blockSide)
}

// within is the mean semivariance among a block's points.
func (v *variogram) within(b *block) float64 {
	var sum float64
	for east := 1.0 - blockSide; east < blockSide; east++ {
		for north := 1.0 - blockSide; north < blockSide; north++ {
			sum += (blockSide - math.Abs(east)) * (blockSide - math.Abs(north)) * v.whole(b.moved(lag{}, east, north), true)
		}
	}
	return sum / (blockSide * blockSide * blockSide * blockSide)
}

func (t *tile) subtractWithinBlocks(variance []float64) {
	var within float64
	for i := range variance {
		if i < t.targets.East.Len() {
			b := blockOf(t.targets, i)
			within = t.variogram.within(&b)
		}
		variance[i] -= within
	}
}

// blockFields returns each component of the blocks' sides, for every target.
func (t *tile) blockFields(axes int) [][]float64 {
	fields := make([][]float64, 2*axes)
	for i := range t.targets.Len() {
		b := blockOf(t.targets, i)
		for axis := range axes {
			fields[axis], fields[axes+axis] = append(fields[axis], b.east[axis]), append(fields[axes+axis], b.north[axis])
		}
	}
	return fields
}
