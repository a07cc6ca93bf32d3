package stvmfm

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// bedding is what the data suggests of the layers in three dimensions.
type bedding struct {
	verticalRatio float64
	slope         [2]float64 // how far the layers rise for a unit of distance east, and north
	slopeStep     float64    // a change of slope that is just enough to matter
}

// levelBedding expects the ranges to be alike as shares of the data's width and depth.
func levelBedding(h *holes, distanceUnit float64) bedding {
	return bedding{verticalRatio: min(h.length/3/distanceUnit, 1), slopeStep: 1}
}

// A link holds the pairs of samples from two holes that lie about equally far apart in height.
type link struct {
	east, north, up float64 // their mean lag
	likeness        float64 // how much less they differ than all pairs from those holes, summed
	pairs           float64
}

// steepestSlope, 63 degrees, is as far as scanSlopes looks.
const steepestSlope = 2.0

// scanSlopes sets the bedding's slope to that along which neighbouring holes are most alike, and returns the usual
// distance between those. Where thin layers link holes that lie far apart, the likelihood has a peak too narrow to climb to.
func (s *survey) scanSlopes(verticalRange float64) (spacing float64) {
	const mostSteps = 200 // from level to the steepest
	pairs, spacing := s.neighbouringHoles()
	if len(pairs) == 0 {
		return 0
	}
	thickness := max(verticalRange/2, s.holes.step, spacing*steepestSlope/mostSteps)
	step := min(thickness/spacing/2, 0.1)
	votes := newBallot(min(int(steepestSlope/step), mostSteps))
	for _, pair := range pairs {
		for _, l := range s.linksBetween(pair[0], pair[1], thickness) {
			votes.add(&l, thickness, 1/(1+(l.east*l.east+l.north*l.north)/(spacing*spacing)))
		}
	}
	s.units.bedding.slope, s.units.bedding.slopeStep = votes.winner(), min(2*thickness/spacing, 1)
	return spacing
}

// neighbouringHoles pairs some holes with their nearest, and returns the median distance of the pairs too.
func (s *survey) neighbouringHoles() (pairs [][2]int32, spacing float64) {
	const mostHoles, partners = 120, 5
	middles := make([]variogram.Lag, len(s.holes.stations))
	for hole, stations := range s.holes.stations {
		x, y, _ := s.Sites.At(int(stations[len(stations)/2]))
		middles[hole] = variogram.Lag{x / s.units.distance, y / s.units.distance}
	}
	var distances []float64
	paired := map[[2]int32]bool{}
	for _, hole := range someOf(len(middles), mostHoles) {
		nearest := newShortlist(partners)
		for other := range middles {
			if square := squareApart(&middles[hole], &middles[other]); square > 0 {
				nearest.offer(int32(other), square)
			}
		}
		for _, other := range nearest.numbers {
			if pair := [2]int32{min(hole, other), max(hole, other)}; !paired[pair] {
				paired[pair] = true
				pairs = append(pairs, pair)
				distances = append(distances, math.Sqrt(squareApart(&middles[hole], &middles[other])))
			}
		}
	}
	return pairs, median(distances) * s.units.distance
}

// linksBetween sorts the pairs of samples from two holes into classes of a thickness.
func (s *survey) linksBetween(first, second int32, thickness float64) []link {
	from, to := s.samplesOf(first), s.samplesOf(second)
	rise := func(a, b int32) float64 { return s.Z[s.Station[b]] - s.Z[s.Station[a]] }
	lowest := math.Round(rise(from[len(from)-1], to[0]) / thickness)
	links := make([]link, int(math.Round(rise(from[0], to[len(to)-1])/thickness)-lowest)+1)
	var all link
	for _, a := range from {
		for _, b := range to {
			var square float64
			for _, values := range s.values {
				square += (values[a] - values[b]) * (values[a] - values[b])
			}
			l := &links[int(math.Round(rise(a, b)/thickness)-lowest)]
			l.east += s.Sites.X[s.Station[b]] - s.Sites.X[s.Station[a]]
			l.north += s.Sites.Y[s.Station[b]] - s.Sites.Y[s.Station[a]]
			l.likeness -= square
			l.pairs++
			all.likeness -= square
			all.pairs++
		}
	}
	filled := links[:0]
	for class, l := range links {
		if l.pairs > 0 {
			up := (lowest + float64(class)) * thickness
			filled = append(filled, link{l.east / l.pairs, l.north / l.pairs, up, l.likeness - l.pairs*all.likeness/all.pairs, l.pairs})
		}
	}
	return filled
}

// samplesOf returns the first observation at some of a hole's places, from the bottom up.
func (s *survey) samplesOf(hole int32) []int32 {
	const mostSamples = 150
	stations := s.holes.stations[hole]
	return indices.Pick(s.First, indices.Pick(stations, someOf(len(stations), mostSamples)))
}

// ballot is a square grid of slopes. Each link votes for those that would join its samples: a Hough transform.
type ballot struct {
	steps               int // from the middle to an edge
	likeness, variances []float64
}

func newBallot(steps int) *ballot {
	side := 2*steps + 1
	return &ballot{steps, make([]float64, side*side), make([]float64, side*side)}
}

func (b *ballot) add(l *link, thickness, weight float64) {
	step, side := steepestSlope/float64(b.steps), 2*b.steps+1
	// The slopes form a band, which is walked along the axis that it follows more closely.
	along, across, alongStride, acrossStride := l.north*step, l.east*step, side, 1
	if math.Abs(along) > math.Abs(across) {
		along, across, alongStride, acrossStride = across, along, 1, side
	}
	if across == 0 {
		return
	}
	half, edge := math.Abs(thickness/2/across), float64(b.steps)
	for i := -b.steps; i <= b.steps; i++ {
		middle := (l.up - float64(i)*along) / across
		for j := math.Ceil(max(middle-half, -edge)); j < middle+half && j <= edge; j++ {
			cell := (i+b.steps)*alongStride + (int(j)+b.steps)*acrossStride
			b.likeness[cell] += weight * l.likeness
			b.variances[cell] += weight * weight * l.pairs
		}
	}
}

// winner is the slope whose votes stand out most from chance.
func (b *ballot) winner() [2]float64 {
	scores := make([]float64, len(b.likeness))
	for cell := range scores {
		scores[cell] = b.likeness[cell] / math.Sqrt(cmp.Or(b.variances[cell], 1))
	}
	best, side := floats.MaxIdx(scores), 2*b.steps+1
	if scores[best] <= 0 {
		return [2]float64{}
	}
	step := steepestSlope / float64(b.steps)
	return [2]float64{float64(best%side-b.steps) * step, float64(best/side-b.steps) * step}
}
