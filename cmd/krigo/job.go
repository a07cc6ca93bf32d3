package main

import (
	"bufio"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
)

// jobFlags are those that run, fit, cv and suggest share.
type jobFlags struct {
	outputs, overrides []string
	device, precision  string
	json, quiet        bool
}

func (f *jobFlags) addTo(command *cobra.Command, outputUsage string) {
	command.Args = oneArgument("a job file or a data file")
	flags := command.Flags()
	flags.StringArrayVarP(&f.outputs, "output", "o", nil, outputUsage)
	flags.StringVar(&f.device, "device", "", "auto, opencl, gpu, cpu, go, all, P:D or part of a device's `NAME`")
	flags.StringVar(&f.precision, "precision", "", "`P` is auto, single or double")
	addSetFlag(command, &f.overrides)
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	flags.BoolVar(&f.quiet, "quiet", false, "print no progress, notices or summary; warnings still show")
}

func addSetFlag(command *cobra.Command, overrides *[]string) {
	command.Flags().StringArrayVar(overrides, "set", nil, "override one key of the job, as `KEY=VALUE`; repeatable")
}

func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("give one argument: " + what)
		}
		return nil
	}
}

// load reads a job file, or makes the job of a data file.
func (f *jobFlags) load(path string) (*config.Job, error) {
	overrides := f.overrides
	if f.device != "" {
		overrides = append(overrides, "compute.device="+strconv.Quote(f.device))
	}
	switch f.precision {
	case "":
	case "auto", "single", "double":
		overrides = append(overrides, "compute.precision="+f.precision)
	default:
		return nil, fault.Inputf("--precision: %q is unknown; use auto, single or double", f.precision)
	}
	if isJob(path) {
		return config.Load(path, overrides...)
	}
	job := &config.Job{Data: config.Data{File: path}}
	return job, job.Set(overrides...)
}

// isJob also knows a job that an editor saved as "job.toml.txt".
func isJob(path string) bool {
	if strings.EqualFold(filepath.Ext(path), ".toml") {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > 1<<20 {
		return false
	}
	text, _ := os.ReadFile(path) // reading it as data reports any error
	for lines := bufio.NewScanner(strings.NewReader(string(text))); lines.Scan(); {
		if strings.HasPrefix(strings.TrimLeft(lines.Text(), "\ufeff \t"), "[data]") {
			return true
		}
	}
	return false
}
