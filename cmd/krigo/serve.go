package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/serve"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve [REQUESTS]",
		Short: "Work for the Python and R packages, over standard input and output",
		Long: "Answers the requests of docs/protocol.md, and stops as soon as standard input ends.\n" +
			`Given a file of requests, or "-" for standard input, it answers them all and then ends.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			ctx, out := command.Context(), command.OutOrStdout()
			if len(args) == 0 {
				return serve.Attached(ctx, command.InOrStdin(), out)
			}
			if args[0] == "-" {
				return serve.Batch(ctx, command.InOrStdin(), out)
			}
			file, err := os.Open(args[0])
			if err != nil {
				return fault.Inputf("%w; give a file of requests", err)
			}
			defer file.Close()
			return serve.Batch(ctx, file, out)
		},
	}
}
