package host

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// cacheFolder is the first writable one of $KRIGO_CACHE, the user's cache folder and a private temporary one.
var cacheFolder = sync.OnceValue(func() string {
	candidates := []string{os.Getenv("KRIGO_CACHE")}
	if base, err := os.UserCacheDir(); err == nil {
		candidates = append(candidates, filepath.Join(base, "krigo"))
	}
	usable := func(folder string) bool { return folder != "" && writable(folder) && writable(poclFolder(folder)) }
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

// cacheEntry is the file of one program's binary: its SHA-256, then the binary. The name covers all that the
// binary depends on, the format's version included.
type cacheEntry string

func entryFor(d *Device, source, options string) cacheEntry {
	if cacheFolder() == "" || !d.cachesBinaries() {
		return ""
	}
	const version = 1
	sum := sha256.Sum256(fmt.Appendln(nil, version, d.Platform, d.Name, d.Driver, options, source))
	return cacheEntry(filepath.Join(cacheFolder(), hex.EncodeToString(sum[:16])+".bin"))
}

// load returns nil for an entry that is absent or damaged: drivers crash on a damaged binary.
func (e cacheEntry) load() []byte {
	content, err := os.ReadFile(string(e))
	if err != nil || len(content) <= sha256.Size {
		return nil
	}
	binary := content[sha256.Size:]
	if sum := sha256.Sum256(binary); !bytes.Equal(sum[:], content[:sha256.Size]) {
		return nil
	}
	return binary
}

// store ignores failure, which only costs the next run a compile.
func (e cacheEntry) store(binary []byte) {
	file, err := os.CreateTemp(filepath.Dir(string(e)), "new-")
	if err != nil {
		return
	}
	sum := sha256.Sum256(binary)
	_, err = file.Write(append(sum[:], binary...))
	if file.Close() != nil || err != nil || os.Rename(file.Name(), string(e)) != nil {
		_ = os.Remove(file.Name())
	}
}
