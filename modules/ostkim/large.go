package ostkim

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/fault"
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

// largeSystem is a solved system that outlives a tile.
type largeSystem struct {
	*system
	dense *denseFactor // nil if the host solved it
	last  *operator
}

// largeSystems keeps the latest large system of the device and of the host, so a global one is solved once.
type largeSystems struct {
	mutex  sync.Mutex
	latest [2]*largeSystem
}

// use calls work with the system of some observations, one caller at a time.
func (c *largeSystems) use(ctx context.Context, k *Kriger, observations []int32, onHost bool, work func(*largeSystem) error) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	slot := &c.latest[0]
	if onHost {
		slot = &c.latest[1]
	}
	if *slot == nil || !slices.Equal((*slot).observations, observations) {
		(*slot).release()
		*slot = nil
		if err := k.checkSize(len(observations), onHost); err != nil {
			return err
		}
		l := &largeSystem{system: k.newSystem(slices.Clone(observations))}
		var err error
		if onHost {
			err = l.solveOnHost(ctx)
		} else {
			l.dense, err = k.device.factorise(ctx, l.system)
		}
		if err != nil {
			return err
		}
		if *slot = l; l.dense != nil && l.verdict(k.device.session.Precision) == unsolved {
			l.dense.owner.Release() // only its verdict is needed again, and the host is about to need the room
			l.rows = nil
		}
	}
	return work(*slot)
}

func (k *Kriger) checkSize(n int, onHost bool) error {
	needed, allowed := FactorBytes(n), cmp.Or(k.options.Memory, math.MaxInt)
	if !onHost {
		needed, allowed = 2*needed, min(allowed, k.device.session.Device.MaxBuffer*16/k.device.session.RealSize())
	}
	if needed <= allowed {
		return nil
	}
	return fault.Inputf("neighbours: a neighbourhood of %d observations needs %.1f GB of memory, and %.1f GB is allowed; limit it, as with neighbours.stations = 48",
		n, float64(needed)/1e9, float64(allowed)/1e9)
}

func (c *largeSystems) release() {
	for _, l := range c.latest {
		l.release()
	}
}

func (l *largeSystem) release() {
	if l != nil && l.dense != nil {
		l.dense.owner.Release()
	}
}

// operatorFor reuses the last operator only where a fresh one would be the same, so that no tile depends on another.
func (l *largeSystem) operatorFor(ctx context.Context, time float64, targets int) (*operator, error) {
	if l.last != nil && l.last.time == time && l.last.worthRoot(targets) == (l.last.root != nil) {
		return l.last, nil
	}
	op := l.operator(time)
	if op.worthRoot(targets) {
		if err := op.computeRoot(ctx); err != nil {
			return nil, err
		}
	}
	l.last = op
	return op, nil
}
