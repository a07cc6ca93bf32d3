package aidw

import "math"

// falloff turns squared distances into the weights (least / square)^(power/2). Whole is the power where that is
// a small whole number, and otherwise 0.
func falloff(squares []float64, least, power float64, whole int) {
	switch whole {
	case 0:
		// Two short loops overlap their iterations better than one long one.
		nearest := fastLog2(least)
		for j, square := range squares {
			squares[j] = power / 2 * (nearest - fastLog2(square))
		}
		for j, exponent := range squares {
			squares[j] = fastExp2(exponent)
		}
	case 2:
		for j, square := range squares {
			squares[j] = least / square
		}
	default:
		for j, square := range squares {
			ratio, weight := least/square, 1.0
			if whole%2 == 1 {
				weight = math.Sqrt(ratio)
			}
			for range whole / 2 {
				weight *= ratio
			}
			squares[j] = weight
		}
	}
}

// The tables take the leading bits of an argument, which leaves so little that four terms of a series do.
const (
	tableBits    = 9
	tableSize    = 1 << tableBits
	fractionBits = 52
	exponentBias = 1023
)

var logTable, expTable = func() (logs [tableSize]struct{ inverse, log2 float64 }, exps [tableSize]float64) {
	for i := range tableSize {
		middle := 1 + (float64(i)+0.5)/tableSize
		logs[i].inverse, logs[i].log2 = 1/middle, math.Log2(middle)
		exps[i] = math.Exp2(float64(i) / tableSize)
	}
	return logs, exps
}()

// fastLog2 takes a positive normal number.
func fastLog2(x float64) float64 {
	bits := math.Float64bits(x)
	entry := &logTable[bits>>(fractionBits-tableBits)%tableSize]
	r := math.Float64frombits(bits%(1<<fractionBits)|exponentBias<<fractionBits)*entry.inverse - 1
	return float64(int(bits>>fractionBits)-exponentBias) + entry.log2 +
		r*(math.Log2E+r*(-math.Log2E/2+r*(math.Log2E/3-math.Log2E/4*r)))
}

// fastExp2 takes a number below 1000, and gives 0 for one below -1000.
func fastExp2(x float64) float64 {
	if x < -1000 {
		return 0
	}
	steps := int(x*tableSize+(1<<20+0.5)) - 1<<20
	r := (x - float64(steps)/tableSize) * math.Ln2
	return math.Float64frombits(math.Float64bits(expTable[steps&(tableSize-1)])+uint64(steps>>tableBits)<<fractionBits) *
		(1 + r*(1+r*(0.5+r*(1.0/6))))
}
