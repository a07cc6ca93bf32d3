// Command krigo turns scattered measurements into maps with their uncertainty. Run "krigo help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/run/cluster"
)

const (
	exitFailed      = 1
	exitWrongInput  = 2
	exitInterrupted = 130
)

func main() {
	memory.TuneHeap()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills at once
	os.Exit(executeOnce(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs a command line. Ranks is nil unless this is rank 0 of several.
func execute(ctx context.Context, ranks *cluster.Cluster, args []string, stdout, stderr io.Writer) (status int) {
	parsed := false
	root := &cobra.Command{
		Use:   "krigo",
		Short: "Maps with honest uncertainty from scattered measurements",
		Long: "krigo maps scattered measurements in two or three dimensions and over time: by kriging, cokriging,\n" +
			"conditional simulation, IDW or adaptive IDW.\n" +
			"Start with: krigo run data.csv -o map.tif -o report.html",
		SilenceUsage:     true,
		SilenceErrors:    true,
		PersistentPreRun: func(*cobra.Command, []string) { parsed = true },
	}
	root.AddCommand(runCommand(ranks), fitCommand(), cvCommand(), suggestCommand(), initCommand(), devicesCommand(), serveCommand(), versionCommand())
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	interrupted := ctx.Err() != nil
	if failure := cluster.Failure(ctx); failure != nil && err != nil {
		err, interrupted = failure, false
	}
	switch {
	case err == nil:
		return 0
	case interrupted:
		root.PrintErrln("krigo: interrupted; no output was written")
		return exitInterrupted
	case !parsed:
		err, status = fmt.Errorf("%w; see \"%s --help\"", err, command.CommandPath()), exitWrongInput
	case errors.Is(err, fault.ErrInput):
		status = exitWrongInput
	default:
		status = exitFailed
	}
	root.PrintErrln("krigo:", err)
	return status
}
