package panel

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sync"
)

// cache computes each value once, however many goroutines ask for it, and keeps the latest used within a budget.
// It always keeps two, which is what a join between windows needs.
type cache[V interface{ bytes() int }] struct {
	budget  int
	mutex   sync.Mutex
	entries []*cacheEntry[V] // the latest used comes last
}

type cacheEntry[V any] struct {
	key   string
	turn  chan struct{} // held to read or compute the value
	value V
	ready bool
	bytes int // guarded by the cache's mutex
}

// get returns the value for a key. A failure is not kept, since it may be one caller's cancellation.
func (c *cache[V]) get(ctx context.Context, key string, compute func() (V, error)) (value V, err error) {
	entry := c.touch(key)
	select {
	case entry.turn <- struct{}{}:
		defer func() { <-entry.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if entry.ready {
		return entry.value, nil
	}
	if value, err = compute(); err != nil {
		return value, err
	}
	entry.value, entry.ready = value, true
	c.admit(entry, max(1, value.bytes()))
	return value, nil
}

func (c *cache[V]) touch(key string) *cacheEntry[V] {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := &cacheEntry[V]{key: key, turn: make(chan struct{}, 1)}
	if i := slices.IndexFunc(c.entries, func(e *cacheEntry[V]) bool { return e.key == key }); i >= 0 {
		entry = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	}
	c.entries = append(c.entries, entry)
	return entry
}

// admit drops the oldest values that the budget no longer holds, but none that is being computed.
func (c *cache[V]) admit(entry *cacheEntry[V], bytes int) {
	const fewest, most = 2, 256
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry.bytes = bytes
	kept, total := 0, 0
	for i := len(c.entries) - 1; i >= 0; i-- {
		if c.entries[i].bytes == 0 {
			continue
		}
		kept++
		total += c.entries[i].bytes
		if kept > most || kept > fewest && total > c.budget {
			c.entries = slices.Delete(c.entries, i, i+1)
		}
	}
}

// keyOf joins lists of numbers into a key.
func keyOf(lists ...[]float64) string {
	var key []byte
	for _, v := range slices.Concat(lists...) {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return string(key)
}
