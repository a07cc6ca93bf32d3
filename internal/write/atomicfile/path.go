package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

const maxLinks = 40

// resolve makes a path absolute and follows its symbolic links, also where its last parts do not exist yet.
func resolve(path string) (string, error) {
	var missing []string
	for links := 0; links < maxLinks; {
		existing, err := filepath.EvalSymlinks(path)
		if err == nil {
			return absolute(filepath.Join(append([]string{existing}, missing...)...))
		}
		// Split, unlike Dir and Join, keeps "link/.." for the system to resolve.
		folder, name := filepath.Split(path)
		if !errors.Is(err, fs.ErrNotExist) || name == "" {
			return "", err
		}
		if target, err := os.Readlink(path); err == nil {
			links++
			path = target
			if !filepath.IsAbs(target) {
				path = folder + target
			}
			continue
		}
		missing = append([]string{name}, missing...)
		path = strings.TrimRightFunc(folder, isSeparator)
		if path == filepath.VolumeName(folder) {
			path = filepath.Clean(folder)
		}
	}
	return "", errors.New("too many symbolic links")
}

func isSeparator(r rune) bool { return r == '/' || r == filepath.Separator }

// absolute is filepath.Abs with the links of the working folder followed.
func absolute(path string) (string, error) {
	if filepath.IsAbs(path) || runtime.GOOS == "windows" {
		return filepath.Abs(path)
	}
	working, err := os.Getwd()
	if err == nil {
		working, err = filepath.EvalSymlinks(working)
	}
	return filepath.Join(working, path), err
}

// nearestFolder is the deepest folder above an absolute path that exists.
func nearestFolder(path string) string {
	for {
		folder := filepath.Dir(path)
		if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) || folder == path {
			return folder
		}
		path = folder
	}
}

// Identity tells whether two paths lead to one file, be it there yet or not.
type Identity struct {
	path string
	info fs.FileInfo
}

// Identify looks a path up.
func Identify(path string) Identity {
	id := Identity{path: path}
	if resolved, err := resolve(path); err == nil {
		id.path = resolved
	}
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		id.path = strings.ToLower(id.path)
	}
	if info, err := os.Stat(path); err == nil {
		id.info = info
	}
	return id
}

// Is reports whether both are the same file, through symbolic and hard links too.
func (id Identity) Is(other Identity) bool {
	if id.info != nil && other.info != nil {
		return os.SameFile(id.info, other.info)
	}
	return id.path == other.path
}
