package main

import (
	"context"
	"fmt"
	"math"
	"strings"
)

// peer is another program that does a row's work.
type peer interface {
	name() string
	// version fails if the program is not installed.
	version(ctx context.Context, b *bench) (string, error)
	// race times the peer on a row that krigo has done, and checks its values.
	race(ctx context.Context, b *bench, r *result, e *entry) error
}

// entry is a peer's run of a row. Its seconds are for the whole of the row's work.
type entry struct {
	score
	peer   string // with its version
	remark string // on how its job differed

	// Where it drew only some of the targets: their number, the seconds that it took, and how many of those were set-up.
	targets         int
	measured, setUp float64
}

func (b *bench) enter(ctx context.Context, p peer, r *result) entry {
	e := entry{score: score{seconds: math.NaN()}, peer: p.name()}
	if b.versions[p.name()] == "" {
		version, err := p.version(ctx, b)
		if err != nil {
			e.failure = fmt.Errorf("%w (%s)", errNotInstalled, lastLine(err))
			return e
		}
		b.versions[p.name()] = strings.TrimSpace(version)
	}
	number, _, _ := strings.Cut(b.versions[p.name()], " ")
	e.peer += " " + number
	e.failure = b.limited(ctx, func(ctx context.Context) error { return p.race(ctx, b, r, &e) })
	return e
}

// scale takes a peer's time for some of a row's targets. Its set-up counts once, however many targets there are.
func (e *entry) scale(seconds, setUp float64, drawn, all int) {
	e.seconds = seconds
	if drawn < all {
		e.targets, e.measured, e.setUp = drawn, seconds, min(setUp, seconds)
		e.seconds = e.setUp + (seconds-e.setUp)*float64(all)/float64(drawn)
	}
}

// fastestPeer is nil if no peer finished with the right values.
func (r *result) fastestPeer() (best *entry) {
	for i, e := range r.entries {
		if e.failure == nil && (best == nil || e.seconds < best.seconds) {
			best = &r.entries[i]
		}
	}
	return best
}
