package atomicfile

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// starter begins a file that holds "new".
type starter func(path string) *File

// bothWays runs a test in an empty folder with unnamed files, and again with named ones.
func bothWays(t *testing.T, test func(*testing.T, starter)) {
	for name, open := range map[string]func(string) (*os.File, error){
		"unnamed": openUnnamed,
		"named":   func(string) (*os.File, error) { return nil, errors.ErrUnsupported },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			need.NoError(t, os.WriteFile("a", []byte("old"), 0o600))
			test(t, func(path string) *File {
				f, err := create(path, open)
				need.NoError(t, err)
				_, err = f.Write([]byte("new"))
				need.NoError(t, err)
				return f
			})
		})
	}
}

func wantTree(t *testing.T, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	need.NoError(t, fs.WalkDir(os.DirFS("."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		content := []byte("folder")
		if !entry.IsDir() {
			content, err = os.ReadFile(path)
		}
		got[path] = string(content)
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("files %v, want %v", got, want)
	}
}

func TestCommitReplacesFilesAndMakesFolders(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		a, b := start("a"), start("maps/2005/b")
		need.NoError(t, Commit(a, b))
		a.Discard()
		wantTree(t, map[string]string{"a": "new", "maps": "folder", "maps/2005": "folder", "maps/2005/b": "new"})
		info, err := os.Stat("a")
		need.NoError(t, err)
		if runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("the mode became %v", info.Mode())
		}
	})
}

func TestDiscardLeavesNothing(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		start("a").Discard()
		start("maps/b").Discard()
		wantTree(t, map[string]string{"a": "old"})
	})
}

func TestFailedCommitBringsBackEarlierFiles(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		files := []*File{start("a"), start("b"), start("c")}
		need.NoError(t, os.Mkdir("c", 0o777))
		if err := Commit(files...); err == nil || !strings.HasPrefix(err.Error(), "c: ") {
			t.Errorf("error %v", err)
		}
		wantTree(t, map[string]string{"a": "old", "c": "folder"})
	})
}

func TestSymbolicLinksAreWrittenThrough(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		need.That(t, os.Symlink("a", "link") == nil && os.Symlink("b", "dangling") == nil, "the right to make links")
		need.NoError(t, Commit(start("link"), start("dangling")))
		wantTree(t, map[string]string{"a": "new", "link": "new", "b": "new", "dangling": "new"})
	})
}

func TestIdentity(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	need.NoError(t, errors.Join(os.MkdirAll("deep/er", 0o777), os.WriteFile("a", nil, 0o666), os.WriteFile("b", nil, 0o666)))
	need.That(t, errors.Join(os.Link("a", "hard"), os.Symlink("a", "soft"), os.Symlink("deep/er", "short"),
		os.Symlink("new", "dangling"), os.Symlink("loop", "loop")) == nil, "the right to make links")
	for _, c := range []struct {
		one, other string
		same       bool
	}{
		{"a", "hard", true}, {"a", "soft", true}, {"a", "b", false}, {"a", "missing/../a", true},
		{"new", filepath.Join(folder, "new"), true}, {"new", "dangling", true}, {"new", "other", false},
		{"short/x/new", "deep/er/x/new", true}, {"short/../new", "deep/new", runtime.GOOS != "windows"}, {"loop", "a", false},
	} {
		if got := Identify(c.one).Is(Identify(c.other)); got != c.same {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestNothingIsReplacedBeforeAllIsOnTheDisk(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		first, second := start("a"), start("b")
		synced := 0
		first.sync = func(file *os.File) error { synced++; return syncToDisk(file) }
		second.sync = func(*os.File) error { return errors.New("the disk failed") }
		if err := Commit(first, second); err == nil || err.Error() != "b: the disk failed" || synced != 1 {
			t.Errorf("synced %d, and got %v", synced, err)
		}
		wantTree(t, map[string]string{"a": "old"})
	})
}
