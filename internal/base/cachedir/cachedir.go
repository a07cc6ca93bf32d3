// Package cachedir finds the folder where krigo keeps compiled kernels, and what it has learnt of the devices.
package cachedir

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// Folder is the first writable one of $KRIGO_CACHE, the user's cache folder and a private temporary one.
// It is empty if there is none.
var Folder = sync.OnceValue(func() string {
	candidates := []string{os.Getenv("KRIGO_CACHE")}
	if base, err := os.UserCacheDir(); err == nil {
		candidates = append(candidates, filepath.Join(base, "krigo"))
	}
	usable := func(folder string) bool { return folder != "" && writable(folder) && writable(OfPoCL(folder)) }
	if i := slices.IndexFunc(candidates, usable); i >= 0 {
		return candidates[i]
	}
	// Others can foresee this name, and could plant binaries in a folder that they made first.
	own := filepath.Join(os.TempDir(), fmt.Sprint("krigo-cache-", os.Getuid()))
	if os.MkdirAll(own, 0o700) == nil && isPrivate(own) && usable(own) {
		return own
	}
	folder, err := os.MkdirTemp("", "krigo-cache-")
	if err != nil {
		return ""
	}
	return folder
})

func writable(folder string) bool {
	if os.MkdirAll(folder, 0o700) != nil {
		return false
	}
	probe, err := os.CreateTemp(folder, "probe-")
	return err == nil && probe.Close() == nil && os.Remove(probe.Name()) == nil
}

// OfPoCL is where PoCL keeps its own files within a cache.
func OfPoCL(cache string) string { return filepath.Join(cache, "pocl") }
