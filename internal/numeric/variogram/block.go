package variogram

import (
	"iter"
	"math"

	"github.com/krigo/krigo/modules/stdom"
)

// blockSide is the number of evenly spaced points along each side of a block.
const blockSide = 4

// Block is a target's extent: 4 by 4 points, or 4 by 4 by 4.
type Block struct {
	sides      [3][3]float64 // east, north and up, as vectors
	dimensions int
}

// BlockDimensions is 2 for the blocks of a set, or 3 where it has a third coordinate.
func BlockDimensions(set *stdom.Set) int {
	if set.Z != nil {
		return 3
	}
	return 2
}

// BlockPoints is the number of points in a block of so many dimensions. A point has none.
func BlockPoints(dimensions int) int { return int(math.Pow(blockSide, float64(dimensions))) }

// BlockOf returns the block around target i.
func BlockOf(targets *stdom.Targets, i int) Block {
	var b Block
	for _, side := range [3]*stdom.Points{&targets.East, &targets.North, &targets.Up} {
		if side.Len() > 0 {
			x, y, z := side.At(min(i, side.Len()-1))
			b.sides[b.dimensions] = [3]float64{x, y, z}
			b.dimensions++
		}
	}
	return b
}

// BlockFields returns each component of each side, for every target, as cl/targets.h reads them.
// Targets without Up get a side of length 0 for it.
func BlockFields(targets *stdom.Targets, dimensions, axes int) [][]float64 {
	fields := make([][]float64, dimensions*axes)
	for field := range fields {
		fields[field] = make([]float64, targets.Len())
	}
	for i := range targets.Len() {
		b := BlockOf(targets, i)
		for field := range fields {
			fields[field][i] = b.sides[field/axes][field%axes]
		}
	}
	return fields
}

// levels is the number of points along the third side.
func (b *Block) levels() float64 {
	if b.dimensions == 3 {
		return blockSide
	}
	return 1
}

// moved shifts a lag by some steps between the block's points.
func (b *Block) moved(d Lag, east, north, up float64) Lag {
	for axis := range 3 {
		d[axis] += (east*b.sides[0][axis] + north*b.sides[1][axis] + up*b.sides[2][axis]) / blockSide
	}
	return d
}

// Points yields those of the block around a centre.
func (b *Block) Points(centre Lag) iter.Seq[Lag] {
	return func(yield func(Lag) bool) {
		const edge = (blockSide - 1) / 2.0
		top := (b.levels() - 1) / 2
		for up := -top; up <= top; up++ {
			for north := -edge; north <= edge; north++ {
				for east := -edge; east <= edge; east++ {
					if !yield(b.moved(centre, east, north, up)) {
						return
					}
				}
			}
		}
	}
}

// MeanTerms is Terms for the mean over the points of a block around centre.
func (v *Variogram) MeanTerms(out []float64, b *Block, centre *Lag, to []Lag) {
	out = out[:len(to)]
	clear(out)
	for point := range b.Points(*centre) {
		v.addTerms(out, &point, to, true)
	}
	for i := range out {
		out[i] /= blockSide * blockSide * b.levels()
	}
}

// Within is the mean semivariance among a block's points.
func (v *Variogram) Within(b *Block) float64 {
	levels := b.levels()
	var sum, total float64
	for up := 1 - levels; up < levels; up++ {
		for east := 1.0 - blockSide; east < blockSide; east++ {
			for north := 1.0 - blockSide; north < blockSide; north++ {
				pairs := (blockSide - math.Abs(east)) * (blockSide - math.Abs(north)) * (levels - math.Abs(up))
				lag := b.moved(Lag{}, east, north, up)
				sum += pairs * v.whole(&lag, true)
				total += pairs
			}
		}
	}
	return sum / total
}

// SubtractWithin turns the variances of kriging with MeanTerms into those of the targets' blocks.
func (v *Variogram) SubtractWithin(targets *stdom.Targets, variance []float64) {
	v.AddWithin(targets, -1, variance)
}

// AddWithin adds a multiple of Within to the variance of each target.
func (v *Variogram) AddWithin(targets *stdom.Targets, factor float64, variance []float64) {
	var last Block
	var within float64
	for i := range variance {
		if b := BlockOf(targets, i); b != last {
			last, within = b, v.Within(&b)
		}
		variance[i] += factor * within
	}
}
