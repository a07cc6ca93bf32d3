// Command experiments repeats the experiments of the five papers behind krigo, and writes tables and plots with the
// published figures beside the measured ones. It fails if any result differs from the reference's.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
)

type paper struct {
	name, title, citation string
	repeat                func(ctx context.Context, l *lab, c *chapter) error
}

var papers = []paper{zhang, liDong, huShu, mei2015, mei2016}

func main() {
	measure.Relay()
	log.SetFlags(0)
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal("experiments: ", err)
	}
}

func run(ctx context.Context, arguments []string) error {
	var names []string
	for _, p := range papers {
		names = append(names, p.name)
	}
	flags := flag.NewFlagSet("experiments", flag.ExitOnError)
	chosen := flags.String("papers", strings.Join(names, ","), "the `names` of the papers to repeat")
	device := flags.String("device", "opencl", "the `name` of one device, as for krigo")
	size := flags.String("size", string(usual), "tiny; usual, which extrapolates slow runs; or full, the papers' own")
	folder := flags.String("out", "out/experiments", "the `folder` for the tables and plots")
	page := flags.String("page", "", "also replace each paper's section in this Markdown `file`")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() > 0 || !slices.Contains([]scale{tiny, usual, full}, scale(*size)) {
		return errors.New("it takes only flags, and -size is tiny, usual or full; see -help")
	}
	var selected []paper
	for name := range strings.SplitSeq(*chosen, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return fmt.Errorf("-papers: %q is unknown; choose from %s", name, strings.Join(names, ", "))
		}
		selected = append(selected, papers[i])
	}
	if err := os.MkdirAll(*folder, 0o777); err != nil {
		return err
	}
	l, err := openLab(ctx, *device, scale(*size))
	if err != nil {
		return err
	}
	defer l.close()
	setting := measure.Hardware(l.device) + " Size: " + *size + "."
	for _, p := range selected {
		c := &chapter{paper: p, setting: setting}
		fmt.Println(c.heading())
		if err := p.repeat(ctx, l, c); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		if err = c.save(*folder); err == nil && *page != "" {
			err = c.putInto(*page)
		}
		if err != nil {
			return err
		}
		fmt.Printf("%s\nTables and plots: %s\n\n", c.verdicts(), filepath.Join(*folder, p.name+".md"))
	}
	return nil
}
