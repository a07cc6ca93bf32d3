package stdom

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

var nan = math.NaN()

func buildOne(t *testing.T, o Observations) *Set {
	t.Helper()
	sets, _, err := Build(t.Context(), o)
	if err != nil || len(sets) != 1 {
		t.Fatalf("%d sets, error %v", len(sets), err)
	}
	return sets[0]
}

func wantEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

// gappy has three stations and three times. The last row has no value, and its station and time are in no other.
func gappy() Observations {
	return Observations{
		X: []float64{5, 1, 1, 5, 1, 1, 9}, Y: []float64{0, 7, 2, 0, 2, 2, 9}, Time: []float64{30, 20, 30, 10, 10, 20, 40},
		Layers: [][]float64{{6, 4, 3, 5, 1, 2, nan}}, Drift: [][]float64{{60, 40, 30, 50, 10, 20, 0}},
	}
}

func TestIndexOfStationsAndTimes(t *testing.T) {
	wantEqual(t, "set", buildOne(t, gappy()), &Set{
		Timed: true, Times: []float64{10, 20, 30},
		X: []float64{1, 1, 5}, Y: []float64{2, 7, 0}, Sites: Points{X: []float64{1, 1, 5}, Y: []float64{2, 7, 0}},
		First: []int32{0, 3, 4, 6}, Station: []int32{0, 0, 0, 1, 2, 2}, Step: []int32{0, 1, 2, 1, 0, 2}, Row: []int32{4, 5, 2, 1, 3, 0},
		Values: [][]float64{{1, 2, 3, 4, 5, 6}}, Drift: [][]float64{{10, 20, 30, 40, 50, 60}}, Layers: []int{0},
	})
}

func TestLookUps(t *testing.T) {
	s := buildOne(t, gappy())
	wantEqual(t, "Find", []int{s.Find(1, 2, 30), s.Find(5, 0, 30), s.Find(5, 0, 20), s.Find(1, 3, 10), s.Find(1, 2, 15), s.Find(9, 9, 40)},
		[]int{2, 5, -1, -1, -1, -1})
	wantEqual(t, "HasX", []bool{s.HasX(5), s.HasX(2)}, []bool{true, false})
	from, to := s.During(2, 1, 3)
	wantEqual(t, "During", []int{from, to}, []int{5, 6})
	wantEqual(t, "Diagonal", math.Abs(s.Diagonal()-math.Sqrt(65)) < 1e-14, true)
	wantEqual(t, "AsTargets", s.AsTargets([]int32{5, 3}), &Targets{
		Points: Points{X: []float64{5, 1}, Y: []float64{0, 7}}, Times: []float64{30, 20}, Drift: [][]float64{{60, 40}},
	})
}

func TestRowOrderNeverMatters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, spread := range []float64{0, 1e-320, 1, 5e306} {
		o := Observations{Layers: make([][]float64, 1)}
		for range 3000 {
			o.X, o.Y = append(o.X, spread*float64(random.IntN(60)-30)), append(o.Y, float64(random.IntN(5)))
			o.Time, o.Layers[0] = append(o.Time, float64(random.IntN(4))), append(o.Layers[0], random.NormFloat64())
		}
		first := buildOne(t, o)
		for _, column := range [][]float64{o.X, o.Y, o.Time, o.Layers[0]} {
			slices.Reverse(column)
		}
		second := buildOne(t, o)
		first.Row, second.Row = nil, nil
		if !reflect.DeepEqual(first, second) || !slices.IsSorted(first.X) {
			t.Errorf("x in steps of %g: the sets differ, or their stations are out of order", spread)
		}
	}
}

func TestDuplicates(t *testing.T) {
	o := Observations{X: []float64{1, 2, 1, 1}, Y: make([]float64, 4), Layers: [][]float64{{nan, 9, 4, 1}}}
	for rule, want := range map[Duplicates]float64{"": 2.5, Mean: 2.5, First: 4} {
		o.Duplicates = rule
		sets, merged, err := Build(t.Context(), o)
		need.NoError(t, err)
		wantEqual(t, string(rule), []any{sets[0].Values[0], merged}, []any{[]float64{want, 9}, 2})
	}
}

func TestFirstDuplicateKeepsItsOwnDrift(t *testing.T) {
	s := buildOne(t, Observations{
		X: []float64{1, 1}, Y: []float64{0, 0}, Layers: [][]float64{{3, 4}}, Drift: [][]float64{{30, 40}}, Duplicates: First,
	})
	wantEqual(t, "value and drift", []float64{s.Values[0][0], s.Drift[0][0]}, []float64{3, 30})
}

func TestLayersAreGatheredByTheirGaps(t *testing.T) {
	sets, _, err := Build(t.Context(), Observations{
		X: []float64{1, 2, 3}, Y: make([]float64, 3),
		Layers: [][]float64{{1, nan, 3}, {4, 5, 6}, {nan, nan, nan}, {7, nan, 9}},
	})
	if err != nil || len(sets) != 2 {
		t.Fatalf("%d sets, error %v", len(sets), err)
	}
	wantEqual(t, "with a gap", []any{sets[0].Layers, sets[0].X, sets[0].Values}, []any{[]int{0, 3}, []float64{1, 3}, [][]float64{{1, 3}, {7, 9}}})
	wantEqual(t, "whole", []any{sets[1].Layers, sets[1].Times}, []any{[]int{1}, []float64{0}})
	wantEqual(t, "one layer", sets[0].Layer(1).Values, [][]float64{{7, 9}})
}

func TestBadObservationsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Observations){
		"no observations":    func(o *Observations) { *o = Observations{} },
		"of 7 and of 6 rows": func(o *Observations) { o.Time = o.Time[1:] },
		"row 2: NaN":         func(o *Observations) { o.Drift[0][1] = nan },
		"row 3: +Inf":        func(o *Observations) { o.Layers[0][2] = math.Inf(1) },
		"row 1: (5, 91)":     func(o *Observations) { o.Geographic, o.Y[0] = true, 91 },
		"and time as row 1":  func(o *Observations) { o.Duplicates, o.Time[3] = Refuse, 30 },
	} {
		o := gappy()
		spoil(&o)
		if _, _, err := Build(t.Context(), o); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want wrong input with %q", err, want)
		}
	}
}
