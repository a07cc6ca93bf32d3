package input

import (
	"maps"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

// unit is a fixed duration, or a number of calendar months.
type unit struct {
	name   string
	millis int64
	months float64
}

var units = [...]unit{
	{"years", 0, 12}, {"months", 0, 1}, {"weeks", 7 * dates.Day, 0},
	{"days", dates.Day, 0}, {"hours", dates.Hour, 0}, {"minutes", dates.Minute, 0}, {"seconds", dates.Second, 0},
}

// unitNamed returns the zero unit for the empty name.
func unitNamed(name string) unit {
	for _, u := range units {
		if u.name == name {
			return u
		}
	}
	return unit{}
}

// unitOfSpacing is the longest usual unit that the typical step fills, and whether that step is one unit.
func unitOfSpacing(instants []int64, months *monthScale) (u unit, oneApart bool) {
	if len(instants) < 2 {
		return unitNamed("days"), false
	}
	if months.step > 0 {
		u = unitNamed("months")
		if months.step%12 == 0 {
			u = unitNamed("years")
		}
		return u, float64(months.step) == u.months
	}
	const sampled = 10_000
	var steps []int64
	for i := 1; i < len(instants); i += 1 + len(instants)/sampled {
		steps = append(steps, instants[i]-instants[i-1])
	}
	slices.Sort(steps)
	typical := steps[(len(steps)-1)/2]
	for _, name := range []string{"days", "hours", "minutes", "seconds"} {
		u = unitNamed(name)
		if typical >= u.millis-u.millis/24 { // a day has 23 hours when the clocks change
			break
		}
	}
	return u, typical == u.millis
}

// durationKey returns a key whose number is a duration, or the empty string.
func durationKey(job *config.Job) string {
	if key := modelDurationKey(job.Model); key != "" {
		return "model." + key
	}
	for _, layer := range slices.Sorted(maps.Keys(job.Models)) {
		if key := modelDurationKey(job.Models[layer]); key != "" {
			return "models." + layer + "." + key
		}
	}
	switch {
	case job.Neighbours.TimeScale != 0:
		return "neighbours.time_scale"
	case len(job.Fit.Lags) > 0:
		return "fit.lags"
	case job.Target.Times.From != "":
		return "target.times"
	}
	return ""
}

func modelDurationKey(m config.Model) string {
	switch {
	case slices.ContainsFunc(m.Time, func(s config.Structure) bool { return s.Range != 0 || s.PracticalRange != 0 }):
		return "time"
	case m.TimeScale != 0:
		return "time_scale"
	}
	return ""
}

// chooseUnit guesses the unit of the job's own durations only where the data's step leaves little doubt.
func chooseUnit(job *config.Job, instants []int64, months *monthScale, notes *table.Notes) (unit, error) {
	u, oneApart := unitOfSpacing(instants, months)
	switch key := durationKey(job); {
	case key == "":
		notes.Noticef("durations are in %s, from the spacing of the times; model.time_unit sets another unit", u.name)
	case oneApart:
		notes.Warnf("%v", job.Errorf(key, "has no unit, and is read in %s, the step of the data's times; set model.time_unit to say so", u.name))
	default:
		return u, job.Errorf(key, `has no unit, and the spacing of the data's times does not imply one; set model.time_unit, such as %q`, u.name)
	}
	return u, nil
}
