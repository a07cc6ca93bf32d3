package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

var classicShapes = []model.Shape{model.Exponential, model.Spherical, model.Gaussian}

// candidate is a design after its fit.
type candidate struct {
	Candidate
	design design
	family *family
	point  []float64
	stop   Stop
	notice string // said if it wins
}

func (c *candidate) take(found estimate) {
	c.point, c.stop, c.Model, c.Score = found.point, found.stop, found.model(), found.score
}

// refiner fits a family, from a point if there is one. It may give up on beating a rival's score.
type refiner func(family *family, start []float64, rival float64) (estimate, error)

// search looks for the best design greedily: the type, then anisotropy, then a long or a short second
// structure, then each part's shape.
type search struct {
	*fitter
	refine refiner
	base   design     // of each type's first candidate
	pilot  *candidate // where the first candidates start, or nil

	// score is the criterion behind refine where that is automatic. Only then are nesting and anisotropy tried unasked.
	score criterion

	best *candidate
}

// parameterPenalty lies between Akaike's 2 and Schwarz's log n.
const parameterPenalty = 3.0

// penalty makes the simpler of near-equals win. Metric terms are slower to krige with, spherical shapes have a
// rugged likelihood that flatters them, and Gaussian ones promise more smoothness than data can show.
func penalty(m *model.Model, parameters int) float64 {
	sum := parameterPenalty * float64(parameters)
	if len(m.Joint) > 0 {
		sum += 2 * parameterPenalty
	}
	for _, s := range structuresOf(m) {
		switch s.Shape {
		case model.Spherical:
			sum += parameterPenalty
		case model.Gaussian:
			sum += 3 * parameterPenalty
		default:
		}
	}
	return sum
}

func (s *search) run(types []model.Type) error {
	if err := s.tryTypes(types); err != nil || s.best == nil {
		return err
	}
	return s.improve()
}

func (s *search) tryTypes(types []model.Type) error {
	for _, kind := range types {
		d := s.base
		d.kind = kind
		from := s.best
		if s.pilot != nil && (s.pilot.design.kind == kind || from == nil) {
			from = s.pilot
		}
		if err := s.try(d, from); err != nil {
			return err
		}
	}
	return nil
}

// improve tries one change after another on the best design.
func (s *search) improve() error {
	for _, change := range s.changes(s.best.design.kind) {
		d := s.best.design
		change(&d)
		if err := s.try(d, s.best); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) changes(kind model.Type) (changes []func(d *design)) {
	parts := partsOf(kind)
	broad := spacePart // the part that a map depends on most
	if !isProduct(kind) {
		broad = parts[len(parts)-1]
	}
	if s.score != nil {
		if s.options.Anisotropy == nil {
			changes = append(changes, func(d *design) { d.anisotropic = true })
		}
		changes = append(changes, func(d *design) { d.nested[broad] = withLong }, func(d *design) { d.nested[broad] = withShort })
		if s.Z != nil {
			// Holes may lie too far apart to show how far the short structure reaches, and too long a guess draws a ring around each.
			compact := func(d *design) { d.nested[broad], d.compact = withLong, true }
			changes = append(changes, compact, func(d *design) { d.nested[broad] = withLayers })
		}
	}
	for _, part := range parts {
		shapes := classicShapes
		switch {
		case s.score != nil && part != broad && part != timePart:
			shapes = nil
		case s.score != nil && part == timePart:
			shapes = []model.Shape{model.Matern}
		case part != timePart:
			shapes = append([]model.Shape{model.Matern}, shapes...)
		}
		for _, shape := range shapes {
			changes = append(changes, func(d *design) { d.shapes[part] = shape })
		}
	}
	if s.score != nil && isProduct(kind) {
		changes = append(changes, func(d *design) { d.nested[timePart] = withLong })
	}
	if s.score != nil {
		changes = append(changes, func(d *design) { d.nested[broad] = single })
	}
	return changes
}

func byScore(a, b candidate) int { return cmp.Compare(a.Score, b.Score) }

// try fits a design, starting from a kindred candidate, unless what is given makes it the same as an earlier one.
func (s *search) try(d design, from *candidate) error {
	c := s.newCandidate(d)
	if slices.ContainsFunc(s.tried, func(earlier candidate) bool { return earlier.Name == c.Name }) {
		return nil
	}
	var start []float64
	switch {
	case from == nil:
	case from.design.kind == d.kind:
		start = c.family.carryOver(from.family, from.point)
	case s.score != nil && isProduct(from.design.kind) && d.kind == model.SumMetric:
		start = c.family.fromProduct(from)
	}
	handicap, rival := penalty(&c.family.template, c.Parameters), math.Inf(1)
	if s.needsLong(&c, from) {
		plain := s.withoutSecond(d)
		handicap = penalty(&plain.family.template, plain.Parameters-1)
		if d.compact {
			handicap -= 3 * parameterPenalty
		}
	}
	// Along a track, time passes for distance, which flatters a product. So the metric model is fitted in full, for a test.
	isTested := d.kind == model.Metric && !s.HasSeries() && (s.best == nil || s.best.design.kind != model.Metric)
	if s.best != nil && !isTested {
		rival = s.best.Score - handicap
	}
	if start != nil && from.design.kind == d.kind && from.design.nested != d.nested {
		if err := c.family.softenSecond(s.score, start, rival); err != nil {
			return err
		}
	}
	found, err := s.refine(c.family, start, rival)
	if err != nil || math.IsInf(found.score, 0) {
		return err
	}
	c.take(found)
	if s.score != nil && s.best != nil && isBareGaussian(&c.Model) && !isBareGaussian(&s.best.Model) {
		return nil
	}
	c.Score += handicap
	s.tried = append(s.tried, c)
	if s.best == nil || c.Score < s.best.Score {
		s.best = &c
	}
	return nil
}

func (s *search) newCandidate(d design) candidate {
	family := s.familyOf(d)
	return candidate{Candidate: Candidate{Name: describe(&family.template, family.nested), Parameters: len(family.parameters)}, design: d, family: family}
}

// needsLong reports a candidate with a long structure, beside a first one that ends far short of the data's extent.
// Alone, that would put the global mean in every gap. Near neighbours hardly show the harm, so here it is the
// model without the long structure that needs evidence.
func (s *search) needsLong(c, from *candidate) bool {
	const short = 0.2 // of the survey's unit of distance
	p := partsOf(c.design.kind)[0]
	if c.family.nested[p] == withLayers {
		return len(s.holes.stations) < fewestStations // too few to show how far the layers reach
	}
	if from == nil || c.family.nested[p] != withLong || len(*p.of(&from.Model)) == 0 {
		return false
	}
	return exponentialRange((*p.of(&from.Model))[0]) < short*s.units.distance
}

func (s *search) withoutSecond(d design) candidate {
	d.nested = [parts]nesting{}
	return s.newCandidate(d)
}

// isBareGaussian reports a Gaussian shape with next to no nugget or noise. It follows the data exactly, and then claims
// to know the field far into every gap.
func isBareGaussian(m *model.Model) bool {
	const leastShare = 1e-3
	nested := structuresOf(m)
	return nested[0].Shape == model.Gaussian && nested.Nugget()+m.Noise < leastShare*nested[0].PSill
}
