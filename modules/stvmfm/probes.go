package stvmfm

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// lag is what the expected squared difference of two observations depends on.
type lag struct {
	apart      variogram.Lag // in the units of the data
	noise      float64       // the mean variance of their known errors, in the survey's units
	noiseShare float64       // how much of the model's noise they keep on average, as means of replicates
	variables  int           // in cokriging, which pair of variables they are of
	toMean     bool          // whether one of them is the known mean
}

func (l *lag) distance() float64 { return math.Hypot(math.Hypot(l.apart[0], l.apart[1]), l.apart[2]) }
func (l *lag) duration() float64 { return l.apart[3] }

// probes are models of one type and the same shapes, which an engine evaluates side by side.
type probes struct {
	variablePairs int // 1, but for cokriging

	// By probe, and then by pair of variables.
	variograms []*variogram.Variogram
	noises     []float64 // in the survey's units

	units units
}

func (p *probes) count() int { return len(p.variograms) / p.variablePairs }

// semivariance is half the expected squared difference at a lag, in the survey's units.
func (p *probes) semivariance(probe int, l *lag) float64 {
	own := probe*p.variablePairs + l.variables
	v := p.variograms[own]
	scale := v.Unit / p.units.variance
	noise := l.noise + l.noiseShare*p.noises[own]
	if l.toMean {
		return scale*v.Sill()/2 + noise
	}
	return scale*v.At(&l.apart) + noise
}

// encoder turns models into probes.
type encoder struct {
	units  units
	tables map[tableKey]*variogram.Table // a search asks for each several times
}

type tableKey struct{ smoothness, exponent float64 }

func newEncoder(u units) encoder { return encoder{u, map[tableKey]*variogram.Table{}} }

func (e encoder) tableOf(s *model.Structure) *variogram.Table {
	if variogram.ShapeOf(s.Shape) != variogram.Tabulated {
		return nil
	}
	key := tableKey{s.Smoothness, s.Exponent}
	if e.tables[key] == nil {
		e.tables[key] = variogram.NewTable(s, variogram.Coarse)
	}
	return e.tables[key]
}

func (e encoder) encode(models []model.Model) *probes {
	p := &probes{variablePairs: 1, units: e.units}
	for i := range models {
		m := e.withModerateSlopes(&models[i])
		p.variograms = append(p.variograms, variogram.CompileWith(&m, e.tableOf))
		p.noises = append(p.noises, m.Noise/e.units.variance)
	}
	return p
}

// withModerateSlopes gives the structures without a sill a range near the data's size. Their psill and range only
// set a slope, and either alone may overflow single precision.
func (e encoder) withModerateSlopes(given *model.Model) model.Model {
	m := cloneModel(given)
	for p := range parts {
		nested, length := *p.of(&m), e.units.along(p)
		for i := range nested {
			if s := &nested[i]; !s.Shape.Bounded() {
				s.PSill *= math.Pow(length/s.Range, powerOf(s))
				s.Range = length
			}
		}
	}
	return m
}
