package host

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
)

// poclCache is the folder that the device's driver compiles into, and empty for another driver than PoCL.
func (d *Device) poclCache() string {
	if d.Platform != "Portable Computing Language" {
		return ""
	}
	return os.Getenv("POCL_CACHE_DIR")
}

// checkRoomToCompile writes more than a compile does, since PoCL ends the process when a write fails.
// Only a write meets a quota too.
func (d *Device) checkRoomToCompile() error {
	const room = 8 << 20
	root := d.poclCache()
	if root == "" {
		return nil
	}
	probe, err := os.CreateTemp(root, "probe-")
	if err == nil {
		_, err = probe.Write(make([]byte, room))
		err = cmp.Or(err, probe.Close(), os.Remove(probe.Name()))
	}
	if err != nil {
		return fmt.Errorf("%s: no room to compile kernels in %s (%w); free some, or set KRIGO_CACHE to another folder", d.Name, root, err)
	}
	return nil
}

// weedPoCLCache removes the files of PoCL's cache that are cut short or overwritten, as a full disk or a power cut
// leaves them. PoCL compiles a missing file again, but aborts the process on a damaged one.
// Reading the whole cache would slow the start, so given a program's binary it reads the folder that this names.
func (d *Device) weedPoCLCache(programBinary []byte) {
	root := d.poclCache()
	if root == "" {
		return
	}
	folder := regexp.MustCompile(`[A-P]{2}/[A-P]{30,}`).Find(programBinary[:min(len(programBinary), 256)])
	// What lies above the folders of programs may be another process's work in progress.
	programs, _ := fs.Glob(os.DirFS(root), cmp.Or(string(folder), "[A-P][A-P]/*"))
	checks := map[string]func(file *os.File, size int64) bool{".bc": isWholeBitcode}
	if runtime.GOOS == "linux" {
		// The binary, which has a checksum, holds a copy of each library that serves any size of work-group.
		// So damage within one shows too.
		checks[".so"] = func(file *os.File, size int64) bool {
			hasCopy := folder != nil && filepath.Base(filepath.Dir(file.Name())) == "0-0-0"
			return isWholeLibrary(file, size) && (!hasCopy || isCopiedIn(programBinary, file))
		}
	}
	for _, program := range programs {
		_ = filepath.WalkDir(filepath.Join(root, program), func(path string, _ fs.DirEntry, _ error) error {
			if check := checks[filepath.Ext(path)]; check != nil && !passes(path, check) {
				_ = os.Remove(path) // if this fails, there is nothing else to try
			}
			return nil
		})
	}
}

func passes(path string, check func(file *os.File, size int64) bool) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	info, err := file.Stat()
	return err == nil && check(file, info.Size())
}

func isCopiedIn(programBinary []byte, file *os.File) bool {
	content, err := io.ReadAll(file)
	return err == nil && bytes.Contains(programBinary, content)
}

// isWholeBitcode follows the lengths of the outer blocks of LLVM's bitstream to the end of the file.
func isWholeBitcode(file *os.File, size int64) bool {
	const wrapped, plain = "\xde\xc0\x17\x0b", "BC\xc0\xde"
	var head [8]byte
	if _, err := file.ReadAt(head[:], 0); err != nil || string(head[:4]) != plain {
		return string(head[:4]) == wrapped // Apple's form, which goes unchecked
	}
	at := int64(len(plain))
	for at < size {
		const enterBlock = 1
		if _, err := file.ReadAt(head[:], at); err != nil || head[0]&3 != enterBlock {
			return false
		}
		at += 8 + 4*int64(binary.LittleEndian.Uint32(head[4:]))
	}
	return at == size
}

// isWholeLibrary looks for the table of sections, which a linker puts at the end of a 64-bit ELF file.
func isWholeLibrary(file *os.File, size int64) bool {
	var head [64]byte
	if _, err := file.ReadAt(head[:], 0); err != nil || string(head[:4]) != "\x7fELF" {
		return false
	}
	order := binary.NativeEndian
	table, entrySize, entries := order.Uint64(head[40:]), order.Uint16(head[58:]), order.Uint16(head[60:])
	return table+uint64(entrySize)*uint64(entries) <= uint64(size)
}
