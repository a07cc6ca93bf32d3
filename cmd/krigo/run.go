package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/write/jsonform"
)

func runCommand(ranks *cluster.Cluster) *cobra.Command {
	var flags jobFlags
	var resume bool
	command := &cobra.Command{
		Use:     "run JOB",
		Short:   "Fit what the job leaves open, predict, and write the outputs",
		Example: "  krigo run rain.xlsx -o rain.tif -o rain.html\n  krigo run job.toml --set neighbours.times=3",
		RunE: func(command *cobra.Command, args []string) error {
			job, err := flags.load(args[0])
			if err != nil {
				return err
			}
			screen := &console{command: command}
			defer screen.clear()
			if len(flags.outputs) > 0 {
				job.Output.Files = flags.outputs
			} else if len(job.Output.Files)+len(job.SideOutputs()) == 0 {
				job.Output.Files = []string{defaultOutput(job, args[0])}
			}
			options := pipeline.Options{Listener: screen.listener(flags.quiet), Ranks: ranks, Resume: resume}
			result, err := pipeline.Run(command.Context(), job, options)
			if err != nil || flags.quiet && !flags.json {
				return err
			}
			if !flags.json {
				return printText(command, summaryText(&result.Summary))
			}
			model, err := jsonform.Models(result.Variograms)
			if err != nil {
				return err
			}
			return printJSON(command.OutOrStdout(), struct {
				*pipeline.Summary
				Model any `json:"model"`
			}{&result.Summary, model})
		},
	}
	flags.addTo(command, "write this `FILE` instead of output.files: .csv .tif .nc .asc .vti .gpkg .parquet .png or .html; repeatable")
	command.Flags().BoolVar(&resume, "resume", false, "go on from the tiles that an unfinished run of this job has kept")
	return command
}

// defaultOutput is a name in the working folder that no file of the user's own is likely to have.
func defaultOutput(job *config.Job, path string) string {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	if stem == "-" || stem == "" {
		stem = "input"
	}
	if job.Target.Points != "" {
		return stem + "-krigo.csv"
	}
	return stem + "-krigo.tif"
}

func summaryText(s *pipeline.Summary) string {
	var text strings.Builder
	line := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "%-14s"+format+"\n", append([]any{name}, args...)...)
	}
	line("method", "%s; %s", s.Method, s.Neighbourhood)
	excluded := ""
	if s.Excluded > 0 {
		excluded = fmt.Sprintf(", %d rows left out by data.where", s.Excluded)
	}
	line("observations", "%d; %d missing values dropped, %d duplicates merged%s", s.Observations, s.Dropped, s.Duplicates, excluded)
	for _, v := range s.Variograms {
		line("model", "%s: %s", strings.Join(v.Layers, ", "), v.Brief)
	}
	line("targets", "%d; %d without a value", s.Targets, s.Missing)
	for _, region := range s.Regions {
		line("region", "%s: mean %s", region.Layer, distributionText(region.Mean, 1, ""))
		for _, above := range region.Above {
			line("", "above %g: %s", above.Threshold, distributionText(above.Share, 100, "%"))
			if region.Area > 0 && region.IsVolume {
				line("", "that is a volume of %s", distributionText(above.Share, region.Area, ""))
			} else if region.Area > 0 {
				line("", "that is an area of %s (the map's unit squared, or square metres for degrees)", distributionText(above.Share, region.Area, ""))
			}
		}
	}
	if s.Zones != nil {
		line("zones", "%s", strings.Join(s.Zones.Brief(), fmt.Sprintf("\n%14s", "")))
	}
	line("device", "%s, %s precision", s.Device, s.Precision)
	if len(s.Tiles) > 1 {
		line("tiles", "%s", sharesText(s.Tiles))
	}
	line("time", "%.2f s", s.Seconds["total"])
	line("wrote", "%s", strings.Join(s.Files, ", "))
	return text.String()
}

func distributionText(s pipeline.Distribution, factor float64, unit string) string {
	text := func(v float64) string { return spelling.Rounded(factor*v) + unit }
	return fmt.Sprintf("%s, and in nine of ten realisations from %s to %s", text(s.Mean), text(s.Low), text(s.High))
}

// sharesText lists a few devices, and sums up many.
func sharesText(tiles map[string]int) string {
	if counts := slices.Sorted(maps.Values(tiles)); len(counts) > 8 {
		return fmt.Sprintf("from %d to %d on each of %d devices", counts[0], counts[len(counts)-1], len(counts))
	}
	var lines []string
	for _, device := range slices.Sorted(maps.Keys(tiles)) {
		lines = append(lines, fmt.Sprintf("%d by %s", tiles[device], device))
	}
	return strings.Join(lines, fmt.Sprintf("\n%14s", ""))
}
