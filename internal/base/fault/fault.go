// Package fault marks the errors that the user can cure by changing the command line, the job or the data.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, under errors.Is, every error of this package.
var ErrInput = errors.New("wrong input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Inputf is fmt.Errorf for wrong input. The message reads "place: what is wrong; the cure".
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// KeyError is wrong input that one key of a job cures. Whoever holds the job adds the file and the line.
type KeyError struct {
	Key string // dotted, such as "model.space.range"
	Err error  // reads "what is wrong; the cure"
}

func (e *KeyError) Error() string        { return e.Key + ": " + e.Err.Error() }
func (e *KeyError) Is(target error) bool { return target == ErrInput }
func (e *KeyError) Unwrap() error        { return e.Err }

// Keyf returns a KeyError.
func Keyf(key, format string, args ...any) error {
	return &KeyError{Key: key, Err: fmt.Errorf(format, args...)}
}

// OptionError is wrong input to a module, which knows no job keys. Its caller names the key.
type OptionError struct {
	Option  string // as the module calls it
	Problem string // reads "what is wrong; the cure"
}

func (e *OptionError) Error() string        { return e.Option + ": " + e.Problem }
func (e *OptionError) Is(target error) bool { return target == ErrInput }

// BuildError says that a device's driver could not build a kernel. Another device may well.
type BuildError struct {
	Device string // its ID
	Err    error
}

func (e *BuildError) Error() string { return e.Err.Error() }
func (e *BuildError) Unwrap() error { return e.Err }
