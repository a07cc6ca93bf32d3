package crossval

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// gaps holds how far the job's targets lie from the observations of one Set.
type gaps struct {
	*places
	set       *stdom.Set
	distances []float64 // from some targets to their nearest place, ascending
	discs     []disc    // of the same targets, in random order
	chosen    bool      // the user chose the targets, which are not just a rectangle
	isDense   bool      // each fold factorises a system of all the stations
}

// probes is the number of targets or places whose distances stand for all.
const probes = 600

func (s Study) gapsOf(part int) (*gaps, error) {
	set := s.Data.Sets[part]
	var timeScale float64
	isMoving := set.Timed && set.Irregular() && 2*len(set.X) > set.Len()
	if modelled, hasModel := s.Problem.(interface{ TimeScale(part int) float64 }); hasModel && isMoving {
		timeScale = modelled.TimeScale(part)
	}
	g := &gaps{places: placesOf(set, timeScale), set: set}
	if choices := s.Problem.Choices(); choices != nil {
		g.isDense = choices[part].Solver == ostkim.Direct && choices[part].Stations+choices[part].Nearest == 0
	}
	targets, err := s.someTargets(g.places, &set.Frame)
	if err != nil {
		return nil, err
	}
	if s.IsExcerpt {
		targets = g.among(targets)
	}
	g.chosen = targets != nil && (s.Targets.Points != nil || s.Targets.Mask != nil)
	if targets == nil {
		targets = g.inBoundingBox()
	}
	for i := range targets {
		nearest, distance := g.beyond(&targets[i], -1)
		g.discs = append(g.discs, disc{nearest, distance})
		g.distances = append(g.distances, distance)
	}
	fixedRandom().Shuffle(len(g.discs), func(i, j int) { g.discs[i], g.discs[j] = g.discs[j], g.discs[i] })
	slices.Sort(g.distances)
	return g, nil
}

// someTargets draws from the job's targets, by rows of a grid or single points. Masked ones are passed over.
func (s Study) someTargets(p *places, frame *stdom.Frame) (positions []position, err error) {
	if s.Targets == nil || s.Targets.Places() == 0 {
		return nil, nil
	}
	width, each := 1, 1
	if s.Targets.Grid != nil {
		width, each = s.Targets.Grid.Columns, 10
	}
	random := fixedRandom()
	for draw := 0; len(positions) < probes && draw < 4*probes/each; draw++ {
		first := width * random.IntN(s.Targets.Places()/width)
		task, err := s.Targets.Task(random.IntN(s.Targets.Sheets()), first, first+width)
		if err != nil {
			return nil, err
		}
		for range each {
			i := random.IntN(task.Len())
			if task.Skip == nil || !task.Skip[i] {
				point, time := targetOf(task, i, frame)
				positions = append(positions, p.position(point, 0, time))
			}
		}
	}
	return positions, nil
}

// targetOf places one target of a task that holds at most one row.
func targetOf(task *tile.Task, i int, frame *stdom.Frame) (point stdom.Points, time float64) {
	own := func(values []float64) []float64 {
		if len(values) > 1 {
			return values[i : i+1]
		}
		return values
	}
	time = task.Time
	if task.Times != nil {
		time = task.Times[i]
	}
	return frame.PlaceAt(own(task.X), own(task.Y), own(task.Z)), time
}

// inBoundingBox stands in for a job whose targets cannot be read, as the default grid would.
func (g *gaps) inBoundingBox() []position {
	random, set := fixedRandom(), g.set
	draw := func(values []float64) (drawn []float64) {
		if values == nil {
			return nil
		}
		low, high := floats.Min(values), floats.Max(values)
		for range probes {
			drawn = append(drawn, low+(high-low)*random.Float64())
		}
		return drawn
	}
	points, times := set.Frame.PlaceAt(draw(set.X), draw(set.Y), draw(set.Z)), draw(set.Times)
	positions := make([]position, probes)
	for i := range positions {
		positions[i] = g.position(points, i, times[i])
	}
	return positions
}

func quantile(sorted []float64, probability float64) float64 {
	return stat.Quantile(probability, stat.Empirical, sorted, nil)
}

// doubt says in words why leaving out these units flatters the map, or nothing if the targets lie about as near to
// the data as a unit does to the others. It is nothing, too, for a lone unit.
func (g *gaps) doubt(units []int32) string {
	const muchFurther = 2.5
	var spacings []float64
	inLine := 0
	for _, p := range g.some(probes) {
		first, spacing := g.nearest(&p.position, func(q *place, _ float64) bool { return units[q.from] != units[p.from] })
		if first == nil {
			return ""
		}
		spacings = append(spacings, spacing)
		if g.isOnALine(p, first) {
			inLine++
		}
	}
	slices.Sort(spacings)
	// Much of a rectangle may lie outside the surveyed area, where nobody reads the map.
	ratio := quantile(g.distances, 1.0/3) / quantile(spacings, 0.5)
	if g.chosen {
		ratio = stat.Mean(g.distances, nil) / stat.Mean(spacings, nil)
	}
	if !(ratio > muchFurther) {
		return ""
	}
	where := "only close to other observations"
	switch {
	case 2*inLine <= len(spacings):
	case g.set.Z != nil:
		where = "only down the holes"
	default:
		where = "only along the survey lines"
	}
	return fmt.Sprintf("%s, where an observation has a neighbour about %.3g away, while the targets lie about %.3g from the data",
		where, quantile(spacings, 0.5), quantile(g.distances, 0.5))
}

// isOnALine reports whether the next few places lie along the way to the nearest, or against it.
func (g *gaps) isOnALine(p, nearest *place) bool {
	const further, leastCosine = 3, 0.8
	a := between(&p.position, &nearest.position)
	radius := a
	for range further {
		next, b := g.beyond(&p.position, radius)
		if next == nil {
			return false
		}
		c := between(&next.position, &nearest.position)
		if math.Abs(a*a+b*b-c*c)/(2*a*b) < leastCosine {
			return false
		}
		radius = b
	}
	return true
}

// Likeliest returns the Leave whose tests are most like the job's targets. If that leaves out areas, the text says
// what a plainer one would test.
func (s Study) Likeliest() (leave Leave, doubt string, err error) {
	g, err := s.gapsOf(0)
	if err != nil {
		return leave, "", err
	}
	leave, doubt = s.likeliest(g)
	return leave, doubt, nil
}

func (s Study) likeliest(g *gaps) (leave Leave, doubt string) {
	doubt = g.doubt(indices.Below(g.set.Len()))
	anyLonePlace := slices.ContainsFunc(s.Data.Sets, func(set *stdom.Set) bool { return len(set.X) < 2 })
	if doubt != "" && !anyLonePlace {
		return Leave{Area: true}, doubt
	}
	fillsGaps := quantile(g.distances, 0.9) == 0 // the targets are the stations themselves
	return Leave{Stations: g.set.Timed && len(g.set.X) > 1 && !fillsGaps}, ""
}

// among keeps the targets within the places' rectangle, or none if those are too few to stand for the map.
func (g *gaps) among(targets []position) []position {
	const fewest = 30
	box := &g.tree.Nodes[0].Box
	targets = slices.DeleteFunc(targets, func(t position) bool {
		return t[0] < box.Low[0] || t[0] > box.High[0] || t[1] < box.Low[1] || t[1] > box.High[1]
	})
	if len(targets) < fewest {
		return nil
	}
	return targets
}
