package main

import (
	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/run/pipeline"
)

func suggestCommand() *cobra.Command {
	var flags jobFlags
	var wanted pipeline.Wanted
	command := &cobra.Command{
		Use:     "suggest JOB",
		Short:   "Say where to sample next, best first",
		Example: "  krigo suggest job.toml --count 10 -o next.csv\n  krigo suggest job.toml --set output.exceeds=[50] --among wells.csv",
		RunE: func(command *cobra.Command, args []string) error {
			job, err := flags.load(args[0])
			if err != nil {
				return err
			}
			screen := &console{command: command}
			defer screen.clear()
			result, err := pipeline.Suggest(command.Context(), job, pipeline.Options{Listener: screen.listener(flags.quiet)}, wanted, flags.outputs...)
			switch {
			case err != nil:
				return err
			case flags.json:
				return printJSON(command.OutOrStdout(), result)
			case flags.quiet && len(flags.outputs) > 0:
				return nil
			}
			screen.clear()
			return result.Table.WriteCSV(command.OutOrStdout())
		},
	}
	flags.addTo(command, "write the samples to this `FILE`: .csv .gpkg .geojson or .parquet; repeatable")
	command.Flags().IntVar(&wanted.Count, "count", 10, "suggest `N` samples")
	command.Flags().StringVar(&wanted.Among, "among", "", "choose among the points of this `FILE`, instead of the targets")
	return command
}
