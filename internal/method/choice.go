package method

import (
	"cmp"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/modules/astpsm"
)

// Choice is how one part of the data is searched and solved, where the job may leave that open. Checkpoints store it.
type Choice struct {
	// As in astpsm.Rule: 0 is all.
	Stations  int     `json:"stations,omitempty"`
	Times     int     `json:"times,omitempty"`
	Nearest   int     `json:"nearest,omitempty"`
	TimeScale float64 `json:"time_scale,omitempty"`
	Sectors   int     `json:"sectors,omitempty"`

	ModelDistance bool   `json:"model_distance,omitempty"`
	Solver        Solver `json:"solver,omitempty"`
}

// Solver names a way to solve kriging systems.
type Solver string

// Direct factorises the system of each neighbourhood.
const Direct Solver = ""

func givenChoice(keys config.Neighbours) Choice {
	return Choice{Stations: max(0, int(keys.Stations)), Times: max(0, int(keys.Times)), Nearest: keys.Nearest, TimeScale: keys.TimeScale}
}

// rule completes a choice with the keys that are never chosen.
func (c Choice) rule(keys config.Neighbours) astpsm.Rule {
	return astpsm.Rule{
		Stations: c.Stations, Times: c.Times, Nearest: c.Nearest, TimeScale: c.TimeScale, MaxDistance: keys.MaxDistance, Min: keys.Min,
	}
}

// fix is the inverse of givenChoice.
func (c Choice) fix(keys *config.Neighbours, timed bool) {
	keys.Nearest, keys.TimeScale = c.Nearest, c.TimeScale
	if c.Nearest > 0 {
		return
	}
	keys.Stations = cmp.Or(config.Count(c.Stations), config.All)
	if timed {
		keys.Times = cmp.Or(config.Count(c.Times), config.All)
	}
}
