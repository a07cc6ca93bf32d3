package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// File is a pending file. Its errors leave its name out, for the caller to add.
type File struct {
	name      string // as the user gave it
	target    string // with links followed
	folder    string // the nearest one that exists, where the file waits
	temporary string // empty while the file has no name
	file      *os.File
	sync      func(*os.File) error
}

// Create starts a file that Commit will put at path. It fails if that could not be written.
func Create(path string) (*File, error) { return create(path, openUnnamed) }

func create(path string, unnamed func(folder string) (*os.File, error)) (*File, error) {
	target, err := resolve(path)
	if err != nil {
		return nil, cause(err)
	}
	earlier, err := checkReplaceable(target)
	if err != nil {
		return nil, cause(err)
	}
	f := &File{name: path, target: target, folder: nearestFolder(target), sync: syncToDisk}
	if f.file, err = unnamed(f.folder); err != nil {
		f.temporary = temporaryName(f.folder)
		if f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, cause(err)
		}
	}
	if earlier != nil {
		_ = f.file.Chmod(earlier.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

// checkReplaceable describes the earlier file at path, if there is one.
func checkReplaceable(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not an ordinary file")
	}
	// This finds a write-protected file, and on Windows one that another program holds.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	return info, probe.Close()
}

func temporaryName(folder string) string {
	return filepath.Join(folder, fmt.Sprintf(".krigo-%016x.tmp", rand.Uint64()))
}

// cause strips the temporary name from an error of the system.
func cause(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	if link, ok := errors.AsType[*os.LinkError](err); ok {
		return link.Err
	}
	return err
}

// Name is the path given to Create.
func (f *File) Name() string { return f.name }

// Write appends to the file.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, cause(err)
}

// WriteAt writes at an offset.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	return n, cause(err)
}

// Reserve claims the file's final size on the disk where the system can, so that a lack of space shows now.
func (f *File) Reserve(size int64) error { return cause(reserve(f.file, size)) }

// FreeSpace names the volume that the file is on, and gives the bytes left there.
func (f *File) FreeSpace() (volume string, bytes uint64, known bool) { return FreeSpace(f.folder) }

// Discard drops a pending file. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close() // the content is being thrown away
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
		f.temporary = ""
	}
}
