package host

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

// Drivers load once and change the whole process, so these tests run their second half in a new one.

func isChild() bool { return os.Getenv("KRIGO_TEST_CHILD") != "" }

func runChild(t *testing.T, environment ...string) (output string) {
	t.Helper()
	_, err := Devices()
	need.That(t, err == nil, "an OpenCL device")
	test, _, _ := strings.Cut(t.Name(), "/")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+test+"$", "-test.v", "-test.timeout=3m")
	child.Env = append(append(os.Environ(), "KRIGO_TEST_CHILD=1", "KRIGO_TEST_ALL=1", "POCL_CACHE_DIR="), environment...)
	printed, err := child.CombinedOutput()
	if err != nil || !strings.Contains(string(printed), "--- PASS: "+test) {
		t.Fatalf("%v\n%s", err, printed)
	}
	return string(printed)
}

func TestInterruptCancelsAndFaultsRecoverOnceOpenCLIsLoaded(t *testing.T) {
	if !isChild() {
		runChild(t, "KRIGO_CACHE="+t.TempDir())
		return
	}
	ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt)
	defer stop()
	s := openBest(t)
	count(t, s)

	var nowhere *int
	zero := len(os.Getenv("KRIGO_TEST_UNSET"))
	for _, fault := range []func() int{func() int { return *nowhere }, func() int { return 1 / zero }} {
		func() {
			defer func() {
				if _, ok := recover().(runtime.Error); !ok {
					t.Error("no fault was recovered")
				}
			}()
			t.Log(fault())
		}()
	}

	_, err := s.Peak(ctx, 0)
	need.NoError(t, err)
	time.AfterFunc(50*time.Millisecond, func() { _ = syscall.Kill(os.Getpid(), syscall.SIGINT) })
	if _, err := s.Peak(ctx, time.Minute); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after an interrupt", err)
	}
}

func TestDamagedCacheDoesNotStopARun(t *testing.T) {
	if isChild() {
		count(t, openBest(t))
		return
	}
	halve := func(content []byte) []byte { return content[:len(content)/2] }
	empty := func([]byte) []byte { return nil }
	blank := func(content []byte) []byte { return make([]byte, len(content)) }
	hole := func(content []byte) []byte {
		const page = 4096 // the second holds the first instructions of a library
		clear(content[page : 2*page])
		return content
	}
	cache := t.TempDir()
	wantKept(t, cache)
	isPoCL := openBest(t).Device.Platform == "Portable Computing Language"
	for _, c := range []struct {
		name, suffix string
		damage       func([]byte) []byte
	}{
		{"all halved", "", halve}, {"all blank", "", blank}, {"libraries empty", ".so", empty},
		{"holes in libraries", ".so", hole}, {"bitcode halved", ".bc", halve},
	} {
		t.Run(c.name, func(t *testing.T) {
			damaged := 0
			need.NoError(t, filepath.WalkDir(cache, func(path string, entry fs.DirEntry, err error) error {
				if err != nil || entry.IsDir() || !strings.HasSuffix(path, c.suffix) {
					return err
				}
				damaged++
				content, err := os.ReadFile(path)
				return errors.Join(err, os.WriteFile(path, c.damage(content), 0o600))
			}))
			if damaged == 0 && (c.suffix == "" || isPoCL) {
				t.Fatal("nothing was cached")
			}
			runChild(t, "KRIGO_CACHE="+cache)
		})
	}
}

// wantKept checks that a second run takes nothing in a sound cache for damaged.
func wantKept(t *testing.T, cache string) {
	t.Helper()
	written := map[string]time.Time{}
	for run := range 2 {
		runChild(t, "KRIGO_CACHE="+cache)
		need.NoError(t, filepath.Walk(cache, func(path string, info fs.FileInfo, err error) error {
			if err != nil || !slices.Contains([]string{".bin", ".bc", ".so"}, filepath.Ext(path)) {
				return err
			}
			if run > 0 && !written[path].Equal(info.ModTime()) {
				t.Errorf("%s was written again", path)
			}
			written[path] = info.ModTime()
			return nil
		}))
	}
}

// Modes do not bind root, but nobody can make a folder inside a file.
func TestUnwritableCacheDoesNotStopARun(t *testing.T) {
	if isChild() {
		count(t, openBest(t))
		return
	}
	temporary := t.TempDir()
	for range 2 {
		runChild(t, "KRIGO_CACHE=/dev/null/cache", "HOME=/dev/null", "XDG_CACHE_HOME=", "TMPDIR="+temporary)
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) != 1 {
		t.Errorf("two runs left %v, error %v; want one cache that they share", left, err)
	}
}

// A limit on the size of files stands in for a full disk.
func TestAFullCacheIsAnErrorThatAnotherEngineCanTakeOver(t *testing.T) {
	if !isChild() {
		runChild(t, "KRIGO_CACHE="+t.TempDir())
		return
	}
	s := openBest(t)
	need.That(t, s.Device.poclCache() != "", "PoCL as the best device")
	need.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1000, Max: 1000}))
	_, err := s.Program("peak.cl", nil)
	if _, failedToBuild := errors.AsType[*fault.BuildError](err); !failedToBuild || !strings.Contains(err.Error(), os.Getenv("KRIGO_CACHE")) {
		t.Errorf("error %v", err)
	}
}

func TestMissingDriversAreAnErrorWithACure(t *testing.T) {
	if !isChild() {
		runChild(t, "OCL_ICD_VENDORS="+t.TempDir())
		return
	}
	if _, err := Choose("opencl"); err == nil || !strings.Contains(err.Error(), `use device "go"`) {
		t.Errorf("error %v", err)
	}
}

// Oclgrind's silence over the real kernels means something only if it speaks up over this one.
func TestOclgrindReportsARace(t *testing.T) {
	if os.Getenv("KRIGO_TEST_DRIVER") != "oclgrind" {
		t.Skip("runs under scripts/test-kernels")
	}
	if !isChild() {
		if output := runChild(t); !strings.Contains(output, "data race") {
			t.Errorf("no race is reported in:\n%s", output)
		}
		return
	}
	s := openBest(t)
	program, err := buildSource(s, "__kernel void race(int first, __global int *out) { *out = get_global_id(0); }")
	need.NoError(t, err)
	defer program.release()
	b := s.Batch(t.Context())
	defer b.Release()
	b.Run(Launch{Program: program, Kernel: "race", Items: 2}, b.Alloc(4))
	need.NoError(t, b.Err())
}
