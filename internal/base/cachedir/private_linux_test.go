package cachedir

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestOnlyAClosedFolderIsPrivate(t *testing.T) {
	folder, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	need.NoError(t, errors.Join(os.Chmod(folder, 0o700), os.Symlink(folder, link)))
	closed, linked := isPrivate(folder), isPrivate(link)
	need.NoError(t, os.Chmod(folder, 0o777))
	if open := isPrivate(folder); !closed || linked || open {
		t.Errorf("closed %t, linked %t, open %t", closed, linked, open)
	}
}
