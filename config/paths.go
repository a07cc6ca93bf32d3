package config

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const standardInput = "-"

// Inputs lists the files that the job reads, the job file included and standard input not.
func (j *Job) Inputs() []string {
	files := []string{j.Data.File, j.Data.Stations, j.Target.Points, j.Target.Like, j.Target.Mask, j.Zones.File}
	files = append(files, j.Data.MoreFiles...)
	files = append(files, j.Output.BoundRasters[:]...)
	for _, drift := range slices.Sorted(maps.Keys(j.Target.Rasters)) {
		files = append(files, j.Target.Rasters[drift])
	}
	if j.source != nil {
		files = append(files, j.source.name)
	}
	return slices.DeleteFunc(files, func(file string) bool { return file == "" || file == standardInput })
}

// resolve makes a path that is relative to folder usable from the working folder.
func resolve(folder, path string) string {
	if path == "" || path == standardInput {
		return path
	}
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			folder, path = home, rest
		}
	}
	full := under(folder, path)
	if strings.Contains(path, `\`) {
		if _, err := os.Lstat(full); err != nil {
			return under(folder, filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
		}
	}
	return full
}

func under(folder, path string) string {
	if filepath.IsAbs(path) || folder == "" || folder == "." {
		return path
	}
	// Join cancels ".." against the folder's name, which is wrong where that name is a link.
	if strings.HasPrefix(path, "..") {
		if target, err := filepath.EvalSymlinks(folder); err == nil {
			folder = target
		}
	}
	return filepath.Join(folder, path)
}

// relativeTo undoes resolve where it can.
func relativeTo(folder, path string) string {
	if folder == "" || path == "" || path == standardInput {
		return path
	}
	if target, err := filepath.EvalSymlinks(folder); err == nil && !strings.HasPrefix(path, folder) {
		folder = target
	}
	from, errFrom := filepath.Abs(folder)
	to, errTo := filepath.Abs(path)
	if errFrom != nil || errTo != nil {
		return path
	}
	if relative, err := filepath.Rel(from, to); err == nil {
		return filepath.ToSlash(relative)
	}
	return to
}
