// Command manual renews what the manual takes from krigo: the recipes' generated data, the output that is shown under
// each command, the scores against the truth, and the pictures. Its tests fail where the manual is out of date.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
)

func main() {
	if err := renew(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "manual:", err)
		os.Exit(1)
	}
}

func renew(ctx context.Context) error {
	root, err := measure.Root(ctx)
	if err != nil {
		return err
	}
	for _, s := range generateSurveys() {
		for name, text := range s.files {
			if err := os.WriteFile(filepath.Join(root, recipesFolder, name), []byte(text), 0o666); err != nil {
				return err
			}
		}
	}
	folder, err := os.MkdirTemp("", "krigo-manual")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	s, err := newShell(ctx, root, folder)
	if err != nil {
		return err
	}
	pages, err := readPages(root)
	for _, p := range pages {
		err = errors.Join(err, renewPage(ctx, s, p))
	}
	return err
}

// renewPage renews what it can, and returns what needs a writer, such as a message whose words have changed.
func renewPage(ctx context.Context, s shell, p page) error {
	quotes, err := s.follow(ctx, p)
	if p.name() == recipesPage {
		scores, scoringErr := s.scoreSurveys(ctx)
		rows, quotingErr := p.quoteScores(scores)
		quotes, err = append(quotes, rows...), errors.Join(err, scoringErr, quotingErr)
	}
	for _, q := range quotes {
		p.lines[q.line] = q.current
	}
	for _, path := range p.pictures() {
		picture, readErr := os.ReadFile(s.output(filepath.Base(path)))
		if readErr != nil {
			return errors.Join(err, readErr)
		}
		err = errors.Join(err, os.WriteFile(path, picture, 0o666))
	}
	return errors.Join(err, os.WriteFile(p.path, []byte(strings.Join(p.lines, "\n")), 0o666))
}
