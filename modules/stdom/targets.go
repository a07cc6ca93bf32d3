package stdom

import "github.com/krigo/krigo/internal/base/indices"

// Targets are the places and times to predict at: one tile's worth.
type Targets struct {
	Points             // in the Frame of the observations
	Time   float64     // of every target, unless Times is set; 0 for spatial data
	Times  []float64   // one a target, or nil
	Drift  [][]float64 // one slice for each of the Set's drift variables

	// Columns above 0 says that the targets are whole rows of a grid that many cells wide, which is quicker to search.
	Columns int

	// East and North, where set, are the sides of the block around each target, as vectors in the Frame.
	// A block in three dimensions has Up too. A single entry serves every target.
	East, North, Up Points
}

// TimeOf returns the time of target i.
func (t *Targets) TimeOf(i int) float64 {
	if t.Times != nil {
		return t.Times[i]
	}
	return t.Time
}

// AsTargets returns the places, times and drift of the given observations, for cross-validation.
func (s *Set) AsTargets(observations []int32) *Targets {
	stations := indices.Pick(s.Station, observations)
	t := &Targets{Points: Points{indices.Pick(s.Sites.X, stations), indices.Pick(s.Sites.Y, stations), indices.Pick(s.Sites.Z, stations)}}
	if s.Timed {
		t.Times = indices.Pick(s.Times, indices.Pick(s.Step, observations))
	}
	for _, drift := range s.Drift {
		t.Drift = append(t.Drift, indices.Pick(drift, observations))
	}
	return t
}
