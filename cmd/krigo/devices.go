package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/host"
)

type listedDevice struct {
	host.Device
	Check string   `json:"check,omitempty"` // "ok", or what failed
	Bench []timing `json:"bench,omitempty"`
}

func devicesCommand() *cobra.Command {
	var check, bench, asJSON bool
	command := &cobra.Command{
		Use:   "devices",
		Short: "List the OpenCL devices",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			devices, err := host.Devices()
			if err != nil {
				command.PrintErrf("note: no OpenCL device (%v); a driver such as pocl-opencl-icd adds one\n", err)
			}
			listed, failure := []listedDevice{}, error(nil)
			for _, device := range devices {
				entry := listedDevice{Device: device}
				if check {
					failure = errors.Join(failure, entry.check(command.Context()))
				}
				if bench {
					command.PrintErrf("timing %s, whose first run compiles kernels\n", device.Name)
					failure = errors.Join(failure, entry.bench(command.Context(), benchJobs(benchSide), entry.precisions()))
				}
				if err := command.Context().Err(); err != nil {
					return err
				}
				listed = append(listed, entry)
			}
			if asJSON {
				return errors.Join(printJSON(command.OutOrStdout(), map[string]any{"devices": listed}), failure)
			}
			return errors.Join(printText(command, deviceList(listed)), failure)
		},
	}
	command.Flags().BoolVar(&check, "check", false, "run a quick self-test on each")
	command.Flags().BoolVar(&bench, "bench", false, "time a few jobs on each, and check them against the reference")
	command.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return command
}

func (d *listedDevice) precisions() []string {
	if d.Double {
		return []string{"double", "single"}
	}
	return []string{"single"}
}

// check records the outcome of the self-test in d.Check.
func (d *listedDevice) check(ctx context.Context) error {
	for _, precision := range d.precisions() {
		if err := krigo.CheckDevice(ctx, d.ID, precision); err != nil {
			d.Check = fmt.Sprintf("failed in %s precision: %v", precision, err)
			return errors.New("device " + d.ID + " failed its check; choose another with --device")
		}
	}
	d.Check = "ok"
	return nil
}

func deviceList(devices []listedDevice) string {
	var text strings.Builder
	for _, d := range devices {
		fmt.Fprintf(&text, "%-4s %s (%s): %s, %d compute units, %.1f GB, %s precision\n",
			d.ID, d.Name, d.Platform, d.Kind, d.Units, float64(d.Memory)/1e9, strings.Join(d.precisions(), " and "))
		if d.Check != "" {
			fmt.Fprintf(&text, "     check: %s\n", d.Check)
		}
		if d.Bench != nil {
			text.WriteString(d.benchTable())
		}
	}
	fmt.Fprintf(&text, "go   the Go engine, which needs no OpenCL: %d cores, double precision\n", runtime.GOMAXPROCS(0))
	return text.String()
}
