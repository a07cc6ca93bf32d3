package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/tools/measure"
)

const resultsHeading = "## Results"

// chapter is what came of one paper's experiments.
type chapter struct {
	paper
	tables   []*table
	findings [][]string
}

func (c *chapter) add(t table) *table {
	t.file = c.name + "-" + t.file
	c.tables = append(c.tables, &t)
	return &t
}

// judge records whether a paper's claim holds, and the measurements that decide it.
func (c *chapter) judge(claim string, holds bool, format string, args ...any) {
	verdict := "**does not hold**"
	if holds {
		verdict = "holds"
	}
	c.findings = append(c.findings, []string{c.title, claim, fmt.Sprintf(format, args...), verdict})
}

func (c *chapter) skip(claim, reason string) {
	c.findings = append(c.findings, []string{c.title, claim, reason, "not tested"})
}

type results struct {
	setting  string
	chapters []*chapter
}

func (r *results) findings() string {
	var rows [][]string
	for _, c := range r.chapters {
		rows = append(rows, c.findings...)
	}
	return measure.Markdown([]string{"paper", "its finding", "here", "verdict"}, rows)
}

func (r *results) markdown(withPlots bool) string {
	blocks := []string{
		resultsHeading + "\n",
		r.setting + "\n" + extrapolatedMark + " marks a figure that rests on a time extrapolated from some of the targets. " +
			"Lines that begin with \"paper\" are the published figures.\n",
		r.findings(),
	}
	for _, c := range r.chapters {
		blocks = append(blocks, "### "+c.title+"\n", c.citation+"\n")
		for _, t := range c.tables {
			if blocks = append(blocks, t.markdown()); withPlots {
				blocks = append(blocks, fmt.Sprintf("![%s](%s.png)\n", t.title, t.file))
			}
		}
	}
	return strings.Join(blocks, "\n")
}

// save writes the last chapter's tables and plots, and the page of all chapters.
func (r *results) save(folder string) error {
	for _, t := range r.chapters[len(r.chapters)-1].tables {
		path := filepath.Join(folder, t.file)
		text, err := t.csv()
		if err := errors.Join(err, os.WriteFile(path+".csv", text, 0o666), t.plot(path+".png")); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, "README.md"), []byte("# The papers' experiments\n\n"+r.markdown(true)), 0o666)
}

func (r *results) replaceIn(page string) error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	manual, _, found := strings.Cut(string(text), "\n"+resultsHeading+"\n")
	if !found {
		return fmt.Errorf("%s has no heading %q", page, resultsHeading)
	}
	return os.WriteFile(page, []byte(manual+"\n"+r.markdown(false)), 0o666)
}
