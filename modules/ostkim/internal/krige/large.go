package krige

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
)

// isLarge reports whether a group is better served by a whole device, or all cores, than by one lane.
func (t *tile) isLarge(g int) bool {
	observations := t.groups.Observations(g)
	n := len(observations)
	if d := t.device; d != nil && d.limitsLoops && d.session.Device.CutsLoopsShort(t.solveTurns(g)) {
		return true
	}
	if n <= 192 {
		return false
	}
	mostRows, mostTargets := 768, 8*n
	if t.device != nil && t.device.session.Width == 1 {
		mostRows, mostTargets = 448, 4e7/(n*n) // a GPU's lane is slow, and its launches must be short
	}
	terms := t.countTerms(observations)
	collapses := 2*terms <= n && t.firstTerm()+terms <= maxWidth
	return n > mostRows || !collapses && (len(t.groups.Targets(g)) > mostTargets || t.groups.Len() < 16)
}

// largeSystem is a solved system that outlives a tile, with the operator that it last served.
type largeSystem struct {
	*system
	neighbourhood []int32 // as it was asked for
	outcome       verdict
	operator      *operator

	// Both are nil if the host solved it.
	dense    *denseFactor
	resident *residentOperator
}

// request names a large system, and the targets that need its operator.
type request struct {
	neighbourhood []int32
	time          float64
	targets       int // 0 for no operator
}

func (t *tile) requestOf(g int) request {
	return request{t.groups.Observations(g), t.timeOf(g), len(t.groups.Targets(g))}
}

// largeCache keeps the latest large system of the device or of the host, so that a global one is solved once.
type largeCache struct {
	kriger *Kriger
	device *device // nil for the host's

	mutex  sync.RWMutex
	latest *largeSystem
}

// use calls work, which must not change the system. Callers that want the kept one run side by side.
func (c *largeCache) use(ctx context.Context, r request, work func(*largeSystem) error) error {
	c.mutex.RLock()
	if c.hasSystem(r) && c.latest.hasOperator(r) {
		defer c.mutex.RUnlock()
		return work(c.latest)
	}
	c.mutex.RUnlock()

	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !c.hasSystem(r) {
		if err := c.solve(ctx, r.neighbourhood); err != nil {
			return err
		}
	}
	if !c.latest.hasOperator(r) {
		if err := c.reduce(ctx, r); err != nil {
			return err
		}
	}
	return work(c.latest)
}

func (c *largeCache) hasSystem(r request) bool {
	return c.latest != nil && slices.Equal(c.latest.neighbourhood, r.neighbourhood)
}

// hasOperator accepts the kept operator only where a fresh one would be the same, so that no tile depends on another.
func (l *largeSystem) hasOperator(r request) bool {
	if r.targets == 0 || l.outcome != solved {
		return true
	}
	op := l.operator
	return op != nil && op.time == r.time && op.worthRoot(r.targets) == (op.root != nil)
}

func (c *largeCache) solve(ctx context.Context, neighbourhood []int32) error {
	c.release()
	if err := c.checkSize(len(neighbourhood)); err != nil {
		return err
	}
	l := &largeSystem{system: &system{Kriger: c.kriger}, neighbourhood: slices.Clone(neighbourhood)}
	l.load(neighbourhood)
	l.computeToReference()
	var err error
	precision := host.Double
	if c.device == nil {
		err = l.solveOnAllCores(ctx)
	} else {
		precision = c.device.session.Precision
		l.dense, err = c.device.factorise(ctx, l.system)
	}
	if err != nil {
		return err
	}
	l.outcome = l.verdict(precision)
	if l.outcome == unsolved {
		l.dense.owner.Release() // only its outcome is needed again, and the host is about to need the room
		l.Rows = nil
	}
	c.latest = l
	return nil
}

func (c *largeCache) reduce(ctx context.Context, r request) (err error) {
	l := c.latest
	l.releaseOperator()
	op := &operator{}
	op.load(l.system, r.time)
	if op.worthRoot(r.targets) {
		err = op.computeRoot(ctx)
	}
	if err == nil && c.device != nil {
		l.resident, err = c.device.upload(op)
	}
	if err == nil {
		l.operator = op
	}
	return err
}

func (c *largeCache) checkSize(n int) error {
	needed, allowed := FactorBytes(n), cmp.Or(c.kriger.options.Memory, math.MaxInt)
	if c.device != nil {
		needed *= 2
		allowed = min(allowed, c.device.session.Device.MaxBuffer*16/c.device.session.RealSize())
	}
	if needed > allowed {
		return &SizeError{Observations: n, Needed: needed, Allowed: allowed}
	}
	return nil
}

func (c *largeCache) release() {
	if l := c.latest; l != nil && l.dense != nil {
		l.dense.owner.Release()
		l.releaseOperator()
	}
	c.latest = nil
}

func (l *largeSystem) releaseOperator() {
	if l.resident != nil {
		l.resident.owner.Release()
	}
	l.operator, l.resident = nil, nil
}
