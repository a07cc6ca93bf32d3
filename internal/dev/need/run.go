package need

import (
	"bytes"
	"os/exec"
	"testing"
)

// Output runs a Program and returns what it prints. Any word on its standard error fails the test: readers such as
// GDAL complain there of a faulty file, and carry on.
func Output(t testing.TB, program string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), Program(t, program), args...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &complaints)
	}
	return output
}

// NoError ends the test on an error.
func NoError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
