package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	recipesPage   = "recipes.md"
	recipesFolder = "examples/recipes"
)

// page is a Markdown file. Its lines count from 0.
type page struct {
	path  string
	lines []string
}

func readPages(root string) (pages []page, err error) {
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil {
		return nil, err
	}
	for _, path := range append(paths, filepath.Join(root, "README.md"), filepath.Join(root, "CONTRIBUTING.md")) {
		p, err := readPage(path)
		if err != nil {
			return nil, err
		}
		pages = append(pages, p)
	}
	return pages, nil
}

func readPage(path string) (page, error) {
	text, err := os.ReadFile(path)
	return page{path, strings.Split(string(text), "\n")}, err
}

func (p page) name() string { return filepath.Base(p.path) }

func (p page) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", p.name(), line+1, fmt.Errorf(format, args...))
}

// block is fenced code. It holds the lines from first up to, but without, end.
type block struct {
	language   string
	first, end int
}

func (p page) blocks() (blocks []block) {
	var open *block
	for i, line := range p.lines {
		language, isFence := strings.CutPrefix(line, "```")
		switch {
		case isFence && open == nil:
			open = &block{language: language, first: i + 1}
		case isFence:
			open.end = i
			blocks, open = append(blocks, *open), nil
		}
	}
	return blocks
}

// prose is the page with its blocks of code blanked.
func (p page) prose() []string {
	lines := slices.Clone(p.lines)
	for _, b := range p.blocks() {
		clear(lines[b.first:b.end])
	}
	return lines
}

// command is a line of a console block that starts with "$ ". The lines after it show a part of what it prints.
type command struct {
	text  string
	line  int
	shown []int
}

func (p page) commands() (commands []command) {
	for _, b := range p.blocks() {
		for i := b.first; b.language == "console" && i < b.end; i++ {
			if text, isCommand := strings.CutPrefix(p.lines[i], "$ "); isCommand || i == b.first {
				commands = append(commands, command{text: text, line: i})
			} else {
				last := &commands[len(commands)-1]
				last.shown = append(last.shown, i)
			}
		}
	}
	return commands
}

var linkPattern = regexp.MustCompile(`(?:\]\(|<img src=")([^)"]+)`)

// links lists the targets of links and pictures as they are written, but for those on the web.
func (p page) links() (targets []string) {
	for _, match := range linkPattern.FindAllStringSubmatch(strings.Join(p.prose(), "\n"), -1) {
		if !strings.Contains(match[1], "://") {
			targets = append(targets, match[1])
		}
	}
	return targets
}

// pictures lists the paths of the pictures that the page's commands draw, each under its name in the folder "out".
// A page without commands only borrows pictures.
func (p page) pictures() (paths []string) {
	if len(p.commands()) == 0 {
		return nil
	}
	for _, target := range p.links() {
		if filepath.Ext(target) == ".png" {
			paths = append(paths, filepath.Join(filepath.Dir(p.path), target))
		}
	}
	return paths
}

// quote is a line of a page that repeats something computed, and what it should now say.
type quote struct {
	line    int
	current string
}

var numberPattern = regexp.MustCompile(`-?\b[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?:e[-+][0-9]+)?`)

// sameWords reports whether two lines differ only in their numbers and spacing.
func sameWords(a, b string) bool {
	words := func(line string) []string { return strings.Fields(numberPattern.ReplaceAllString(line, "0")) }
	return slices.Equal(words(a), words(b))
}
