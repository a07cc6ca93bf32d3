package astpsm

import "slices"

// searchAlone serves a region whose targets all lie at one position. They see no observation for which hidden
// holds; that may be nil.
func (s *searcher) searchAlone(r region, at *position, hidden func(observation int32) bool) {
	var observations []int32
	if s.hasQuotas() || s.metric.anisotropic {
		observations = s.pickInOrder(at, hidden)
	} else {
		observations = s.pickNearest(at, hidden)
	}
	group, isNew := s.known.find(s.timeKey() + keyOf(observations) + s.observationsKey())
	if isNew {
		if s.set.Timed {
			slices.Sort(observations) // brings each station's together
		}
		first := len(s.groups.observations)
		s.groups.observations = append(withRoom(s.groups.observations, len(observations)), observations...)
		*group = s.closeGroup(first)
	}
	s.join(r, *group)
}

// observationsKey keeps a set of observations from being taken for the stations with the same numbers.
func (s *searcher) observationsKey() uint64 {
	if s.idsAreObservations() {
		return 0
	}
	return 1
}

// pickNearest is a quicker pickInOrder for plain distance without quotas.
func (s *searcher) pickNearest(at *position, hidden func(observation int32) bool) []int32 {
	s.query.Reach, s.query.Admit = s.reach, nil
	if hidden != nil {
		s.query.Admit = func(id int32) bool {
			s.picked = s.appendObservations(s.picked[:0], []int32{id})
			return len(slices.DeleteFunc(s.picked, hidden)) > 0
		}
	}
	s.chosen = s.chosen[:0]
	t := s.window.tree()
	for _, m := range s.query.Nearest(&t.Tree, at) {
		s.chosen = append(s.chosen, t.Order[m.Item])
	}
	s.picked = s.appendObservations(s.picked[:0], s.chosen)
	if hidden != nil {
		s.picked = slices.DeleteFunc(s.picked, hidden)
	}
	return s.picked
}
