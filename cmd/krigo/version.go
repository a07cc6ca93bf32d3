package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/base/version"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return printText(command, fmt.Sprintf("krigo %s %s/%s\n", version.String(), runtime.GOOS, runtime.GOARCH))
		},
	}
}
