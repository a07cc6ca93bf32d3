package crossval

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/stdom"
)

// HeldOut is the division of a Set that is most like the job's map, kept to test several methods alike.
type HeldOut struct {
	Leave  Leave
	rounds []*method.Folds
}

// HoldOut divides the first Set as Likeliest says, into so few solves that the test is quick. It tests about so many
// observations at most.
func (s Study) HoldOut(most int) (*HeldOut, error) {
	const solves = 6
	g, err := s.gapsOf(0)
	if err != nil {
		return nil, err
	}
	leave, _ := s.likeliest(g)
	if leave.Area {
		rounds, _ := g.areaFolds(most, solves)
		return &HeldOut{leave, rounds}, nil
	}
	if g.set.Timed && g.set.HasSeries() {
		leave.Folds = solves
	}
	folds := deal(unitsOf(g.set, leave), leave.Folds)
	sample(folds, most)
	return &HeldOut{leave, []*method.Folds{folds}}, nil
}

// Test returns the residuals of the first Set's layers.
func (s Study) Test(ctx context.Context, h *HeldOut) ([]Residuals, error) {
	out, tested, err := s.validate(ctx, 0, h.rounds)
	if err != nil {
		return nil, err
	}
	return s.residuals(s.Data.Sets[0], out, tested), nil
}

// Estimate is a mean over some tested observations.
type Estimate struct {
	Mean  float64
	Error float64 // its standard error, widened as by Student's t where the draws are few
	Count int
}

// Regions divides the plane into some dozens, and returns that of each of a list of stations. The errors of one series,
// hole or cluster go together, and only those of different regions are taken as independent.
func Regions(set *stdom.Set, stations []int32) []int32 {
	const count = 48
	regions, positions := make([]int32, len(stations)), make([]position, len(stations))
	if len(stations) == 0 {
		return nil
	}
	for i, station := range stations {
		positions[i] = position{set.X[station], set.Y[station]}
	}
	tree := boxtree.New(positions, 1+len(stations)/count)
	for number, node := range tree.Nodes {
		for i := node.From; i < node.To && node.IsLeaf(); i++ {
			regions[tree.Order[i]] = int32(number)
		}
	}
	return regions
}

// MeanOf passes over NaN. The values of one region count as one draw, unless the regions are too few to show their scatter.
func MeanOf(values []float64, regions []int32) (e Estimate) {
	const fewestRegions = 3
	for _, value := range values {
		if !math.IsNaN(value) {
			e.Mean += value
			e.Count++
		}
	}
	if e.Count < 2 {
		return Estimate{e.Mean / float64(e.Count), math.NaN(), e.Count}
	}
	e.Mean /= float64(e.Count)
	byRegion, squares := map[int32]float64{}, 0.0
	for i, value := range values {
		if !math.IsNaN(value) {
			byRegion[regions[i]] += value - e.Mean
			squares += (value - e.Mean) * (value - e.Mean)
		}
	}
	draws := float64(e.Count)
	if len(byRegion) >= fewestRegions {
		draws, squares = float64(len(byRegion)), 0
		for _, region := range slices.Sorted(maps.Keys(byRegion)) {
			squares += byRegion[region] * byRegion[region]
		}
	}
	const level = 0.975
	fewDraws := distuv.StudentsT{Sigma: 1, Nu: draws - 1}.Quantile(level) / distuv.UnitNormal.Quantile(level)
	e.Error = fewDraws * math.Sqrt(squares*draws/(draws-1)) / float64(e.Count)
	return e
}
