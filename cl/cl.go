// Package cl embeds krigo's OpenCL C kernels: one .cl file a job, over shared .h headers.
// Precision, vector width and every other variant come from macros; common.h explains them.
package cl

import (
	"embed"
	"fmt"
	"strings"
)

//go:embed *.cl *.h
var files embed.FS

// Source returns a file with each header that it includes written in, once, since drivers cannot read embedded files.
func Source(file string) (string, error) {
	var source strings.Builder
	err := expand(&source, file, map[string]bool{})
	return source.String(), err
}

func expand(source *strings.Builder, file string, included map[string]bool) error {
	if included[file] {
		return nil
	}
	included[file] = true
	text, err := files.ReadFile(file)
	if err != nil {
		return fmt.Errorf("kernel source: %w", err)
	}
	// The line directives make a compiler's log point into the original files.
	fmt.Fprintf(source, "#line 1 %q\n", file)
	for i, line := range strings.Split(string(text), "\n") {
		header, isInclude := strings.CutPrefix(line, "#include ")
		if !isInclude {
			source.WriteString(line + "\n")
			continue
		}
		if err := expand(source, strings.Trim(header, "\"\r"), included); err != nil {
			return err
		}
		fmt.Fprintf(source, "#line %d %q\n", i+2, file)
	}
	return nil
}
