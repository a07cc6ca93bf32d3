package output

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Check refuses outputs of an unknown format, outputs that are inputs or each other, and unwritable ones.
func Check(paths, inputs []string) error {
	for _, path := range paths {
		if _, err := plannerFor(path); err != nil {
			return err
		}
	}
	return checkWritable(paths, inputs)
}

func checkWritable(paths, inputs []string) error {
	files, err := createAll(paths, inputs)
	discardAll(files)
	return err
}

func createAll(paths, inputs []string) ([]*atomicfile.File, error) {
	if err := checkDistinct(paths, inputs); err != nil {
		return nil, err
	}
	var files []*atomicfile.File
	for _, path := range paths {
		file, err := atomicfile.Create(path)
		if err != nil {
			discardAll(files)
			return nil, fault.Inputf("%s: cannot be written: %w; choose another name or folder", path, err)
		}
		files = append(files, file)
	}
	return files, nil
}

func discardAll(files []*atomicfile.File) {
	for _, file := range files {
		file.Discard()
	}
}

func checkDistinct(paths, inputs []string) error {
	names := slices.Concat(inputs, paths)
	var seen []atomicfile.Identity
	for i, name := range names {
		id := atomicfile.Identify(name)
		switch same := slices.IndexFunc(seen, id.Is); {
		case same < 0 || i < len(inputs):
		case same < len(inputs):
			return fault.Inputf("%s: this output would replace the input %s; choose another name", name, names[same])
		default:
			return fault.Inputf("%s: the output %s is the same file; give each output its own name", name, names[same])
		}
		seen = append(seen, id)
	}
	return nil
}

// spaceBudget adds up what the outputs need of each volume.
type spaceBudget map[string]float64

func (b spaceBudget) claim(file *atomicfile.File, bytes float64) error {
	volume, free, known := file.FreeSpace()
	b[volume] += bytes
	if known && b[volume] > float64(free) {
		return fault.Inputf("%s: the output needs about %s, and its disk has %s free; %s, or another disk",
			file.Name(), sizeText(b[volume]), sizeText(float64(free)), shrinkCure)
	}
	return nil
}

const shrinkCure = "use larger cells or fewer times"

func sizeText(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB"}
	for bytes >= 999.5 && len(units) > 1 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
