package config

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestTheReferenceHasEveryKeyAndItsExamplesLoad(t *testing.T) {
	page, err := os.ReadFile("../docs/job.md")
	need.NoError(t, err)
	for _, key := range allKeys() {
		path := strings.Split(key, ".")
		section := string(page)
		if len(path) > 1 {
			_, section, _ = strings.Cut(section, "## `["+path[0]+"]`")
			section, _, _ = strings.Cut(section, "\n## ")
		}
		if name := path[len(path)-1]; !regexp.MustCompile("`\\[?" + name + "\\]?`| " + name + " = ").MatchString(section) {
			t.Errorf("%s is not described", key)
		}
	}
	examples := regexp.MustCompile("(?s)```toml(.*?)```").FindAllSubmatch(page, -1)
	for _, example := range examples {
		_, err := Parse("job.md", example[1])
		need.NoError(t, err)
	}
	if len(examples) == 0 {
		t.Error("no examples")
	}
}
