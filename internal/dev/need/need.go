package need

import (
	"os"
	"os/exec"
	"testing"
)

// That ends the test unless ok. What names the component, as in "an OpenCL device".
func That(t testing.TB, ok bool, what string) {
	t.Helper()
	switch {
	case ok:
	case os.Getenv("CI") == "true" || os.Getenv("KRIGO_TEST_ALL") == "1":
		t.Fatalf("%s is missing; \"make test\" installs what the tests need", what)
	default:
		t.Skipf("%s is missing", what)
	}
}

// Program returns the path of an executable, and ends the test if there is none.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	That(t, err == nil, "the program "+name)
	return path
}

// Time ends a slow test under "go test -short".
func Time(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}
