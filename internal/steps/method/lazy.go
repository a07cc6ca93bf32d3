package method

import (
	"context"
	"sync"
)

// Lazy is a value that the first caller to need it makes. Unlike with sync.OnceValues, a caller whose context ends
// spoils it for no other.
type Lazy[T any] struct {
	start sync.Once
	turn  chan struct{} // holds a token while someone looks at the rest
	made  bool
	Value T
	err   error
}

// Get calls build, which must honour ctx, unless an earlier call has finished.
func (l *Lazy[T]) Get(ctx context.Context, build func() (T, error)) (value T, err error) {
	l.start.Do(func() { l.turn = make(chan struct{}, 1) })
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !l.made {
		l.Value, l.err = build()
		l.made = l.err == nil || ctx.Err() == nil
	}
	return l.Value, l.err
}
