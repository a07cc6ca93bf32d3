package astpsm

// Groups lists the distinct neighbourhoods of some targets, each with the targets that share it.
// A target whose neighbourhood holds fewer observations than the Rule's Min is in no group.
type Groups struct {
	observations, targets []int32
	spans                 []span
}

type span struct {
	firstObservation, observations int32
	firstTarget, targets           int32
}

// Len is the number of groups.
func (g *Groups) Len() int { return len(g.spans) }

// Observations returns the neighbourhood of group i. The observations of one station are adjacent.
func (g *Groups) Observations(i int) []int32 {
	s := g.spans[i]
	return g.observations[s.firstObservation:][:s.observations]
}

// Targets returns the targets of group i. They all have the same time.
func (g *Groups) Targets(i int) []int32 {
	s := g.spans[i]
	return g.targets[s.firstTarget:][:s.targets]
}

// Lists returns the observations and the targets of all groups, end to end, for a device.
func (g *Groups) Lists() (observations, targets []int32) { return g.observations, g.targets }

// Starts returns where group i begins in each of the Lists.
func (g *Groups) Starts(i int) (observation, target int32) {
	return g.spans[i].firstObservation, g.spans[i].firstTarget
}

// Add appends a group that the caller chose. Its targets must have one time, and be in no other group.
func (g *Groups) Add(observations, targets []int32) {
	g.spans = append(g.spans, span{int32(len(g.observations)), int32(len(observations)), int32(len(g.targets)), int32(len(targets))})
	g.observations = append(g.observations, observations...)
	g.targets = append(g.targets, targets...)
}
