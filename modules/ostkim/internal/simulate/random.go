package simulate

import (
	"math"
	"math/bits"
)

// Stream names an endless supply of independent normal numbers.
type Stream struct{ Seed, Layer int }

// normal is the standard normal number of one target and realisation, as in cl/simulate.cl.
func (s Stream) normal(target uint32, realisation int) float64 {
	a, b := threefry([2]uint32{uint32(s.Seed), uint32(s.Layer)}, target, uint32(realisation))
	u, v := (float64(a>>9)+0.5)*0x1p-23, (float64(b>>9)+0.5)*0x1p-23
	return math.Sqrt(-2*math.Log(u)) * math.Cos(2*math.Pi*v)
}

// threefry is Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw 2011): it turns a counter into random bits.
func threefry(key [2]uint32, a, b uint32) (uint32, uint32) {
	keys := [3]uint32{key[0], key[1], key[0] ^ key[1] ^ 0x1BD11BDA}
	turns := [2][4]int{{13, 15, 26, 6}, {17, 29, 16, 24}}
	a, b = a+keys[0], b+keys[1]
	for injection := uint32(1); injection <= 5; injection++ {
		for _, turn := range turns[(injection-1)%2] {
			a += b
			b = bits.RotateLeft32(b, turn) ^ a
		}
		a += keys[injection%3]
		b += keys[(injection+1)%3] + injection
	}
	return a, b
}
