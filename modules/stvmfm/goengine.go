package stvmfm

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/parallel"
)

// goEngine runs the algorithms of the kernels on goroutines.
type goEngine struct{ ctx context.Context }

func (e goEngine) tallyPairs(points *cloud, plan *pairPlan, classes binning, receive func(int, []tally)) error {
	size := classes.classes()
	for first, most := 0, talliesAtOnce/size; first < len(plan.group); first += most {
		count := min(most, len(plan.group)-first)
		tallies := make([]tally, count*size)
		err := parallel.Chunks(e.ctx, count, 8, func(from, to int) {
			for item := from; item < to; item++ {
				for r := plan.first[first+item]; r < plan.first[first+item+1]; r++ {
					points.tallyRectangle(plan.rectangles[4*r:], classes, tallies[item*size:])
				}
			}
		})
		if err != nil {
			return err
		}
		for item := range count {
			receive(first+item, tallies[item*size:][:size])
		}
	}
	return nil
}

func (c *cloud) tallyRectangle(corners []int32, classes binning, tallies []tally) {
	x, y, z, time := c.places, c.places[c.stride:], c.places[2*c.stride:], c.places[3*c.stride:]
	perWidth, last := (1-edgeSlack)/classes.width, float64(classes.bins)
	for i := int(corners[0]); i < int(corners[1]); i++ {
		for j := max(int(corners[2]), i+1); j < int(corners[3]); j++ {
			east, north, up := x[j]-x[i], y[j]-y[i], z[j]-z[i]
			distance := math.Sqrt(east*east + north*north + up*up)
			if distance*perWidth > last {
				continue
			}
			class := int(math.Ceil(distance * perWidth))
			if classes.directions > 1 {
				class += compassDirection(east, north) * (classes.bins + 1)
			}
			var squares float64
			for at := 0; at < len(c.values); at += c.stride {
				change := c.values[at+j] - c.values[at+i]
				squares += change * change
			}
			tallies[class].add(tally{1, distance, time[j] - time[i], squares})
		}
	}
}

func compassDirection(east, north float64) int {
	const halfSector = math.Sqrt2 - 1 // tan 22.5°
	switch {
	case math.Abs(east) <= halfSector*math.Abs(north):
		return 0
	case math.Abs(north) <= halfSector*math.Abs(east):
		return 2
	case east*north > 0:
		return 1
	}
	return 3
}

func (e goEngine) misfits(bins *surface, p *probes) ([]float64, error) {
	misfits := make([]float64, len(p.fields))
	return misfits, parallel.Chunks(e.ctx, len(misfits), 16, func(from, to int) {
		for probe := from; probe < to; probe++ {
			for i := range bins.lags {
				gamma := p.semivariance(probe, &bins.lags[i])
				misfits[probe] += bins.weights[i] * (math.Log(gamma) + bins.gammas[i]/gamma)
			}
		}
	})
}

func (p *probes) semivariance(probe int, l *lag) float64 {
	fields := p.fields[probe]
	var sums [parts]float64
	for s := 0; s < len(p.structures); s += 2 {
		own := (*[structureFields]float64)(fields[headerFields+s/2*structureFields:])
		which := part(p.structures[s])
		square := l.time * l.time
		if which != timePart {
			square *= fields[timeScaleField] * fields[timeScaleField]
			if which == spacePart {
				square = 0
			}
			square += own[eastEastField]*l.eastEast + own[eastNorthField]*l.eastNorth + own[northNorthField]*l.northNorth + l.upUp
		}
		if square > 0 {
			sums[which] += own[nuggetField] + own[psillField]*p.rise(p.structures[s+1], math.Sqrt(square)*own[perRangeField], own[shapeField])
		}
	}
	space, time := sums[spacePart], sums[timePart]
	return fields[spaceWeightField]*space + (fields[timeWeightField]-fields[crossWeightField]*space)*time + sums[jointPart]
}

func (p *probes) rise(shape int32, r, parameter float64) float64 {
	switch shape {
	case exponentialCode:
		return 1 - math.Exp(-r)
	case gaussianCode:
		return 1 - math.Exp(-r*r)
	case sphericalCode:
		r = min(r, 1)
		return r * (1.5 - 0.5*r*r)
	case powerCode:
		return math.Pow(r, parameter)
	}
	position := min((math.Log(r)*math.Log2E-tableLowestOctave)*tableStepsPerOctave, tableLength-3)
	node := max(int(position), 1)
	f, y := position-float64(node), p.tables[int(parameter)+node-1:]
	// Newton's cubic through four nodes; below the table, the line through the middle two.
	bend := max(f, 0) * (f - 1) * ((y[0]-2*y[1]+y[2])/2 + (f+1)*(y[3]-y[0]+3*(y[1]-y[2]))/6)
	return math.Exp(math.Ln2 * (y[1] + f*(y[2]-y[1]) + bend))
}
