package stvmfm

import (
	"math"

	"github.com/krigo/krigo/model"
)

// A Matérn table holds log2 of the variogram at even steps of log2 r, where it is almost straight.
const (
	tableLowestOctave   = -12
	tableStepsPerOctave = 20
	tableLength         = 22 * tableStepsPerOctave
)

// maternTables keeps the tables of one fit by smoothness, since a search asks for each several times.
type maternTables map[float64][]float64

func (known maternTables) of(smoothness float64) []float64 {
	if known[smoothness] == nil {
		unit, table := model.Nested{{Shape: model.Matern, PSill: 1, Range: 1, Smoothness: smoothness}}, make([]float64, tableLength)
		for i := range table {
			r := math.Exp2(tableLowestOctave + float64(i)/tableStepsPerOctave)
			if table[i] = math.Log2(max(unit.Variogram(r), 1e-30)); table[i] == 0 {
				break // at the sill
			}
		}
		known[smoothness] = table
	}
	return known[smoothness]
}

// semivariance is probe_semivariance of cl/fit_probe.h.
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
