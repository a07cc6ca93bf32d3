// Command bench times krigo beside gstat, gdal_grid and the device's arithmetic peak, and prints the results as
// Markdown. It fails if a run fails or gives wrong values; a missed target is only reported.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"

	"github.com/krigo/krigo/internal/tools/measure"
)

type options struct {
	rows, device, binary, keep string
	peers                      bool
	runs                       int
	cells, observations        float64
}

func main() {
	measure.Relay()
	log.SetFlags(0)
	if err := run(context.Background(), os.Args[1:], os.Stdout); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context, arguments []string, out io.Writer) error {
	var o options
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.StringVar(&o.rows, "rows", "", "only the rows whose name matches this regular `expression`, and those they are compared with")
	flags.StringVar(&o.device, "device", "opencl", "the `name` of one device, as for krigo")
	flags.StringVar(&o.binary, "krigo", "", "time this `program` instead of building the checkout")
	flags.StringVar(&o.keep, "keep", "", "leave the inputs, jobs and outputs in this `folder`")
	flags.BoolVar(&o.peers, "peers", true, "time gstat and gdal_grid too")
	flags.IntVar(&o.runs, "runs", 3, "take the best of so many runs")
	flags.Float64Var(&o.cells, "cells", 1, "multiply every grid's cells by this `factor`")
	flags.Float64Var(&o.observations, "observations", 1, "multiply the larger data sets' rows by this `factor`")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() > 0 || o.runs < 1 || !(o.cells > 0 && o.observations > 0) {
		return errors.New("it takes only flags, and their numbers must be above 0; see -help")
	}
	pattern, err := regexp.Compile(o.rows)
	if err != nil {
		return fmt.Errorf("-rows: %w", err)
	}
	rows, err := selectRows(o.allRows(), pattern)
	if err != nil {
		return err
	}
	if o.keep == "" {
		if o.keep, err = os.MkdirTemp("", "krigo-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(o.keep)
	}
	b, err := newBench(ctx, o)
	if err != nil {
		return err
	}
	results, failure := b.measureAll(ctx, rows)
	_, err = io.WriteString(out, b.report(results))
	return errors.Join(failure, err)
}
