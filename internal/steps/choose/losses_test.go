package choose

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// normalLosses are those of predictions whose errors have one deviation, and that claim another.
func normalLosses(deviation, claimed float64) *losses {
	l, r := &losses{}, rand.New(rand.NewPCG(1, 2))
	for i := range 1000 {
		miss := deviation * r.NormFloat64()
		z := miss / claimed
		crps := claimed * (z*(2*distuv.UnitNormal.CDF(z)-1) + 2*distuv.UnitNormal.Prob(z) - 1/math.SqrtPi)
		l.crps, l.squares, l.standardised = append(l.crps, crps), append(l.squares, miss*miss), append(l.standardised, z)
		l.deviations, l.regions = append(l.deviations, claimed), append(l.regions, int32(i%50))
	}
	return l
}

func TestOnlyAVarianceThatIsTooSmallIsScaled(t *testing.T) {
	for claimed, want := range map[float64]float64{2: 1, 1.05: 1, 0.5: 4} {
		if got, _ := normalLosses(1, claimed).calibration(); !(math.Abs(got/want-1) < 0.15) {
			t.Errorf("errors of 1 that claim %g get the scale %g, want %g", claimed, got, want)
		}
	}
}

func TestAChoiceNeedsAGainBeyondChance(t *testing.T) {
	plain, better := normalLosses(1, 1), normalLosses(0.9, 0.9)
	if !better.clearlyBeats(plain, 0.01) || plain.clearlyBeats(better, 0) || better.clearlyBeats(plain, 0.2) {
		t.Error("a tenth less error everywhere must win, unless a fifth is asked")
	}
	lucky := normalLosses(1, 1)
	for i, region := range lucky.regions {
		if region == 0 {
			lucky.crps[i], lucky.squares[i] = 0, 0
		}
	}
	if lucky.clearlyBeats(plain, 0) {
		t.Error("a gain in one region alone won")
	}
}
