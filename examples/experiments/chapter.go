package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
)

// chapter is what came of one paper's experiments.
type chapter struct {
	paper
	setting  string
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
	c.findings = append(c.findings, []string{claim, fmt.Sprintf(format, args...), verdict})
}

// Reasons to skip a claim.
const (
	noDevice = "the Go engine has none of the paper's kernels"
	noDouble = "the device has no double precision"
)

func (c *chapter) skip(reason string, claims ...string) {
	for _, claim := range claims {
		c.findings = append(c.findings, []string{claim, reason, "not tested"})
	}
}

func (c *chapter) heading() string { return "## " + c.title + "\n" }

func (c *chapter) verdicts() string {
	return measure.Markdown([]string{"the paper's finding", "here", "verdict"}, c.findings)
}

func (c *chapter) markdown(withPlots bool) string {
	blocks := []string{c.heading(), c.citation + "\n", c.setting + "\n", c.verdicts()}
	for _, t := range c.tables {
		if blocks = append(blocks, t.markdown()); withPlots {
			blocks = append(blocks, fmt.Sprintf("![%s](%s.png)\n", t.title, t.file))
		}
	}
	text := strings.Join(blocks, "\n")
	if strings.Contains(text, extrapolatedMark) {
		text += "\n" + extrapolatedMark + " Rests on a time that is extrapolated from some of the targets.\n"
	}
	return text
}

func (c *chapter) save(folder string) error {
	for _, t := range c.tables {
		path := filepath.Join(folder, t.file)
		text, err := t.csv()
		if err := errors.Join(err, os.WriteFile(path+".csv", text, 0o666), t.plot(c.title, path+".png")); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, c.name+".md"), []byte(c.markdown(true)), 0o666)
}

// putInto replaces the paper's section of a Markdown page, or adds it at the end.
func (c *chapter) putInto(page string) error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	before, section, _ := strings.Cut(string(text), "\n"+c.heading())
	after := ""
	if next := strings.Index(section, "\n## "); next >= 0 {
		after = section[next:]
	}
	return os.WriteFile(page, []byte(before+"\n"+c.markdown(false)+after), 0o666)
}
