package crs

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// projFileNames looks where OSGeo4W and conda put it, and never in the current folder.
func projFileNames() (names []string) {
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(folder) {
			found, _ := filepath.Glob(filepath.Join(folder, "proj_[0-9]*.dll"))
			names = append(names, found...)
		}
	}
	return names
}

func openLibrary(name string) (lookup func(symbol string) (uintptr, error), err error) {
	library, err := windows.LoadLibraryEx(name, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return func(symbol string) (uintptr, error) { return windows.GetProcAddress(library, symbol) }, err
}
