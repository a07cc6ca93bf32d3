package installed

import (
	"fmt"
	"os"

	"github.com/ebitengine/purego"
)

// Library is a C library that is loaded at run time, so that building krigo does not need it.
type Library struct {
	Name           string // for messages
	Variable       string // of the environment, which names its file or is "off"
	Stem           string // of its file, after "lib"
	Versions       []int  // that follow ".so", newest first
	WindowsPattern string
}

// Symbols finds the functions of an open library.
type Symbols func(name string) (address uintptr, err error)

// Open returns an error that says why the library is absent, as a clause.
func (l Library) Open() (Symbols, error) {
	names, absent := l.fileNames(), fmt.Errorf("%s is not installed", l.Name)
	switch setting := os.Getenv(l.Variable); setting {
	case "":
	case "off":
		return nil, fmt.Errorf("%s turns %s off", l.Variable, l.Name)
	default:
		names, absent = []string{setting}, fmt.Errorf("%s names %s, which cannot be loaded", l.Variable, setting)
	}
	for _, name := range names {
		if symbols, err := openLibrary(name); err == nil {
			return symbols, nil
		}
	}
	return nil, absent
}

// Bind sets each of some pointers to functions, by the name of its symbol. It reports whether all were found.
func (s Symbols) Bind(functions map[string]any) bool {
	for name, function := range functions {
		address, err := s(name)
		if err != nil {
			return false
		}
		purego.RegisterFunc(function, address)
	}
	return true
}
