package measure

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestMain(m *testing.M) {
	Relay()
	if megabytes, err := strconv.Atoi(os.Getenv("FILL_MEGABYTES")); err == nil {
		fmt.Print(len(bytes.Repeat([]byte{1}, megabytes*1e6)))
		return
	}
	os.Exit(m.Run())
}

func TestMemoryIsTheChildsAlone(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not tell")
	}
	ballast := bytes.Repeat([]byte{1}, 300e6)
	usage, err := Process(t.Context(), []string{"FILL_MEGABYTES=60"}, os.Args[0])
	need.NoError(t, err)
	if usage.Output != "60000000" || !(usage.Bytes > 60e6 && usage.Bytes < float64(len(ballast))) {
		t.Errorf("%+v", usage)
	}
}

func TestAFailureNamesItsCommand(t *testing.T) {
	if _, err := Process(t.Context(), nil, "no-such-program"); err == nil || !strings.Contains(err.Error(), "no-such-program") {
		t.Errorf("got %v", err)
	}
}

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 0.01234: "0.0123", 9.996: "10.0", 99.96: "100", -123456: "-123,000", 1.26e9: "1.3e9", 4e10: "4.0e10", 3.21e-8: "3.2e-8", math.NaN(): "",
	} {
		if got := Number(value); got != want {
			t.Errorf("%v: %q, want %q", value, got, want)
		}
	}
}
