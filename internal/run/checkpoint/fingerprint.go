package checkpoint

import (
	"maps"
	"slices"
)

// Fingerprint holds a digest of each part of a run, under a name that the user knows.
type Fingerprint map[string]string

// Differences names the parts that are not the same in both.
func (f Fingerprint) Differences(other Fingerprint) []string {
	both := Fingerprint{}
	maps.Copy(both, f)
	maps.Copy(both, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(name string) bool { return f[name] == other[name] })
}
