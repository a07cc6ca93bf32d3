package main

import (
	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/base/notes"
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
			notes.New((&console{command: command}).listener(false)).Tell(data.Notices, data.Warnings)
			return printText(command, text)
		},
	}
	addSetFlag(command, &overrides)
	return command
}
