package need

import "testing"

type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) Fatalf(string, ...any) { r.outcome = "fail" }
func (r *recorder) Skipf(string, ...any)  { r.outcome = "skip" }

func TestMissingProgramSkipsUnlessAllTestsAreDemanded(t *testing.T) {
	for _, c := range []struct{ ci, all, program, want string }{
		{"", "", "no-such-program", "skip"},
		{"true", "", "no-such-program", "fail"},
		{"", "1", "no-such-program", "fail"},
		{"true", "1", "go", ""},
	} {
		t.Setenv("CI", c.ci)
		t.Setenv("KRIGO_TEST_ALL", c.all)
		r := &recorder{TB: t}
		Program(r, c.program)
		if r.outcome != c.want {
			t.Errorf("%+v: outcome %q", c, r.outcome)
		}
	}
}
