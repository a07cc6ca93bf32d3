package stvmfm

import (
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

// refiner fits a family, from a point if there is one. It may give up on beating a rival's score.
type refiner func(family *family, start []float64, rival float64) (estimate, error)

// search looks for the best design greedily: the type, then each part's shape, then anisotropy, then nesting.
type search struct {
	*fitter
	refine refiner
	rich   bool // whether to try nesting and anisotropy unasked
	best   *candidate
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
	for _, s := range slices.Concat(m.Space, m.Time, m.Joint) {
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
	for _, kind := range types {
		if err := s.try(plainDesign(kind, s.options.forcesAnisotropy())); err != nil {
			return err
		}
	}
	if s.best == nil {
		return nil
	}
	parts := partsOf(s.best.design.kind)
	var changes []func(d *design)
	for _, part := range parts {
		shapes := classicShapes
		if part != timePart {
			shapes = append([]model.Shape{model.Matern}, shapes...)
		}
		for _, shape := range shapes {
			changes = append(changes, func(d *design) { d.shapes[part] = shape })
		}
	}
	if s.rich && s.options.Anisotropy == nil {
		changes = append(changes, func(d *design) { d.anisotropic = true })
	}
	for _, part := range parts {
		if s.rich && len(parts) < 3 {
			changes = append(changes, func(d *design) { d.nested[part] = true })
		}
	}
	if s.rich && len(parts) == 1 {
		// Rough detail can hide that the broad pattern is smooth.
		changes = append(changes, func(d *design) { d.nested[parts[0]], d.shapes[parts[0]] = true, model.Matern })
	}
	for _, change := range changes {
		d := s.best.design
		change(&d)
		if err := s.try(d); err != nil {
			return err
		}
	}
	return nil
}

// try fits a design, unless what is given makes it the same as an earlier one.
func (s *search) try(d design) error {
	template := d.template(&s.given, &s.options)
	c := candidate{Candidate: Candidate{Name: describe(&template)}, design: d, family: newFamily(&template, s.units)}
	if slices.ContainsFunc(s.tried, func(earlier candidate) bool { return earlier.Name == c.Name }) {
		return nil
	}
	var start []float64
	if s.best != nil && s.best.design.kind == d.kind {
		start = c.family.carryOver(s.best.family, s.best.point)
	}
	handicap, rival := penalty(&template, len(c.family.parameters)), math.Inf(1)
	if s.best != nil {
		rival = s.best.Score - handicap
	}
	found, err := s.refine(c.family, start, rival)
	if err != nil || math.IsInf(found.score, 0) {
		return err
	}
	c.point, c.stop, c.Model, c.Parameters = found.point, found.stop, found.model(), len(found.point)
	c.Score = found.score + handicap
	if s.tried = append(s.tried, c); s.best == nil || c.Score < s.best.Score {
		s.best = &c
	}
	return nil
}
