//go:build !windows

package opencl

import (
	"errors"
	"runtime"

	"github.com/ebitengine/purego"
)

func openLibrary() (lookup func(name string) (uintptr, error), err error) {
	names := []string{"libOpenCL.so.1", "libOpenCL.so"}
	if runtime.GOOS == "darwin" {
		names = []string{"/System/Library/Frameworks/OpenCL.framework/OpenCL"}
	}
	for _, name := range names {
		if library, err := purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_LOCAL); err == nil {
			return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, nil
		}
	}
	return nil, errors.New(names[0] + " is not installed")
}
