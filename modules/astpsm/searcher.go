package astpsm

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

// searcher is the working memory of one call to Search.
type searcher struct {
	*Index
	ctx     context.Context
	stop    context.CancelCauseFunc
	targets *stdom.Targets
	columns int32        // of a level grid, or 0
	listed  boxtree.Tree // the targets, unless they are such a grid; it is halved as needed, and has no Nodes

	time   float64
	window *window
	query  boxtree.Query
	chosen []int32 // the ids that are in the neighbourhood of every target of the current region
	gathering
	sieve
	sweeper
	quotas
	sectorSieve

	groups *Groups
	known  groupTable
	pieces []piece
}

// piece is a region whose targets all belong to one group.
type piece struct {
	region
	group int32
}

const (
	noGroup    = -1
	mostListed = 1 << 28 // observations over all groups
)

func (x *Index) start(ctx context.Context, targets *stdom.Targets, groups *Groups) *searcher {
	s := x.searchers.Get().(*searcher)
	s.ctx, s.stop = context.WithCancelCause(ctx)
	s.targets, s.groups, s.columns, s.pieces = targets, groups, 0, s.pieces[:0]
	s.query.Count, s.query.Admit = x.count, nil
	s.known.reset()
	s.vicinity.needed = math.Inf(1) // an earlier call must not change the order of the groups
	groups.observations, groups.spans = groups.observations[:0], groups.spans[:0]
	return s
}

func (s *searcher) release() {
	s.stop(nil)
	s.searchers.Put(s)
}

func (s *searcher) searchAt(time float64, r region) {
	s.time, s.window = time, s.windows.at(time, nil)
	if s.takesAll(s.window) {
		s.chosen = append(s.chosen[:0], s.window.ids...)
		s.assign(r, s.timeKey()+keyOf(s.chosen))
		return
	}
	s.descend(r)
}

// So few targets are taken one by one, since halving their region again would cost more than it settles.
const mostUnsplit = 16

// descend splits a region until the tree offers few enough candidates for all its targets at once.
func (s *searcher) descend(r region) {
	if r.size() == 0 || s.ctx.Err() != nil {
		return
	}
	var b box
	s.boxOf(r, &b)
	s.chosen = s.chosen[:0]
	if b.Low == b.High {
		s.searchAlone(r, &b.Low, nil)
		return
	}
	switch outcome := s.searchTogether(r, &b); {
	case outcome == gathered:
	case outcome == unshared && r.size() <= mostUnsplit:
		for target, at := range s.targetsOf(r) {
			s.searchAlone(target, &at, nil)
		}
	default:
		for _, part := range s.split(r, &b) {
			s.descend(part)
		}
	}
}

// searchTogether serves all the targets of a region from one list of candidates, or says why not.
func (s *searcher) searchTogether(r region, b *box) outcome {
	switch {
	case s.rule.PerStation > 0:
		return unshared
	case s.rule.Sectors > 0:
		return s.searchSectors(r, b)
	}
	outcome := s.gather(b, int(r.size()))
	if outcome == gathered {
		s.refine(r, s.candidates, s.timeKey())
	}
	return outcome
}

func (s *searcher) timeKey() uint64 { return scramble(^math.Float64bits(s.time)) }

// assign puts a region in the group of the chosen ids, which key identifies.
func (s *searcher) assign(r region, key uint64) { s.join(r, s.groupOf(s.chosen, key)) }

// groupOf finds or makes the group of some ids, which key identifies.
func (s *searcher) groupOf(ids []int32, key uint64) int32 {
	group, isNew := s.known.find(key)
	if isNew {
		first := len(s.groups.observations)
		s.groups.observations = s.appendObservations(withRoom(s.groups.observations, len(ids)), ids)
		*group = s.closeGroup(first)
	}
	return *group
}

func (s *searcher) appendObservations(observations, ids []int32) []int32 {
	if !s.idsAreObservations() {
		for _, station := range ids {
			from, to := s.set.During(int(station), s.window.from, s.window.to)
			for o := from; o < to; o++ {
				observations = append(observations, int32(o))
			}
		}
		return observations
	}
	observations = append(observations, ids...)
	if s.set.Timed {
		slices.Sort(observations[len(observations)-len(ids):]) // brings each station's together
	}
	return observations
}

// closeGroup makes a group of the observations from first on, if they are enough.
func (s *searcher) closeGroup(first int) int32 {
	g := s.groups
	count := len(g.observations) - first
	if len(g.observations) > mostListed {
		s.stop(&TooLargeError{Observations: count})
		count = 0
	}
	if count < max(1, s.rule.Min) {
		g.observations = g.observations[:first]
		return noGroup
	}
	g.spans = append(withRoom(g.spans, 1), span{firstObservation: int32(first), observations: int32(count)})
	return int32(len(g.spans) - 1)
}

func (s *searcher) join(r region, group int32) {
	if group == noGroup {
		return
	}
	s.groups.spans[group].targets += r.size()
	if len(s.pieces) > 0 {
		last := &s.pieces[len(s.pieces)-1]
		if last.group == group && last.right == r.left && last.top == r.top && last.bottom == r.bottom {
			last.right = r.right
			return
		}
	}
	s.pieces = append(withRoom(s.pieces, 1), piece{r, group})
}

// finish lists each group's targets.
func (s *searcher) finish() error {
	g, total := s.groups, int32(0)
	for i := range g.spans {
		g.spans[i].firstTarget, g.spans[i].targets, total = total, 0, total+g.spans[i].targets
	}
	g.targets = indices.Resized(g.targets, int(total))
	for _, p := range s.pieces {
		group := &g.spans[p.group]
		s.listNumbers(p.region, g.targets[group.firstTarget+group.targets:])
		group.targets += p.size()
	}
	return context.Cause(s.ctx)
}

// withRoom doubles a list that has no room for n more. Append's smaller steps would touch five times the memory.
func withRoom[T any](list []T, n int) []T {
	if cap(list)-len(list) >= n {
		return list
	}
	return slices.Grow(list, max(n, len(list)))
}
