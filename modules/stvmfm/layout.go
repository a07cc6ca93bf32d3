package stvmfm

import (
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// This file lays out lags and probes as cl/fit_probe.h reads them, in the survey's units.

func uploadLags(b *host.Batch, lags []lag, u units) *host.Buffer {
	const lagFields = 8
	flat := make([]float64, 0, lagFields*len(lags))
	for _, l := range lags {
		var toMean float64
		if l.toMean {
			toMean = 1
		}
		flat = append(flat, l.apart[0]/u.distance, l.apart[1]/u.distance, l.apart[2]/u.distance, l.apart[3]/u.duration, l.noise, l.noiseShare, toMean, float64(l.variables))
	}
	return b.Reals(flat)
}

func sumsOf(v *variogram.Variogram) [parts]*variogram.Sum {
	return [parts]*variogram.Sum{&v.Space, &v.Time, &v.Joint}
}

// kinds has two numbers for each structure: its part and its shape.
func (p *probes) kinds() (kinds []int32) {
	for part, sum := range sumsOf(p.variograms[0]) {
		for _, s := range sum.Structures {
			kinds = append(kinds, int32(part), int32(s.Shape))
		}
	}
	return kinds
}

// fields returns a row of lanes for each field, and the tables that they refer to. Spare lanes repeat the last probe.
func (p *probes) fields(lanes int) (fields, cubics []float64) {
	firstSegment := map[*variogram.Table]int{}
	for _, v := range p.variograms {
		for _, sum := range sumsOf(v) {
			for _, s := range sum.Structures {
				if _, known := firstSegment[s.Table]; s.Table != nil && !known {
					firstSegment[s.Table] = len(cubics) / 4
					cubics = append(cubics, s.Table.Cubics...)
				}
			}
		}
	}
	for lane := range lanes {
		var own []float64
		for pair := range p.variablePairs {
			own = append(own, p.fieldsOf(min(lane, p.count()-1)*p.variablePairs+pair, firstSegment)...)
		}
		if lane == 0 {
			fields = make([]float64, lanes*len(own))
		}
		for i, value := range own {
			fields[i*lanes+lane] = value
		}
	}
	return fields, cubics
}

func (p *probes) fieldsOf(index int, firstSegment map[*variogram.Table]int) []float64 {
	v := p.variograms[index]
	fields := []float64{v.Unit / p.units.variance, v.A0, v.A1, v.C1, v.Sill(), v.Space.Nugget, v.Time.Nugget, v.Joint.Nugget, p.noises[index]}
	perDistance := [parts]float64{spacePart: p.units.distance, jointPart: p.units.distance}
	perDuration := [parts]float64{timePart: p.units.duration, jointPart: p.units.duration * v.TimeScale}
	for part, sum := range sumsOf(v) {
		for _, s := range sum.Structures {
			fields = append(fields, s.PSill)
			for row := range 3 {
				for _, entry := range s.Transform[row][row:] {
					fields = append(fields, entry*perDistance[part]*s.InverseRange)
				}
			}
			var tableEnd float64
			if s.Table != nil {
				tableEnd = s.Table.End
			}
			fields = append(fields, perDuration[part]*s.InverseRange, float64(firstSegment[s.Table]), tableEnd)
		}
	}
	return fields
}
