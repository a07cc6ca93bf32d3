package suggest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/modules/stdom"
)

// site is a place and time: of an observation, a target or a candidate. Its figures are on the model's scale.
type site struct {
	lag      variogram.Lag
	position boxtree.Position // in the model's distance
	drift    []float64
	noise    float64 // the variance of a sample's error

	// Of a target or a candidate.
	sheet, place   int
	weight         float64 // its area or volume
	mean, variance float64 // given the data
	widening       float64 // the map's variance over the model's
	margin         float64 // from the mean to the threshold, in the map's standard deviations
	explained      float64 // the part of the variance that the chosen samples take away
}

func sitesOf(targets *stdom.Targets) []site {
	sites := make([]site, targets.Len())
	for i, lag := range variogram.Places(targets) {
		sites[i].lag = lag
		for _, drift := range targets.Drift {
			sites[i].drift = append(sites[i].drift, drift[i])
		}
	}
	return sites
}

// eachTask visits all the targets, a few rows or points at a time.
func eachTask(targets *target.Targets, visit func(sheet, first int, task *tile.Task) error) error {
	span := method.TileTargets
	if grid := targets.Grid; grid != nil {
		span = max(1, span/grid.Columns) * grid.Columns
	}
	for sheet := range targets.Sheets() {
		for from := 0; from < targets.Places(); from += span {
			task, err := targets.Task(sheet, from, min(from+span, targets.Places()))
			if err != nil {
				return err
			}
			if err := visit(sheet, from, task); err != nil {
				return err
			}
		}
	}
	return nil
}

// thinning returns a test that about so many of the targets within the mask pass: a lattice of a single map, or else
// a random sample. It is nil if they all do.
func thinning(targets *target.Targets, wanted int, random *rand.Rand) (func(place int) bool, error) {
	count := 0
	err := eachTask(targets, func(_, _ int, task *tile.Task) error {
		for i := range task.Len() {
			if task.Skip == nil || !task.Skip[i] {
				count++
			}
		}
		return nil
	})
	share := float64(wanted) / float64(count)
	step := int(math.Round(math.Sqrt(1 / share)))
	switch g := targets.Grid; {
	case step <= 1:
		return nil, err
	case g != nil && targets.Sheets() == 1 && step < min(g.Columns, g.Rows):
		return func(place int) bool { return place%g.Columns%step == step/2 && place/g.Columns%step == step/2 }, err
	}
	return func(int) bool { return random.Float64() < share }, err
}

// krige returns about so many of the targets that have a value, in random order, and whether others were left out.
func (s Study) krige(ctx context.Context, part int, targets *target.Targets, wanted int) (sites []site, isThinned bool, err error) {
	random := rand.New(rand.NewPCG(1, 1))
	keeps, err := thinning(targets, wanted, random)
	if err != nil {
		return nil, false, err
	}
	set, weight := s.Problem.Parts[part].Set, zone.Weights(targets)
	solver, calibration := s.Problem.SolverOf(&s.Problem.Parts[part], s.Log)(s.Session), s.Problem.Calibration(part)
	defer solver.Close()
	err = eachTask(targets, func(sheet, first int, task *tile.Task) error {
		skip := make([]bool, task.Len())
		copy(skip, task.Skip)
		for i := 0; keeps != nil && i < len(skip); i++ {
			skip[i] = skip[i] || !keeps(first+i)
		}
		task.Skip = skip
		placed := s.Problem.Place(task, new(tile.Tally))
		defer placed.Release()
		scores, err := kriging.Scores(ctx, solver, calibration, placed, len(set.Layers), new(tile.Tally))
		if err != nil || placed.Len() == 0 {
			return err
		}
		own := scores[slices.Index(set.Layers, 0)]
		for i, one := range sitesOf(&placed.Targets) {
			one.sheet, one.place = sheet, first+i
			if placed.Kept != nil {
				one.place = first + int(placed.Kept[i])
			}
			one.weight, one.mean, one.variance, one.widening = weight(sheet, one.place), own.Mean[i], max(0, own.Variance[i]), own.Widening[i]
			if !math.IsNaN(one.mean + one.variance) {
				sites = append(sites, one)
			}
		}
		return nil
	})
	random.Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
	return sites, keeps != nil, err
}
