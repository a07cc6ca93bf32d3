package host

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/base/cachedir"
)

// emulated reports a device that exists for testing or as a last resort, and is far slower than its size suggests.
func (d *Device) emulated() bool {
	name := strings.ToLower(d.Name)
	return strings.Contains(name, "llvmpipe") || strings.Contains(name, "oclgrind")
}

// vectorWidth is the width of the explicit vectors on a CPU. It is the native width: PoCL does not vectorise across
// work-items, and Intel's runtime prefers a width of 1 but is several times slower with it.
// It is 1 where work-items are the lanes: on GPUs, and on the emulators,
// which therefore test the GPU layout.
func (d *Device) vectorWidth(precision Precision) int {
	if d.Kind != CPU || d.emulated() {
		return 1
	}
	width := d.floatWidth
	if precision == Double {
		width = d.doubleWidth
	}
	if width != 2 && width != 4 && width != 8 && width != 16 {
		return 1
	}
	return width
}

// CutsLoopsShort reports whether the device would end a work-item's loops before so many turns in all, and go on
// as if they had finished. Mesa's llvmpipe does, to stop shaders that hang.
func (d *Device) CutsLoopsShort(turns int) bool {
	return turns >= 1<<16-1 && strings.Contains(strings.ToLower(d.Name), "llvmpipe")
}

// cachesBinaries reports whether a program's binary is worth keeping. The emulators' are not to be trusted.
func (d *Device) cachesBinaries() bool { return !d.emulated() }

// prepareDrivers sets what drivers read from the environment as they load, unless the user has.
func prepareDrivers() {
	setDefault := func(key, value string) {
		if os.Getenv(key) == "" {
			_ = os.Setenv(key, value) // fails only for a malformed key
		}
	}
	// PoCL otherwise takes SIGFPE, to hide integer division by zero in kernels.
	setDefault("POCL_SIGFPE_HANDLER", "0")
	// PoCL otherwise compiles each kernel a second time, for its work-group size, and gains nothing by it.
	setDefault("POCL_WORK_GROUP_SPECIALIZATION", "0")
	// PoCL does not start without a folder that it can write to.
	if folder := cachedir.Folder(); folder != "" {
		setDefault("POCL_CACHE_DIR", cachedir.OfPoCL(folder))
	}
	// MPI ranks that compile into one folder have crashed.
	if folder, rank := os.Getenv("POCL_CACHE_DIR"), os.Getenv("KRIGO_RANK"); folder != "" && rank != "" {
		_ = os.Setenv("POCL_CACHE_DIR", filepath.Join(folder, "rank-"+rank))
	}
}
