package method

import (
	"cmp"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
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

	ModelDistance bool          `json:"model_distance,omitempty"`
	Solver        ostkim.Solver `json:"solver,omitempty"`

	PathNeighbours int `json:"path_neighbours,omitempty"` // of a simulation; 0 is all
}

func GivenChoice(keys config.Neighbours, set *stdom.Set) Choice {
	return Choice{
		Stations: max(0, int(keys.Stations)), Times: max(0, int(keys.Times)), Nearest: keys.Nearest, TimeScale: keys.TimeScale,
		Sectors: keys.Sectors, PerStation: keys.PerStation, ModelDistance: keys.Distance == "model" || keys.Distance == "" && set.Z != nil,
	}
}

// Rule completes a choice with the keys that are never chosen. Its distance is plain.
func (c Choice) Rule(keys config.Neighbours) astpsm.Rule {
	return astpsm.Rule{
		Stations: c.Stations, Times: c.Times, Nearest: c.Nearest, TimeScale: c.TimeScale, Sectors: c.Sectors, PerStation: c.PerStation,
		MaxDistance: keys.MaxDistance, Min: keys.Min,
	}
}

// Under returns the rule in the distance that the choice names: through the anisotropy of the longest range.
func (c Choice) Under(m *model.Model, rule astpsm.Rule) astpsm.Rule {
	if c.ModelDistance {
		rule.Transform = variogram.SearchTransform(m)
	}
	return rule
}

// Fix is the inverse of givenChoice.
func (c Choice) Fix(keys *config.Neighbours, set *stdom.Set) {
	keys.Nearest, keys.TimeScale, keys.Sectors, keys.PerStation = c.Nearest, c.TimeScale, c.Sectors, c.PerStation
	if c.ModelDistance && set.Z == nil {
		keys.Distance = "model"
	}
	if c.Solver != ostkim.Direct {
		keys.Tolerance = cmp.Or(keys.Tolerance, ostkim.DefaultTolerance)
	}
	if c.Nearest > 0 {
		return
	}
	keys.Stations = cmp.Or(config.Count(c.Stations), config.All)
	if set.Timed {
		keys.Times = cmp.Or(config.Count(c.Times), config.All)
	}
}
