package method

import (
	"context"
	"sync"
)

// Lazy is a value that the first caller to need it makes. Unlike with sync.OnceValues, an error is not kept: a caller
// whose context ends, or whose device is busy, spoils it for no other.
type Lazy[T any] struct {
	start sync.Once
	turn  chan struct{} // holds a token while someone looks at the rest
	made  bool
	Value T
}

// Get calls build, which must honour ctx, unless an earlier call has succeeded.
func (l *Lazy[T]) Get(ctx context.Context, build func() (T, error)) (value T, err error) {
	l.start.Do(func() { l.turn = make(chan struct{}, 1) })
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !l.made {
		if value, err = build(); err != nil {
			return value, err
		}
		l.Value, l.made = value, true
	}
	return l.Value, nil
}
