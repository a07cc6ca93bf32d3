// Command bench times krigo beside the fastest other programs for each job, and prints the results as Markdown.
// It fails if a run fails or gives wrong values. docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"regexp"
	"syscall"
	"time"

	"github.com/krigo/krigo/internal/dev/measure"
)

type options struct {
	rows, peers         *regexp.Regexp
	device, keep        string
	program, against    string
	accuracy            string
	runs                int
	limit               time.Duration
	cells, observations float64
}

func main() {
	measure.Relay()
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func parse(arguments []string) (options, error) {
	o := options{rows: regexp.MustCompile(""), peers: regexp.MustCompile("")}
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.TextVar(o.rows, "rows", o.rows, "only the rows whose name matches this regular `expression`")
	flags.TextVar(o.peers, "peers", o.peers, "only the peers whose name matches this regular `expression`; \"none\" matches none")
	flags.StringVar(&o.device, "device", "opencl", "the `name` of one device, as for krigo")
	flags.StringVar(&o.program, "krigo", "", "time this `program` instead of building the checkout")
	flags.StringVar(&o.against, "against", "", "time this other build of krigo too, right after each row: a `program`")
	flags.StringVar(&o.accuracy, "accuracy", "", "instead of the usual rows, score untuned maps on this `folder`'s NAME-train.csv and NAME-test.csv,\n"+
		"which may be gzipped, with the columns x and y or lon and lat, any time, and value")
	flags.StringVar(&o.keep, "keep", "", "leave the inputs, jobs and outputs in this `folder`")
	flags.IntVar(&o.runs, "runs", 3, "take the best of so many runs, or of fewer where they are long")
	flags.DurationVar(&o.limit, "limit", 3*time.Minute, "stop a peer or the other build after this `time` on one row")
	flags.Float64Var(&o.cells, "cells", 1, "multiply every grid's cells by this `factor`")
	flags.Float64Var(&o.observations, "observations", 1, "multiply the larger data sets' rows by this `factor`")
	if err := flags.Parse(arguments); err != nil {
		return o, err
	}
	if flags.NArg() > 0 || o.runs < 1 || o.limit <= 0 || !(o.cells > 0 && o.observations > 0) {
		return o, errors.New("it takes only flags, and their numbers must be above 0; see -help")
	}
	return o, nil
}

func run(ctx context.Context, arguments []string, out io.Writer) error {
	o, err := parse(arguments)
	if err != nil {
		return err
	}
	rows, err := o.chosenRows()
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

	// A row is printed as it ends, and an interrupted run still gets the later tables.
	fmt.Fprint(out, b.heading())
	var results []*result
	var failures error
	for _, row := range rows {
		r := b.measure(ctx, row)
		if ctx.Err() != nil {
			failures = errors.Join(failures, errors.New("interrupted"))
			break
		}
		fmt.Fprint(out, b.line(r))
		results, failures = append(results, r), errors.Join(failures, r.failures())
	}
	_, err = fmt.Fprint(out, b.details(results))
	return errors.Join(failures, err)
}
