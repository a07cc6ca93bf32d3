//go:build !windows

package crs

import (
	"runtime"

	"github.com/ebitengine/purego"
)

func projFileNames() []string {
	if runtime.GOOS == "darwin" {
		return []string{"/opt/homebrew/lib/libproj.dylib", "/usr/local/lib/libproj.dylib", "/opt/local/lib/libproj.dylib"}
	}
	return []string{"libproj.so.25", "libproj.so.22", "libproj.so"}
}

func openLibrary(name string) (lookup func(symbol string) (uintptr, error), err error) {
	library, err := purego.Dlopen(name, purego.RTLD_LAZY|purego.RTLD_LOCAL)
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, err
}
