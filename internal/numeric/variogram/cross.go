package variogram

import (
	"math"

	"github.com/krigo/krigo/model"
)

// Cross is a compiled Coregionalisation. Each variable is counted in its own standard deviation, and the semivariance
// of two observations is half the variance of their difference, whichever variables they are of: the pseudo cross
// variogram (Myers 1991). Cokriging is then kriging with a drift that marks each secondary variable.
type Cross struct {
	Deviations []float64 // by variable

	// By pair of variables, row after row.
	atZero, nearZero []float64   // the semivariance at one place, and just beside it
	psills           [][]float64 // for each structure
}

// CompileCross takes a valid Coregionalisation. Only Row, Terms and MeanTerms know the variables of places; the
// other calls describe variable 0.
func CompileCross(c model.Coregionalisation) *Variogram {
	v := Compile(&model.Model{Type: model.Spatial, Space: c.Between(0, 0)})
	cross := &Cross{psills: make([][]float64, len(c))}
	for i := range c.Variables() {
		cross.Deviations = append(cross.Deviations, math.Sqrt(c.Between(i, i).Sill()))
	}
	for i, first := range cross.Deviations {
		for j, second := range cross.Deviations {
			pair, unit := c.Between(max(i, j), min(i, j)), first*second
			atZero := 1 - pair.Sill()/unit
			if i == j {
				atZero = 0
			}
			cross.atZero = append(cross.atZero, atZero)
			cross.nearZero = append(cross.nearZero, atZero+pair.Nugget()/unit)
			for n, s := range pair {
				cross.psills[n] = append(cross.psills[n], s.PSill/unit)
			}
		}
	}
	v.Cross = cross
	return v
}

// addCross adds the semivariances for one batch.
func (v *Variogram) addCross(out []float64, from *Lag, to []Lag, inBlock bool) {
	var memory [batchSize]float64
	values := memory[:len(to)]
	row := int(from[3]) * len(v.Cross.Deviations)
	for n := range v.Space.Structures {
		structure := &v.Space.Structures[n]
		structure.squaredRanges(values, from, to, 0)
		if n == 0 {
			for i, squared := range values {
				if squared > 0 || inBlock {
					out[i] += v.Cross.nearZero[row+int(to[i][3])]
				} else {
					out[i] += v.Cross.atZero[row+int(to[i][3])]
				}
			}
		}
		structure.rises(values)
		psills := v.Cross.psills[n][row:]
		for i, rise := range values {
			out[i] += psills[int(to[i][3])] * rise
		}
	}
}
