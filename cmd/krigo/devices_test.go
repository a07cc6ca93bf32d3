//go:build unix

package main

import (
	"os"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// poclOnly hides the other drivers.
func poclOnly(t *testing.T) string {
	const driver = "/etc/OpenCL/vendors/pocl.icd"
	_, err := os.Stat(driver)
	need.That(t, err == nil, "PoCL")
	return "OCL_ICD_VENDORS=" + driver
}

// untilAllWork repeats a run until each of its devices has finished a tile: one that is still compiling may miss all.
func (w workspace) untilAllWork(devices int, run func() *process, check func()) {
	w.Helper()
	var tiles map[string]int
	for range 10 {
		tiles = run().summary().Tiles
		check()
		working := 0
		for _, count := range tiles {
			working += min(count, 1)
		}
		if working == devices {
			return
		}
	}
	w.Errorf("the tiles went to %v, want %d devices", tiles, devices)
}

func TestTwoDevicesWriteTheMapOfOne(t *testing.T) {
	w, driver := newCube(t), poclOnly(t)
	w.start("run job.toml -o plain.tif", driver).output()
	w.untilAllWork(2,
		func() *process {
			return w.start("run job.toml -o out.tif --json --device all", driver, "POCL_DEVICES=pthread basic")
		},
		func() { w.sameFiles("out.tif", "plain.tif") })
}
