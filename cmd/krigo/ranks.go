package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/run/cluster"
)

// executeOnce is execute for a process that may be one of several ranks. Rank 0 runs the command, and the others
// compute its tiles.
func executeOnce(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	ranks, err := cluster.Join()
	switch {
	case errors.Is(err, cluster.ErrNotFirst):
		return 0 // a failure would have the launcher end rank 0 before it has said why
	case err != nil:
		fmt.Fprintln(stderr, "krigo:", err)
		return exitWrongInput
	case ranks == nil:
		return execute(ctx, nil, args, stdout, stderr)
	case ranks.Rank() == 0:
		status = execute(ranks.Watch(ctx), ranks, args, stdout, stderr)
	default:
		if err := run.Serve(ctx, ranks); err != nil {
			fmt.Fprintln(stderr, "krigo:", err)
			status = exitFailed
		}
	}
	ranks.Leave(status)
	return status
}
