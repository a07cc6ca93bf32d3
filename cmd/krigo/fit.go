package main

import (
	"github.com/spf13/cobra"

	"github.com/krigo/krigo"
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
			fitted, err := krigo.Fit(command.Context(), job, (&console{command: command}).options(flags.quiet), flags.outputs...)
			if err != nil {
				return err
			}
			if !flags.json {
				return printText(command, fitted.Tables)
			}
			model, err := modelJSON(fitted.Variograms)
			if err != nil {
				return err
			}
			return printJSON(command.OutOrStdout(), struct {
				krigo.Course
				Model any `json:"model"`
			}{fitted.Course, model})
		},
	}
	flags.addTo(command, "write the sample variogram to this CSV `FILE`")
	return command
}
