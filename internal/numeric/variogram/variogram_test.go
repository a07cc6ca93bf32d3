package variogram

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/krigo/krigo/model"
)

func near(t *testing.T, what any, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%v: got %v, want %v", what, got, want)
	}
}

var (
	dipping = model.Nested{
		{Shape: model.Spherical, Nugget: 0.2, PSill: 3, Range: 60, Angle: 70, Dip: 25, Roll: -40, Ratio: 0.5, VerticalRatio: 0.1},
		{Shape: model.Matern, PSill: 1, Range: 20, Smoothness: 1.5, Angle: 180, Ratio: 0.3},
		{Shape: model.Gaussian, PSill: 1, Range: 30, Dip: 90, VerticalRatio: 0.2},
	}
	overTime = model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 2, Range: 5}}
	models   = []model.Model{
		{Type: model.Spatial, Space: dipping},
		{Type: model.ProductSum, K1: 0.2, K2: 1, K3: 0.5, Space: dipping, Time: overTime},
		{Type: model.Separable, K1: 0.2, K2: 7, Space: dipping, Time: overTime},
		{Type: model.Metric, TimeScale: 4, Joint: dipping},
		{Type: model.SumMetric, TimeScale: 4, Space: overTime, Time: overTime, Joint: dipping},
	}
)

func TestCompiledEqualsTheModel(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, m := range models {
		v := Compile(&m)
		var lags []Lag
		for zeros := range 16 * 21 {
			var d Lag
			for axis := range d {
				d[axis] = float64(zeros>>axis&1) * 6 * r.NormFloat64()
			}
			lags = append(lags, d)
		}
		row := make([]float64, len(lags))
		v.Row(row, &Lag{}, lags)
		for i, d := range lags {
			want := m.Variogram(model.Lag{East: d[0], North: d[1], Up: d[2], Time: d[3]})
			near(t, m.Type, v.Unit*v.At(&d), want, 1e-10)
			near(t, m.Type, v.Unit*row[i], want, 1e-10)
		}
		near(t, "sill", v.Unit*v.Sill(), m.Variogram(model.Lag{East: 1e6, Time: 1e6}), 1e-10)
	}
}

func TestOneMinusExp(t *testing.T) {
	for x := 1e-300; x < 1e3; x *= 1.003 {
		near(t, x, oneMinusExp(x)/-math.Expm1(-x), 1, 2e-14)
	}
	if oneMinusExp(0) != 0 || !math.IsNaN(oneMinusExp(math.NaN())) {
		t.Error("0 must give 0, and NaN must stay")
	}
}

func TestBounded(t *testing.T) {
	power := model.Model{Type: model.Spatial, Space: model.Nested{overTime[0], {Shape: model.Power, PSill: 1, Range: 1, Exponent: 1}}}
	if Compile(&power).Bounded() || !Compile(&models[0]).Bounded() {
		t.Error("a power has no sill, and a Matérn shape has one")
	}
}

func TestTablesMatchTheirShapes(t *testing.T) {
	for _, s := range []model.Structure{
		{Shape: model.Matern, Smoothness: 0.1}, {Shape: model.Matern, Smoothness: 1}, {Shape: model.Matern, Smoothness: 2.5},
		{Shape: model.Matern, Smoothness: 1000}, {Shape: model.Power, Exponent: 0.3}, {Shape: model.Power, Exponent: 1.9},
	} {
		s.PSill, s.Range = 1, 1
		table := TableOf(&s)
		for r := 1e-14; r < 1e14; r *= 1.037 {
			near(t, s, table.At(r*r), model.Nested{s}.Variogram(r), 2e-11)
		}
		coarse := NewTable(&s, Coarse)
		for r := 1e-6; r < 1e6; r *= 1.037 {
			near(t, s, coarse.At(r*r), model.Nested{s}.Variogram(r), 2e-6)
		}
		s.Range = 7
		if TableOf(&s) != table {
			t.Error("the table was built again for another range")
		}
	}
}
