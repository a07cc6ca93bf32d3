package dataset

import (
	"math"

	"github.com/krigo/krigo/internal/base/notes"
)

// warnOfDistortion is for a volume in degrees, which is measured on a flat map about its middle. At an angle a from
// there, that map stretches distances around the middle by a / sin a.
func (d *Dataset) warnOfDistortion(log *notes.Log) {
	const earthRadius, tolerated = 6371e3, 1.05
	if !d.Geographic || d.Z == nil {
		return
	}
	var furthest float64
	for _, set := range d.Sets {
		for station, x := range set.Sites.X {
			furthest = max(furthest, math.Hypot(x, set.Sites.Y[station]))
		}
	}
	angle := min(furthest/earthRadius, 3)
	if stretch := angle / math.Sin(angle); stretch > tolerated {
		log.Warnf("a volume in degrees is measured on a flat map, which stretches distances by up to %.0f%% at %.0f km from the data's middle; "+
			"map smaller regions one by one, with data.where", 100*(stretch-1), furthest/1000)
	}
}
