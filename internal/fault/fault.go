// Package fault marks the errors that the user can cure by changing the command line, the job or the data.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, under errors.Is, every error made by Inputf.
var ErrInput = errors.New("wrong input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Inputf is fmt.Errorf for wrong input. The message reads "place: what is wrong; the cure".
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}
