// Package cache keeps values that are slow to compute.
package cache

import (
	"context"
	"slices"
	"sync"
)

// Cache computes each value once, however many goroutines ask for it, and keeps the latest used within a budget.
// It always keeps two, which is what a caller needs that blends neighbours.
type Cache[K comparable, V interface{ Bytes() int }] struct {
	Budget  int // in bytes
	mutex   sync.Mutex
	entries []*cacheEntry[K, V] // the latest used comes last
}

type cacheEntry[K comparable, V any] struct {
	key   K
	turn  chan struct{} // held to read or compute the value
	value V
	ready bool
	bytes int // guarded by the cache's mutex
}

// Get returns the value for a key. A failure is not kept, since it may be one caller's cancellation.
func (c *Cache[K, V]) Get(ctx context.Context, key K, compute func() (V, error)) (value V, err error) {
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
	c.admit(entry, max(1, value.Bytes()))
	return value, nil
}

func (c *Cache[K, V]) touch(key K) *cacheEntry[K, V] {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := &cacheEntry[K, V]{key: key, turn: make(chan struct{}, 1)}
	if i := slices.IndexFunc(c.entries, func(e *cacheEntry[K, V]) bool { return e.key == key }); i >= 0 {
		entry = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	}
	c.entries = append(c.entries, entry)
	return entry
}

// admit drops the oldest values that the budget no longer holds, but none that is being computed.
func (c *Cache[K, V]) admit(entry *cacheEntry[K, V], bytes int) {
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
		if kept > most || kept > fewest && total > c.Budget {
			c.entries = slices.Delete(c.entries, i, i+1)
		}
	}
}

// Held counts the values that are kept, and their bytes.
func (c *Cache[K, V]) Held() (values, bytes int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, entry := range c.entries {
		bytes += entry.bytes
	}
	return len(c.entries), bytes
}
