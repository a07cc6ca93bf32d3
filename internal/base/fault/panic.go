package fault

import (
	"fmt"
	"runtime/debug"
)

// Recover, when deferred, turns a panic into an error. A panic in a goroutine would end the caller's whole program.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("a fault in krigo, which is worth reporting: %v\n%s", cause, debug.Stack())
	}
}
