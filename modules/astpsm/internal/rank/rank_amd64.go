package rank

import (
	"golang.org/x/sys/cpu"

	"github.com/krigo/krigo/internal/base/indices"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func (r *Ranking) rank(functions []Function, places *Places, count int, slack float32) {
	if !hasAVX2 {
		r.rankByLane(functions, places, count, slack)
		return
	}
	r.values = indices.Resized(r.values, (len(functions)+3)*Lanes)
	rankAVX2(&functions[0], len(functions), places, count, slack, &r.values[0], &r.Certain[0], &r.Possible[0])
}

// rankAVX2 bisects, in all lanes at once, for a limit that has count values below it. Go's compiler makes no vector
// code, and this is about ten times quicker than rankByLane. It needs room for the values of n + 3 functions.
//
//go:noescape
func rankAVX2(functions *Function, n int, places *Places, count int, slack float32, values *float32, certain, possible *Word)
