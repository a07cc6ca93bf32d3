package dataset

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/input"
)

// settleAngles merges the replicates of an angle by their mean direction. Without data.period, it warns of a layer that
// seems to need it.
func (d *Dataset) settleAngles(job *config.Job, log *notes.Log) {
	period := job.Data.Period
	if period == 0 {
		for _, layer := range d.Layers {
			if warning := input.DescribeWrap(layer); warning != "" && d.Classes == nil {
				log.Warn(warning)
			}
		}
		return
	}
	radius := period / (2 * math.Pi)
	for _, set := range d.Sets {
		for i := 0; set.Count != nil && i < len(set.Layers); i++ {
			for o, angles := range d.Replicates(set, set.Layers[i]) {
				first := angles[0]
				floats.Scale(1/radius, angles)
				set.Values[i][o] = first + math.Remainder(radius*stat.CircularMean(angles, nil)-first, period)
			}
		}
	}
}
