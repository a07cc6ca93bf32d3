package astpsm

import "math"

// A sector's number is the sum of these.
const (
	west  = 1
	south = 2
	third = 4 // of eight sectors: below in three dimensions, and otherwise nearer to the y axis than to the x axis
)

// sectorSet has a bit for each sector.
type sectorSet uint8

// sectorOf returns the sector of a lag from the target.
func (x *Index) sectorOf(east, north, up float64) int {
	if x.rule.Sectors == 0 {
		return 0
	}
	sector := west*negative(east+0) + south*negative(north+0) // adding 0 clears the sign of -0
	switch {
	case x.rule.Sectors == 4:
		return sector
	case x.set.Z != nil:
		return sector + third*negative(up+0)
	case east < 0:
		return sector + third*(1-negative(math.Abs(north)+east))
	default:
		return sector + third*negative(east+0-math.Abs(north))
	}
}

// sectorsMet returns at least the sectors around a target that a box in the Frame reaches into.
func (x *Index) sectorsMet(b *box, target *position) sectorSet {
	if x.rule.Sectors == 0 {
		return 1
	}
	// side returns how near and how far the box lies in one direction of an axis, and whether it lies there at all.
	side := func(axis int, backward bool) (near, far float64, met bool) {
		low, high := b.Low[axis]-target[axis], b.High[axis]-target[axis]
		if backward {
			return -high, -low, low < 0
		}
		return low, high, high >= 0
	}
	var met sectorSet
	for quadrant := range 4 {
		nearX, farX, inX := side(0, quadrant&west != 0)
		nearY, farY, inY := side(1, quadrant&south != 0)
		if !inX || !inY {
			continue
		}
		inFirst, inSecond := true, false
		if x.rule.Sectors == 8 && x.set.Z != nil {
			inFirst, inSecond = b.High[2] >= target[2], b.Low[2] < target[2]
		} else if x.rule.Sectors == 8 {
			inFirst, inSecond = farX >= nearY, farY >= nearX
		}
		if inFirst {
			met |= 1 << quadrant
		}
		if inSecond {
			met |= 1 << (quadrant + third)
		}
	}
	return met
}

// sectorsSeen returns at least the sectors in which the targets of a box see a position.
func (x *Index) sectorsSeen(p *position, targets *box) sectorSet {
	low, high := &targets.Low, &targets.High
	if x.rule.Sectors == 4 || x.set.Z != nil {
		sector := x.sectorOf(p[0]-low[0], p[1]-low[1], p[2]-low[2])
		if sector == x.sectorOf(p[0]-high[0], p[1]-high[1], p[2]-high[2]) {
			return 1 << sector
		}
	}
	lags := box{Low: position{p[0] - high[0], p[1] - high[1], p[2] - high[2]}, High: position{p[0] - low[0], p[1] - low[1], p[2] - low[2]}}
	return x.sectorsMet(&lags, &position{})
}
