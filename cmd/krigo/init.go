package main

import (
	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/read/input"
)

func initCommand() *cobra.Command {
	var overrides []string
	command := &cobra.Command{
		Use:     "init DATA",
		Short:   "Print a commented job for a data file, its columns guessed",
		Example: "  krigo init rain.csv > rain.toml",
		Args:    oneArgument("a data file"),
		RunE: func(command *cobra.Command, args []string) error {
			text, data, err := input.Init(command.Context(), args[0], overrides...)
			if err != nil {
				return err
			}
			options := (&console{command: command}).options(false)
			for _, notice := range data.Notices {
				options.Notice(notice)
			}
			for _, warning := range data.Warnings {
				options.Warning(warning)
			}
			return printText(command, text)
		},
	}
	addSetFlag(command, &overrides)
	return command
}
