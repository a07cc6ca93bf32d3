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

// search looks for the best design greedily: the type, then each part's shape, then anisotropy, then nesting.
type search struct {
	*fitter
	refine refiner
	base   design     // of each type's first candidate
	pilot  *candidate // where the first candidates start, or nil

	// score is the criterion behind refine where that is automatic. Only then are nesting and anisotropy tried unasked.
	score criterion

	space      *candidate // a spatial model that products take as their space, or nil
	metricCost float64    // a further penalty on metric terms

	best *candidate
}

// parameterPenalty lies between Akaike's 2 and Schwarz's log n.
const parameterPenalty = 3.0

const metricPenalty = 2 * parameterPenalty

// penalty makes the simpler of near-equals win. Metric terms are slower to krige with, spherical shapes have a
// rugged likelihood that flatters them, and Gaussian ones promise more smoothness than data can show.
func penalty(m *model.Model, parameters int) float64 {
	sum := parameterPenalty * float64(parameters)
	if len(m.Joint) > 0 {
		sum += metricPenalty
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
	if err := s.improve(); err != nil {
		return err
	}
	if s.byLikelihood() && isProduct(s.best.design.kind) && slices.Contains(types, model.SumMetric) {
		return s.retryAsSumMetric()
	}
	return nil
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
	spaceSettled := s.space != nil && isProduct(kind)
	if spaceSettled {
		parts = []part{timePart}
	}
	for _, part := range parts {
		shapes := classicShapes
		if part != timePart {
			shapes = append([]model.Shape{model.Matern}, shapes...)
		}
		for _, shape := range shapes {
			changes = append(changes, func(d *design) { d.shapes[part] = shape })
		}
	}
	if s.score == nil {
		return changes
	}
	broad := spacePart
	if !isProduct(kind) {
		broad = parts[len(parts)-1]
	}
	if s.options.Anisotropy == nil && !spaceSettled {
		changes = append(changes, func(d *design) { d.anisotropic = true })
		// An anisotropy that is missed makes a field look rough.
		changes = append(changes, func(d *design) { d.shapes[broad] = model.Matern })
	}
	for _, part := range parts {
		if len(parts) < 3 {
			changes = append(changes, func(d *design) { d.nested[part] = true })
		}
	}
	if len(partsOf(kind)) == 1 {
		// Rough detail can hide that the broad pattern is smooth.
		changes = append(changes, func(d *design) { d.nested[broad], d.shapes[broad] = true, model.Matern })
	}
	return changes
}

// retryAsSumMetric turns the best product of each shape in time into a sum-metric model. A product has almost no
// noise that is an observation's alone, so it passes that noise off as a shared one, or shuns a smooth shape.
func (s *search) retryAsSumMetric() error {
	ranked := slices.SortedStableFunc(slices.Values(s.tried), byScore)
	for _, shape := range classicShapes {
		i := slices.IndexFunc(ranked, func(c candidate) bool { return isProduct(c.design.kind) && c.design.shapes[timePart] == shape })
		if i < 0 {
			continue
		}
		d := ranked[i].design
		d.kind = model.SumMetric
		if err := s.try(d, &ranked[i]); err != nil {
			return err
		}
	}
	return nil
}

func byScore(a, b candidate) int { return cmp.Compare(a.Score, b.Score) }

func (s *search) byLikelihood() bool { return s.result.Criterion == byLikelihood }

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
	case s.byLikelihood() && isProduct(from.design.kind) && d.kind == model.SumMetric:
		start = c.family.fromProduct(from.family, from.point)
	}
	handicap, rival := penalty(&c.family.template, c.Parameters), math.Inf(1)
	if len(c.family.template.Joint) > 0 {
		handicap += s.metricCost
	}
	if s.best != nil {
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
	c.Score += handicap
	s.tried = append(s.tried, c)
	if s.best == nil || c.Score < s.best.Score {
		s.best = &c
	}
	return nil
}

func (s *search) newCandidate(d design) candidate {
	given, settled := s.given, 0
	if s.space != nil && isProduct(d.kind) {
		given.Space, settled = s.space.Model.Space, s.space.Parameters
	}
	template := d.template(&given, &s.options)
	family := newFamily(&template, s.units)
	if settled > 0 && d.kind == model.Separable {
		family.unitSills = true
	}
	return candidate{Candidate: Candidate{Name: describe(&template), Parameters: settled + len(family.parameters)}, design: d, family: family}
}
