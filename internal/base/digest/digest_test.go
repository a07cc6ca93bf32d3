package digest

import (
	"math"
	"testing"
)

func TestDigestsSeeEveryDifferenceAndNoOther(t *testing.T) {
	variants := []func(Writer){
		func(Writer) {},
		func(w Writer) { w.Float(1) },
		func(w Writer) { w.Float(math.Nextafter(1, 2)) },
		func(w Writer) { w.Float(math.NaN()) },
		func(w Writer) { w.Text("ab", "c") },
		func(w Writer) { w.Text("a", "bc") },
		func(w Writer) { w.Int32s([]int32{1}, nil) },
		func(w Writer) { w.Int32s(nil, []int32{1}) },
		func(w Writer) { w.Bool(true) },
		func(w Writer) { w.Named("z", []float64{1}) },
		func(w Writer) { w.Named("noise", []float64{1}) },
	}
	for i, a := range variants {
		for j, b := range variants {
			if (Of(a) == Of(b)) != (i == j) {
				t.Errorf("variants %d and %d", i, j)
			}
		}
	}
	if Of(func(w Writer) { w.Named("z", nil) }) != Of(variants[0]) {
		t.Error("a value that a run lacks changes its digest")
	}
}
