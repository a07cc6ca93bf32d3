package stvmfm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// curves are many small variograms, each of one time slice or of one station's series.
type curves struct {
	surface
	first []int32 // curve k has the bins first[k] to first[k+1]-1
}

func (c *curves) count() int { return len(c.first) - 1 }

// longest is the most bins that a curve has.
func (c *curves) longest() (bins int) {
	for curve := range c.count() {
		bins = max(bins, int(c.first[curve+1]-c.first[curve]))
	}
	return bins
}

// add takes in a curve with gstat's weights, pairs / lag², unless it has too few bins to fit.
func (c *curves) add(tallies []tally, u units) {
	const fewestBins = 2
	from := len(c.lags)
	tallies = slices.DeleteFunc(tallies, func(t tally) bool { return !t.separates() })
	if len(tallies) < fewestBins {
		return
	}
	for _, t := range tallies {
		distance, duration := t.distance/t.pairs, t.duration/t.pairs
		c.lags = append(c.lags, lag{apart: variogram.Lag{0, distance * u.distance, 0, duration * u.duration}})
		c.gammas, c.weights = append(c.gammas, t.gamma()), append(c.weights, t.pairs/(distance*distance+duration*duration))
	}
	floats.Scale(1/floats.Sum(c.weights[from:]), c.weights[from:])
	c.first = append(c.first, int32(len(c.lags)))
}

// curveBins bounds the bins of all curves together. Beyond it, the slices and series are sampled.
const curveBins = 1 << 13

// curvesOf returns the variograms of the time slices for spacePart, and of the stations' series for timePart.
func (f *fitter) curvesOf(p part) (*curves, error) {
	all, key, lags := len(f.Times), f.Step, f.lags[:1]
	classes := binning{f.cutoff / f.units.distance / float64(f.bins), f.bins, 1}
	if p == timePart {
		all, key, lags, classes.bins = len(f.X), f.Station, f.lags, 0
	}
	count := min(all, curveBins/(len(lags)*classes.classes())+1)
	sample, err := f.tally(f.engine, func(observations []int32) ([]int32, walk) {
		ordered, start := sortedByKey(observations, all, func(o int32) int { return int(key[o]) })
		return ordered, func(visit func(group, a, b, c, d int)) {
			for curve := range count {
				from, to := start[curve*all/count], start[curve*all/count+1]
				if p == spacePart {
					visit(curve, from, to, from, to)
					continue
				}
				for l, class := range lags {
					for a := from; a < to; a++ {
						c, d := f.partners(ordered[a:to], class)
						visit(curve*len(lags)+l, a, a+1, a+c, a+d)
					}
				}
			}
		}
	}, count*len(lags), classes, allAxes)
	if err != nil {
		return nil, err
	}
	c := &curves{first: []int32{0}}
	for groups := range slices.Chunk(sample.groups, len(lags)) {
		c.add(slices.Concat(groups...), f.units)
	}
	if c.count() == 0 {
		return nil, inputErrorf("method", `no %s has pairs in two bins, which "marginal" needs; use "auto"`,
			[...]string{"time slice", "station's series"}[p])
	}
	return c, nil
}

// fitCurves fits a structure to the curves. One without a sill is fitted by its rise, which no distance bounds.
func (f *fitter) fitCurves(c *curves, p part, given model.Structure) (model.Structure, error) {
	if given.Shape.Bounded() || !math.IsNaN(given.PSill+given.Range) {
		return f.meanOfFits(c, p, given)
	}
	s := given
	s.PSill, s.Range = math.NaN(), f.units.along(p)
	s, err := f.meanOfFits(c, p, s)
	setRise(&s, given, max(s.PSill, 1e-12*f.units.variance), s.Range) // no finite range gives a rise of 0
	return s, err
}

// meanOfFits fits what a structure leaves open to each curve, and returns the mean of each parameter.
func (f *fitter) meanOfFits(c *curves, p part, s model.Structure) (model.Structure, error) {
	ranges := []float64{s.Range}
	if math.IsNaN(s.Range) {
		lengths := make([]float64, len(c.lags))
		for i, l := range c.lags {
			lengths[i] = l.distance() + l.duration()
		}
		// Beyond the longest lag a range is only a slope, and one such slice would decide the mean.
		ranges = floats.LogSpan(make([]float64, min(max(1<<18/len(c.lags), 48), 1024)), floats.Min(lengths)/2, 2*floats.Max(lengths))
	}
	models := make([]model.Model, len(ranges))
	for i, length := range ranges {
		unit := model.Nested{s}
		unit[0].Nugget, unit[0].PSill, unit[0].Range = 0, f.units.variance, length
		models[i] = model.Model{Type: model.SumMetric}
		*p.of(&models[i]) = unit
	}
	given := func(value float64) float64 {
		if math.IsNaN(value) {
			return -1
		}
		return value / f.units.variance
	}
	fits, err := f.engine.fitSills(c, f.encode(models), given(s.Nugget), given(s.PSill))
	if err != nil {
		return s, err
	}
	var sums [3]float64
	for curve := range c.count() {
		misfits := fits.row(3*curve + 2)
		// Of ranges that fit alike, as they do on a flat curve, the shortest wins whatever the rounding.
		enough := floats.Min(misfits) * (1 + 1e-5)
		best := max(slices.IndexFunc(misfits, func(misfit float64) bool { return misfit <= enough }), 0)
		sums[0] += fits.row(3 * curve)[best] * f.units.variance
		sums[1] += fits.row(3*curve + 1)[best] * f.units.variance
		sums[2] += ranges[best]
	}
	for i, value := range []*float64{&s.Nugget, &s.PSill, &s.Range} {
		fill(value, sums[i]/float64(c.count()))
	}
	return s, nil
}

// fill sets a parameter if it is open.
func fill(parameter *float64, value float64) {
	if math.IsNaN(*parameter) {
		*parameter = value
	}
}

// marginalFits returns a part's mean fit for each shape that it may take.
func (f *fitter) marginalFits(kind model.Type, p part) (fits []model.Structure, err error) {
	var c *curves
	var tried []model.Shape
	for _, shape := range classicShapes {
		d := f.plainDesign(kind)
		d.shapes[p] = shape
		template := d.template(&f.given, &f.options)
		nested := *p.of(&template)
		s := nested[0]
		if len(nested) > 1 || !s.Isotropic() || math.IsNaN(s.Smoothness+s.Exponent) {
			return nil, inputErrorf("method", `"marginal" fits no nesting, anisotropy, smoothness or exponent; use "joint" or "auto"`)
		}
		if slices.Contains(tried, s.Shape) {
			continue
		}
		if !s.Shape.Bounded() && !(s.PSill > 0) {
			fill(&s.Range, f.units.along(p))
		}
		tried = append(tried, s.Shape)
		if math.IsNaN(s.Nugget + s.PSill + s.Range) {
			if c == nil {
				if c, err = f.curvesOf(p); err != nil {
					return nil, err
				}
			}
			if s, err = f.fitCurves(c, p, s); err != nil {
				return nil, err
			}
		}
		// Only a job that asks for it gets a Gaussian shape without a nugget, which makes kriging unstable.
		if unstable := s.Shape == model.Gaussian && s.Nugget < s.PSill/1000; !unstable || len(fits) == 0 {
			fits = append(fits, s)
		}
	}
	return fits, nil
}

// fitMarginal ranks the combinations of shapes by their misfit to the whole sample variogram.
func (f *fitter) fitMarginal(types []model.Type) error {
	types = slices.DeleteFunc(types, func(t model.Type) bool { return t != model.Spatial && !isProduct(t) })
	if len(types) == 0 {
		return inputErrorf("method", `"marginal" fits no metric model; use "joint" or "auto"`)
	}
	kind := types[len(types)-1]
	fits := [2][]model.Structure{timePart: {{}}}
	for _, p := range partsOf(kind) {
		var err error
		if fits[p], err = f.marginalFits(kind, p); err != nil {
			return err
		}
	}
	for _, space := range fits[spacePart] {
		for _, time := range fits[timePart] {
			d := f.plainDesign(kind)
			d.shapes[spacePart], d.shapes[timePart] = space.Shape, time.Shape
			m := d.template(&f.given, &f.options)
			c := candidate{Candidate: Candidate{Name: describe(&m, d.nested), Parameters: len(newFamily(&m, d.nested, f.units).parameters)}, design: d, stop: Converged}
			m.Space[0] = space
			if kind != model.Spatial {
				m.Time[0] = time
				c.notice = deriveWeights(&m, f.surface.plateau()*f.units.variance)
			}
			if m.Validate() != nil {
				continue
			}
			q, err := f.surface.criterion(f.encoder)([]model.Model{m})
			if err != nil {
				return err
			}
			c.Model, c.Score = m, q.value
			f.tried = append(f.tried, c)
		}
	}
	if len(f.tried) == 0 {
		return inputErrorf("method", `the values do not vary within the time slices or the series, which "marginal" needs; use "auto"`)
	}
	return nil
}

// plateau estimates the sill of space-time as the mean of the bins that are far out in both.
func (s *surface) plateau() float64 {
	var furthest, latest, sum, count float64
	for _, l := range s.lags {
		furthest, latest = max(furthest, l.distance()), max(latest, l.duration())
	}
	for i, l := range s.lags {
		if l.distance() > furthest*0.67 && l.duration() >= latest*0.65 {
			sum, count = sum+s.gammas[i]-l.noise, count+1
		}
	}
	if count == 0 {
		return floats.Max(s.gammas)
	}
	return sum / count
}

// deriveWeights fills in De Cesare's k1, k2 and k3, which make the marginals those of space and time.
func deriveWeights(m *model.Model, sill float64) (notice string) {
	space, time := m.Space.Sill(), m.Time.Sill()
	if m.Type == model.Separable {
		fill(&m.K1, sill/(space*time))
		return ""
	}
	valid := min(max(sill, space, time), space+time-min(space, time)/100)
	if valid != sill && math.IsNaN(m.K1+m.K2+m.K3) {
		notice = fmt.Sprintf("the space-time sill of %.4g was moved to %.4g: a valid product-sum needs it between "+
			"the larger of the sills of space (%.4g) and time (%.4g) and their sum", sill, valid, space, time)
	}
	fill(&m.K1, (space+time-valid)/(space*time))
	fill(&m.K2, (valid-time)/space)
	fill(&m.K3, (valid-space)/time)
	return notice
}
