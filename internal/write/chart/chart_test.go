package chart

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/internal/dev/proptest"
)

func TestTicks(t *testing.T) {
	for scale, want := range map[Scale][]string{
		{Min: 0, Max: 1}:             {"0", "0.2", "0.4", "0.6", "0.8", "1"},
		{Min: -0.35, Max: 0.1}:       {"-0.3", "-0.2", "-0.1", "0", "0.1"},
		{Min: 5280000, Max: 6100000}: {"5400000", "5600000", "5800000", "6000000"},
		{Min: 0, Max: 4e-9}:          {"0", "1e-09", "2e-09", "3e-09", "4e-09"},
	} {
		var got []string
		for _, tick := range scale.Ticks(5) {
			got = append(got, tick.Label)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v: %q, want %q", scale, got, want)
		}
	}
}

func TestAnyRangeGetsDistinctTicksWithinIt(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		ticks := NewScale(rapid.Float64().Draw(t, "low"), rapid.Float64().Draw(t, "high")).Ticks(6)
		if len(ticks) < 2 || len(ticks) > 7 {
			t.Fatalf("ticks %v", ticks)
		}
		for i, tick := range ticks {
			if !(tick.Share > -1e-3 && tick.Share < 1.001) || i > 0 && tick.Label == ticks[i-1].Label {
				t.Fatalf("ticks %v", ticks)
			}
		}
	})
}

func TestTicksEndAtTheLargestNumber(t *testing.T) {
	if ticks := NewScale(1, math.MaxFloat64).Ticks(6); len(ticks) != 4 {
		t.Errorf("ticks %v", ticks)
	}
}

func TestLabel(t *testing.T) {
	for value, want := range map[float64]string{6.05432: "6.054", 542123.4: "542123", -1.23456e-7: "-1.235e-07", math.NaN(): "–"} {
		if got := Label(value); got != want {
			t.Errorf("%v: %q, want %q", value, got, want)
		}
	}
}

func TestRampsChangeSteadilyInLightness(t *testing.T) {
	for _, ramp := range []Ramp{Values, Uncertainty, Density} {
		lightness := func(step int) float64 {
			c := ramp.At(float64(step) / 24)
			linear := func(channel uint8) float64 { return math.Pow(float64(channel)/255, 2.2) }
			return math.Cbrt(0.2126*linear(c.R) + 0.7152*linear(c.G) + 0.0722*linear(c.B))
		}
		for step := range 24 {
			if share := (lightness(step+1) - lightness(step)) / (lightness(24) - lightness(0)); !(share >= 0.5/24) {
				t.Errorf("%x: step %d makes %.3f of the change", ramp, step, share)
			}
		}
	}
}

func TestPaint(t *testing.T) {
	got := Values.Paint([]float32{2, 3, 4, 9, -9, float32(math.NaN())}, 3, Scale{Min: 2, Max: 4})
	if !slices.Equal(got.Pix, []uint8{0, 127, 254, 254, 0, Levels}) || got.Rect.Dy() != 2 {
		t.Errorf("pixels %v in %v", got.Pix, got.Rect)
	}
}

func TestALogarithmicScaleHasRoundTicksThatFit(t *testing.T) {
	for high, want := range map[float64]string{100: "1 2 5 10 20 50 100", 1000: "1 3 10 30 100 300 1000", 1e8: "1 100 10000 1000000 100000000"} {
		var labels []string
		ticks := Scale{Min: 1, Max: high, Log: true}.Ticks(6)
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want || math.Abs(ticks[len(ticks)/2].Share-math.Log(map[float64]float64{100: 10, 1000: 30, 1e8: 1e4}[high])/math.Log(high)) > 1e-12 {
			t.Errorf("up to %g the ticks are %v, want %s", high, ticks, want)
		}
	}
}
