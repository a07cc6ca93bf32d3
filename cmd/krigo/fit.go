package main

import (
	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/write/jsonform"
)

func fitCommand() *cobra.Command {
	var flags jobFlags
	command := &cobra.Command{
		Use:   "fit JOB",
		Short: "Print the fitted model, as a table to paste into the job",
		RunE: func(command *cobra.Command, args []string) error {
			job, err := flags.load(args[0])
			if err != nil {
				return err
			}
			options := pipeline.Options{Listener: (&console{command: command}).listener(flags.quiet)}
			fitted, err := pipeline.Fit(command.Context(), job, options, flags.outputs...)
			if err != nil {
				return err
			}
			if !flags.json {
				return printText(command, fitted.Tables)
			}
			model, err := jsonform.Models(fitted.Variograms)
			if err != nil {
				return err
			}
			return printJSON(command.OutOrStdout(), struct {
				pipeline.Course
				Model any `json:"model"`
			}{fitted.Course, model})
		},
	}
	flags.addTo(command, "write the sample variogram to this CSV `FILE`")
	return command
}
