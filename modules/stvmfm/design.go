package stvmfm

import (
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/model"
)

// design settles what a given model leaves open other than numbers.
type design struct {
	kind        model.Type
	shapes      [parts]model.Shape // for the structures without one
	nested      [parts]nesting     // of the parts that are not given
	anisotropic bool               // whether open ratios are fitted
	solid       bool               // whether there is a third coordinate
	compact     bool               // whether the first of two structures in a volume is as short across as down
	dipping     bool               // whether open dips and rolls are fitted
	lines       float64            // the bearing of the survey lines, for withStripes
	series      bool               // whether the stations have series
	replicates  bool               // whether replicates differ
}

// nesting says whether a part has a second structure, and on which side of the first its range starts.
type nesting int

const (
	single nesting = iota
	withShort
	withLong
	withLayers  // in a volume: the same at every place of a level
	withStripes // long along the survey lines, and short across them
)

func (n nesting) isLong() bool { return n == withLong || n == withLayers }

// plainDesign has exponential shapes, and no anisotropy but what the options ask for and the vertical one.
func (f *fitter) plainDesign(kind model.Type) design {
	shapes := [parts]model.Shape{model.Exponential, model.Exponential, model.Exponential}
	return design{
		kind: kind, shapes: shapes, anisotropic: f.options.forcesAnisotropy(), solid: f.Z != nil,
		series: f.HasSeries(), replicates: f.options.Replicates.Squares > 0,
	}
}

func openStructure() model.Structure {
	open := math.NaN()
	return model.Structure{
		Nugget: open, PSill: open, Range: open, Smoothness: open, Exponent: open,
		Angle: open, Ratio: open, Dip: open, Roll: open, VerticalRatio: open,
	}
}

// template returns the given model under this design, with NaN for just the numbers to fit.
func (d design) template(given *model.Model, options *Options) model.Model {
	m := model.Model{Type: d.kind, Noise: given.Noise}
	if !d.replicates && !d.series && !isProduct(d.kind) {
		fill(&m.Noise, 0) // nothing tells it from the nugget
	}
	switch d.kind {
	case model.ProductSum:
		m.K1, m.K2, m.K3 = given.K1, given.K2, given.K3
	case model.Separable:
		m.K1 = given.K1
	case model.Metric, model.SumMetric:
		m.TimeScale = given.TimeScale
	case model.Spatial:
	}
	for _, part := range partsOf(d.kind) {
		nested := slices.Clone(*part.of(given))
		if len(nested) == 0 {
			nested = model.Nested{openStructure()}
			if d.compact && d.nested[part] == withLong {
				nested[0].VerticalRatio, nested[0].Ratio, nested[0].Dip, nested[0].Roll = 0, 1, 0, 0
			}
			if d.nested[part] != single {
				nested = append(nested, d.secondStructure(part))
			}
			if part == jointPart && !d.replicates && math.IsNaN(m.Noise) {
				for i := range nested {
					nested[i].Nugget = 0 // what no two readings share is their noise
				}
			}
		}
		for i := range nested {
			d.settle(part, &nested[i], options)
		}
		*part.of(&m) = nested
	}
	return m
}

// secondStructure leaves to the family what it takes from the first.
func (d design) secondStructure(p part) model.Structure {
	s := openStructure()
	s.Shape, s.Ratio = model.Exponential, 1
	switch {
	case d.nested[p].isLong() && d.shapes[p] == model.Matern:
		s.Shape, s.Smoothness = model.Matern, 1
	case d.nested[p] == withStripes:
		s.Shape, s.Angle, s.Ratio = model.Gaussian, d.lines, stripeRatio
	}
	return s
}

func (d design) settle(p part, s *model.Structure, options *Options) {
	if s.Shape == "" {
		s.Shape = d.shapes[p]
		switch {
		case s.Smoothness > 0:
			s.Shape = model.Matern
		case s.Exponent > 0:
			s.Shape = model.Power
		default:
			s.Smoothness = math.NaN()
		}
	}
	if s.Shape != model.Matern {
		s.Smoothness = 0
	}
	if s.Shape != model.Power {
		s.Exponent = 0
	}
	d.settleDirections(p, s, options)
}

func (d design) settleDirections(p part, s *model.Structure, options *Options) {
	if s.Ratio == 0 && options.forcesAnisotropy() {
		s.Ratio = math.NaN()
		if s.Angle == 0 && s.Dip == 0 {
			s.Angle = math.NaN()
		}
	}
	angleAsks := !math.IsNaN(s.Angle) && options.Anisotropy == nil
	if p == timePart || !d.anisotropic && !angleAsks {
		fill(&s.Ratio, 0)
	}
	if p == timePart || !d.solid {
		fill(&s.VerticalRatio, 0)
	}
	if p == timePart || !d.dipping {
		fill(&s.Dip, 0)
		fill(&s.Roll, 0)
	}
	if round(s) && !tilted(s) {
		fill(&s.Angle, 0)
	}
}

// round reports whether a structure's first two axes are equally long.
func round(s *model.Structure) bool { return s.Ratio == 0 || s.Ratio == 1 }

// tilted reports whether a structure's first two axes leave the level, or are open to.
func tilted(s *model.Structure) bool { return s.Dip != 0 || s.Roll != 0 }

// openTypes lists the types that can hold everything that is given, the simplest first.
func openTypes(given *model.Model, timed bool) []model.Type {
	if given.Type != "" {
		return []model.Type{given.Type}
	}
	if !timed {
		return []model.Type{model.Spatial}
	}
	sums := !math.IsNaN(given.K2) || !math.IsNaN(given.K3)
	marginals := slices.Concat(given.Space, given.Time)
	noProduct := !math.IsNaN(given.TimeScale) || len(given.Joint) > 0 ||
		slices.ContainsFunc(marginals, func(s model.Structure) bool { return !s.Shape.Bounded() })
	noMetric := sums || !math.IsNaN(given.K1)
	return slices.DeleteFunc([]model.Type{model.Separable, model.Metric, model.ProductSum, model.SumMetric}, func(t model.Type) bool {
		if isProduct(t) {
			return noProduct || t == model.Separable && sums
		}
		return noMetric || t == model.Metric && len(marginals) > 0
	})
}

// directional reports whether a template depends on the compass direction.
func directional(template *model.Model) bool {
	return slices.ContainsFunc(slices.Concat(template.Space, template.Joint), func(s model.Structure) bool { return !round(&s) })
}

// dips reports whether any structure of a template is tilted.
func dips(template *model.Model) bool {
	return slices.ContainsFunc(structuresOf(template), func(s model.Structure) bool { return tilted(&s) })
}

// describe names a template, as in "product-sum: anisotropic matern, spherical".
func describe(template *model.Model, nested [parts]nesting) string {
	var sums []string
	for _, part := range partsOf(template.Type) {
		var terms []string
		for i, s := range *part.of(template) {
			term := string(s.Shape)
			switch {
			case i == 1 && nested[part] == withLong:
				term = "long " + term
			case i == 1 && nested[part] == withLayers:
				term = "layered " + term
			case i == 0 && nested[part] == withLong && s.VerticalRatio == 0 && (*part.of(template))[1].VerticalRatio != 0:
				term = "compact " + term
			case !round(&s):
				term = "anisotropic " + term
			}
			if tilted(&s) {
				term = "dipping " + term
			}
			terms = append(terms, term)
		}
		sums = append(sums, strings.Join(terms, " + "))
	}
	if template.Type == model.Spatial {
		return sums[0]
	}
	return string(template.Type) + ": " + strings.Join(sums, ", ")
}

func hasOpenShape(given *model.Model) bool {
	return slices.ContainsFunc(structuresOf(given), func(s model.Structure) bool { return s.Shape == "" })
}

func hasOpenDip(given *model.Model) bool {
	return slices.ContainsFunc(structuresOf(given), func(s model.Structure) bool { return math.IsNaN(s.Dip + s.Roll) })
}
