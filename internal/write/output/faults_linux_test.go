package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/krigo/krigo/internal/dev/need"
)

// A limit on the size of files makes writes fail as a full disk does. It would hit go test's own log too, hence the child.
func TestFullDisk(t *testing.T) {
	if os.Getenv("KRIGO_TEST_WRITER") == "" {
		t.Setenv("KRIGO_TEST_WRITER", "1")
		if output, err := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$").CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	enterFolderWithEarlierOutput(t)
	for _, path := range []string{"out.csv", "a.tif", "a.nc", "a.asc", "a.png"} {
		var usual syscall.Rlimit
		need.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
		need.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 5000, Max: usual.Max}))
		w, err := Create([]string{path}, nil, spatialLayout(100, 100))
		if err == nil {
			err = errors.Join(feed(w, sampleValue), w.Commit())
		}
		need.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
		if !errors.Is(err, syscall.EFBIG) || !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("%s: error %v", path, err)
		}
	}
}

func TestKillLeavesNothing(t *testing.T) {
	if os.Getenv("KRIGO_TEST_WRITER") != "" {
		need.NoError(t, feed(start(t, fullLayout(), "out.csv", "new/a.tif", "a.nc", "a.asc", "a.png", "a.html"), sampleValue))
		fmt.Println("written")
		_, err := io.Copy(io.Discard, os.Stdin)
		t.Fatal("not killed", err)
	}
	self, err := os.Executable()
	need.NoError(t, err)
	enterFolderWithEarlierOutput(t)
	probe, err := unix.Open(".", unix.O_WRONLY|unix.O_TMPFILE, 0o600)
	if err != nil {
		t.Skip("this file system has no unnamed files:", err)
	}
	need.NoError(t, unix.Close(probe))

	child := exec.CommandContext(t.Context(), self, "-test.run=^TestKillLeavesNothing$")
	child.Env = append(os.Environ(), "KRIGO_TEST_WRITER=1")
	_, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	need.NoError(t, errors.Join(inErr, outErr, child.Start()))
	line, err := bufio.NewReader(out).ReadString('\n')
	need.NoError(t, errors.Join(err, child.Process.Kill()))
	if err := child.Wait(); line != "written\n" || err == nil {
		t.Errorf("the writer said %q and ended with %v", line, err)
	}
}
