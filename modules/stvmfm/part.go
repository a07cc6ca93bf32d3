package stvmfm

import (
	"slices"

	"github.com/krigo/krigo/model"
)

// part names one of a model's sums of structures.
type part int32

const (
	spacePart part = iota
	timePart
	jointPart
	parts
)

func (p part) of(m *model.Model) *model.Nested {
	return [parts]*model.Nested{&m.Space, &m.Time, &m.Joint}[p]
}

func partsOf(t model.Type) []part {
	switch t {
	case model.Spatial:
		return []part{spacePart}
	case model.Metric:
		return []part{jointPart}
	case model.SumMetric:
		return []part{spacePart, timePart, jointPart}
	default:
		return []part{spacePart, timePart}
	}
}

func isProduct(t model.Type) bool { return t == model.ProductSum || t == model.Separable }

func structuresOf(m *model.Model) model.Nested { return slices.Concat(m.Space, m.Time, m.Joint) }

func cloneModel(m *model.Model) model.Model {
	c := *m
	c.Space, c.Time, c.Joint = slices.Clone(m.Space), slices.Clone(m.Time), slices.Clone(m.Joint)
	return c
}
