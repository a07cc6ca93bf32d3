package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
)

// shell runs commands as a reader does, but in a folder with a copy of the examples.
type shell struct{ folder, program string }

func newShell(ctx context.Context, root, folder string) (shell, error) {
	s := shell{folder, filepath.Join(folder, "krigo.exe")} // Windows needs the extension, and others take it
	if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
		return s, err
	}
	return s, measure.BuildKrigo(ctx, s.program)
}

// output is the path of a file that a command wrote to the folder "out".
func (s shell) output(name string) string { return filepath.Join(s.folder, "out", name) }

// run returns the lines that a command prints, on both streams.
func (s shell) run(ctx context.Context, line string) ([]string, error) {
	arguments, isKrigo := strings.CutPrefix(line, "krigo ")
	if !isKrigo || strings.ContainsAny(arguments, "'\"\\$*?[]{}<>|&;#") {
		return nil, fmt.Errorf("%s: a console block takes only krigo, with plain words that every shell leaves alone", line)
	}
	process := exec.CommandContext(ctx, s.program, strings.Fields(arguments)...)
	process.Dir = s.folder
	printed, err := process.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", line, err, printed)
	}
	return strings.Split(string(printed), "\n"), nil
}

// follow runs a page's commands in order, and finds each line that the page shows among those printed.
// A page may leave out any line but a warning.
func (s shell) follow(ctx context.Context, p page) (quotes []quote, problems error) {
	for _, c := range p.commands() {
		printed, err := s.run(ctx, c.text)
		if err != nil {
			return quotes, errors.Join(problems, p.errorf(c.line, "%w", err))
		}
		for _, line := range c.shown {
			at := slices.IndexFunc(printed, func(text string) bool { return sameWords(text, p.lines[line]) })
			if at < 0 {
				problems = errors.Join(problems, p.errorf(line, "the command does not print this, but:\n%s", strings.Join(printed, "\n")))
				continue
			}
			quotes = append(quotes, quote{line, printed[at]})
			printed = slices.Delete(printed, at, at+1)
		}
		for _, text := range printed {
			if strings.HasPrefix(text, "warning:") {
				problems = errors.Join(problems, p.errorf(c.line, "the page does not show this %s", text))
			}
		}
	}
	return quotes, problems
}
