// Package installed uses what the machine may have, the programs of GDAL and some C libraries, for what krigo does not read itself.
//
// A file is always named by its absolute path, which no program takes for an option or for a connection string.
// The programs are told not to fetch what a file refers to on the web.
package installed

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var settings = []string{
	"PROJ_NETWORK=OFF",
	"CPL_VSIL_CURL_ALLOWED_FILENAME=none",
	"GDAL_SKIP=HTTP WMS WMTS WCS WFS OAPIF OGCAPI",
	"GDAL_VRT_ENABLE_PYTHON=NO",
}

// HasProgram reports whether a program, such as "gdal_translate", is on the path.
func HasProgram(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// Describe returns what a program such as gdalinfo prints about a file.
func Describe(ctx context.Context, program string, options []string, source string) ([]byte, error) {
	source, err := existingPath(source)
	if err != nil {
		return nil, err
	}
	return run(ctx, program, slices.Concat(options, []string{source}))
}

// Convert has gdal_translate or ogr2ogr write a temporary file that ends in suffix. Unless it fails, the caller
// calls remove when it is done with that.
func Convert(ctx context.Context, program string, options []string, source, suffix string) (converted string, remove func(), err error) {
	source, err = existingPath(source)
	if err != nil {
		return "", nil, err
	}
	folder, err := os.MkdirTemp("", "krigo-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.RemoveAll(folder) }
	converted, err = filepath.Abs(filepath.Join(folder, "converted"+suffix))
	if err == nil {
		files := []string{source, converted}
		if program == "ogr2ogr" {
			slices.Reverse(files)
		}
		_, err = run(ctx, program, slices.Concat(options, files))
	}
	if err != nil {
		remove()
		return "", nil, err
	}
	return converted, remove, nil
}

func existingPath(path string) (string, error) {
	if _, err := os.Stat(path); err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// run also fails if the program reports an error and carries on, as it does for a file that is cut short.
func run(ctx context.Context, program string, arguments []string) ([]byte, error) {
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, program, arguments...)
	command.Env = append(command.Environ(), settings...)
	command.Stderr = &complaints
	output, err := command.Output()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	for line := range strings.Lines(complaints.String()) {
		if strings.HasPrefix(line, "ERROR") {
			_, reason, _ := strings.Cut(strings.TrimSpace(line), ": ")
			return nil, fmt.Errorf("%s says %.300q", program, cmp.Or(reason, line))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s failed: %w", program, err)
	}
	return output, nil
}
