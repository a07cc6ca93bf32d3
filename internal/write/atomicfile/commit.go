package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// Commit puts all the files in place, making their folders. If one fails, the earlier files come back.
func Commit(files ...*File) error {
	defer func() {
		for _, f := range files {
			f.Discard()
		}
	}()
	for _, f := range files {
		if err := f.seal(); err != nil {
			return fmt.Errorf("%s: %w", f.name, cause(err))
		}
	}
	var done []replacement
	for _, f := range files {
		r, err := f.replace()
		if err != nil {
			err = fmt.Errorf("%s: %w", f.name, cause(err))
			for _, r := range slices.Backward(done) {
				err = errors.Join(err, r.undo())
			}
			return err
		}
		done = append(done, r)
	}
	var folders []string
	for _, r := range done {
		r.dropBackup()
		if folder := filepath.Dir(r.target); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
			syncFolder(folder)
		}
	}
	return nil
}

// syncToDisk passes over a file system that has no such call.
func syncToDisk(file *os.File) error {
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

// syncFolder makes new names last. Windows cannot, and the files are whole either way.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// seal syncs the file, gives it a temporary name and closes it. Network file systems report a full disk only now.
func (f *File) seal() error {
	if err := f.sync(f.file); err != nil {
		return err
	}
	if f.temporary == "" {
		f.temporary = temporaryName(f.folder)
		if err := nameUnnamed(f.file, f.temporary); err != nil {
			return err
		}
	}
	if err := f.file.Close(); err != nil {
		return err
	}
	return os.MkdirAll(filepath.Dir(f.target), 0o777)
}

// replacement remembers the earlier file of a target, if it had one.
type replacement struct{ target, backup string }

func (f *File) replace() (replacement, error) {
	r := replacement{target: f.target}
	earlier, err := checkReplaceable(f.target)
	if err != nil {
		return r, err
	}
	if earlier != nil {
		r.backup = temporaryName(filepath.Dir(f.target))
		// A hard link leaves the name occupied throughout, but not every file system has them.
		if os.Link(f.target, r.backup) != nil {
			if err := os.Rename(f.target, r.backup); err != nil {
				return r, err
			}
		}
	}
	if err := os.Rename(f.temporary, f.target); err != nil {
		return r, errors.Join(cause(err), r.undo())
	}
	f.temporary = ""
	return r, nil
}

func (r replacement) undo() error {
	if r.backup == "" {
		if err := os.Remove(r.target); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	if err := os.Rename(r.backup, r.target); err != nil {
		return fmt.Errorf("the earlier file is kept as %s: %w", r.backup, cause(err))
	}
	r.dropBackup() // renaming one link of a file onto another leaves both
	return nil
}

func (r replacement) dropBackup() {
	if r.backup != "" {
		_ = os.Remove(r.backup) // the outputs are right either way
	}
}
