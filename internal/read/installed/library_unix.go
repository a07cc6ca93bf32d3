//go:build !windows

package installed

import (
	"fmt"
	"runtime"

	"github.com/ebitengine/purego"
)

func (l Library) fileNames() (names []string) {
	if runtime.GOOS == "darwin" {
		for _, folder := range []string{"/opt/homebrew", "/usr/local", "/opt/local"} {
			names = append(names, folder+"/lib/lib"+l.Stem+".dylib")
		}
		return names
	}
	for _, version := range l.Versions {
		names = append(names, fmt.Sprintf("lib%s.so.%d", l.Stem, version))
	}
	return append(names, "lib"+l.Stem+".so")
}

func openLibrary(name string) (Symbols, error) {
	library, err := purego.Dlopen(name, purego.RTLD_LAZY|purego.RTLD_LOCAL)
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, err
}
