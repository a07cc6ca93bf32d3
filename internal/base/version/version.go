// Package version names this build of krigo.
package version

import "runtime/debug"

// stamped is set by the linker for a release.
var stamped string

// String is the release, else the module's version, else "devel".
func String() string {
	const module = "github.com/krigo/krigo"
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
