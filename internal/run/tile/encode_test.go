package tile

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestResultSurvivesEncodingBitForBit(t *testing.T) {
	want := &Result{Values: [][]float64{{0.1, math.NaN(), math.Copysign(0, -1), math.Inf(1), 5e-324}, {}, {7}}}
	want.Tally.Count("singular", 3)
	want.Tally.Raise("error", 0)
	encoded, err := AppendResult([]byte("head"), want)
	need.NoError(t, err)
	encoded = encoded[len("head"):]
	got, err := DecodeResult(encoded)
	need.NoError(t, err)
	same := func(a, b []float64) bool {
		return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
	}
	if !slices.EqualFunc(got.Values, want.Values, same) || !reflect.DeepEqual(got.Tally, want.Tally) {
		t.Errorf("got %v, want %v", got, want)
	}
	for length := range encoded {
		if _, err := DecodeResult(encoded[:length]); err == nil {
			t.Errorf("the first %d of %d bytes were accepted", length, len(encoded))
		}
	}
}

func TestEncodingCoversEveryField(t *testing.T) {
	if reflect.TypeFor[Result]().NumField() != reflect.TypeFor[outline]().NumField() {
		t.Error("Result has a field that outline lacks, which ranks and checkpoints would lose")
	}
}
