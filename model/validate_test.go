package model

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
)

func TestValidateNamesTheParameter(t *testing.T) {
	for _, c := range []struct {
		kind  Type
		spoil func(*Model)
		want  string
	}{
		{"sum", func(*Model) {}, "model.type"},
		{Separable, func(m *Model) { m.K1 = 0 }, "model.k1"},
		{ProductSum, func(m *Model) { m.K2 = -1 }, "model.k2"},
		{ProductSum, func(m *Model) { m.K3 = math.Inf(1) }, "model.k3"},
		{Metric, func(m *Model) { m.TimeScale = 0 }, "model.time_scale"},
		{SumMetric, func(m *Model) { m.Joint[0].Range = 0 }, "model.joint.range"},
		{Spatial, func(m *Model) { m.Space[0].Shape = "cubic" }, "model.space.shape"},
		{Spatial, func(m *Model) { m.Space[0].Nugget = -1 }, "model.space.nugget"},
		{Spatial, func(m *Model) { m.Space[0].Nugget, m.Space[0].PSill = 0, 0 }, "both 0"},
		{Spatial, func(m *Model) { m.Space[0].Ratio = 2 }, "model.space.ratio"},
		{Spatial, func(m *Model) { m.Space[0].Shape = Matern }, "model.space.smoothness"},
		{Spatial, func(m *Model) { m.Space[0].Shape, m.Space[0].Exponent = Power, 2 }, "model.space.exponent"},
		{Spatial, func(m *Model) { m.Space = slices.Repeat(m.Space, maxStructures+1) }, "at most 7"},
		{ProductSum, func(m *Model) { m.Time[0].Shape = Linear }, "no sill"},
		{SumMetric, func(m *Model) { m.Time[0].Ratio = 0.5 }, "model.time.ratio"},
	} {
		m := spaceTime(c.kind)
		if err := m.Validate(); err != nil && c.want != "model.type" {
			t.Fatalf("%s is refused unspoilt: %v", c.kind, err)
		}
		c.spoil(m)
		for _, err := range []error{m.Validate(), m.ValidateGiven()} {
			if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("error %v, want wrong input with %q", err, c.want)
			}
		}
	}
}

func TestOpenParametersPassOnlyBeforeTheFit(t *testing.T) {
	for name, open := range map[string]func(*Model){
		"type":  func(m *Model) { m.Type = "" },
		"k1":    func(m *Model) { m.K1 = math.NaN() },
		"time":  func(m *Model) { m.Time = nil },
		"shape": func(m *Model) { m.Space[0].Shape = "" },
		"psill": func(m *Model) { m.Space[0].PSill = math.NaN() },
		"angle": func(m *Model) { m.Space[0].Angle = math.NaN() },
	} {
		m := spaceTime(ProductSum)
		open(m)
		if given, whole := m.ValidateGiven(), m.Validate(); given != nil || whole == nil {
			t.Errorf("open %s: %v before the fit, %v after it", name, given, whole)
		}
	}
}
