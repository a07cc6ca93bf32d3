package method

import (
	"cmp"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Choice is how one part of the data is searched and solved, where the job may leave that open. Checkpoints store it.
type Choice struct {
	// As in astpsm.Rule: 0 is all, or no limit.
	Stations   int     `json:"stations,omitempty"`
	Times      int     `json:"times,omitempty"`
	Nearest    int     `json:"nearest,omitempty"`
	TimeScale  float64 `json:"time_scale,omitempty"`
	Sectors    int     `json:"sectors,omitempty"`
	PerStation int     `json:"per_station,omitempty"`

	ModelDistance bool   `json:"model_distance,omitempty"`
	Solver        Solver `json:"solver,omitempty"`

	PathNeighbours int `json:"path_neighbours,omitempty"` // of a simulation; 0 is all
}

// Solver names a way to solve kriging systems.
type Solver string

// The solvers. The last two take all the observations, and iterate.
const (
	Direct    Solver = ""          // factorises the system of each neighbourhood
	Panel     Solver = "panel"     // for stations over time
	Scattered Solver = "scattered" // for any places and times
)

func givenChoice(keys config.Neighbours, set *stdom.Set) Choice {
	return Choice{
		Stations: max(0, int(keys.Stations)), Times: max(0, int(keys.Times)), Nearest: keys.Nearest, TimeScale: keys.TimeScale,
		Sectors: keys.Sectors, PerStation: keys.PerStation, ModelDistance: keys.Distance == "model" || keys.Distance == "" && set.Z != nil,
	}
}

// rule completes a choice with the keys that are never chosen. Its distance is plain.
func (c Choice) rule(keys config.Neighbours) astpsm.Rule {
	return astpsm.Rule{
		Stations: c.Stations, Times: c.Times, Nearest: c.Nearest, TimeScale: c.TimeScale, Sectors: c.Sectors, PerStation: c.PerStation,
		MaxDistance: keys.MaxDistance, Min: keys.Min,
	}
}

// under returns the rule in the distance that the choice names: through the anisotropy of the longest range.
func (c Choice) under(m *model.Model, rule astpsm.Rule) astpsm.Rule {
	if !c.ModelDistance {
		return rule
	}
	structures := slices.Concat(m.Space, m.Joint)
	switch m.Type {
	case model.Metric:
		structures = m.Joint
	case model.Spatial, model.ProductSum, model.Separable:
		structures = m.Space
	}
	reach := func(s model.Structure) float64 {
		if s.PSill == 0 {
			return 0 // a pure nugget has no direction, whatever its range
		}
		return s.Range
	}
	longest := slices.MaxFunc(structures, func(a, b model.Structure) int { return cmp.Compare(reach(a), reach(b)) })
	if !longest.Isotropic() {
		rule.Transform = longest.Transform()
	}
	return rule
}

// fix is the inverse of givenChoice.
func (c Choice) fix(keys *config.Neighbours, set *stdom.Set) {
	keys.Nearest, keys.TimeScale, keys.Sectors, keys.PerStation = c.Nearest, c.TimeScale, c.Sectors, c.PerStation
	if c.ModelDistance && set.Z == nil {
		keys.Distance = "model"
	}
	if c.Solver != Direct {
		keys.Tolerance = cmp.Or(keys.Tolerance, defaultTolerance)
	}
	if c.Nearest > 0 {
		return
	}
	keys.Stations = cmp.Or(config.Count(c.Stations), config.All)
	if set.Timed {
		keys.Times = cmp.Or(config.Count(c.Times), config.All)
	}
}

// checkSearch refuses keys of the search that would have no effect.
func checkSearch(job *config.Job, data *dataset.Dataset) error {
	if job.Neighbours.PerStation > 0 && data.Station == nil {
		return job.Errorf("neighbours.per_station", "the data has no station ids; name their column in data.station")
	}
	if job.Neighbours.Tolerance > 0 && job.Neighbours.TimeScale > 0 {
		return job.Errorf("neighbours.tolerance", "applies only to kriging from all the data, and time_scale asks for the nearest; remove one of them")
	}
	return nil
}
