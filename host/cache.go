package host

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"

	"github.com/krigo/krigo/internal/base/cachedir"
)

// cacheEntry is the file of one program's binary: its SHA-256, then the binary. The name covers all that the
// binary depends on, the format's version included.
type cacheEntry string

func entryFor(d *Device, source, options string) cacheEntry {
	if cachedir.Folder() == "" || !d.cachesBinaries() {
		return ""
	}
	const version = 1
	sum := sha256.Sum256(fmt.Appendln(nil, version, d.Platform, d.Name, d.Driver, options, source))
	return cacheEntry(filepath.Join(cachedir.Folder(), hex.EncodeToString(sum[:16])+".bin"))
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
	if binary == nil {
		return
	}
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
