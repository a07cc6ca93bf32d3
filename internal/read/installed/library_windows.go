package installed

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// fileNames looks where OSGeo4W and conda put a library, and never in the current folder.
func (l Library) fileNames() (names []string) {
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(folder) {
			found, _ := filepath.Glob(filepath.Join(folder, l.WindowsPattern))
			names = append(names, found...)
		}
	}
	return names
}

func openLibrary(name string) (Symbols, error) {
	library, err := windows.LoadLibraryEx(name, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return func(symbol string) (uintptr, error) { return windows.GetProcAddress(library, symbol) }, err
}
