package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/write/jsonform"
)

func cvCommand() *cobra.Command {
	var flags jobFlags
	var unit string
	var folds int
	command := &cobra.Command{
		Use:   "cv JOB",
		Short: "Cross-validate: predict each observation from the others",
		RunE: func(command *cobra.Command, args []string) error {
			if unit != "observation" && unit != "station" && unit != "area" {
				return fault.Inputf("--leave: %q is unknown; use observation, station or area", unit)
			}
			if command.Flags().Changed("folds") && folds < 2 {
				return fault.Inputf("--folds: %d leaves nothing to predict from; give 2 or more", folds)
			}
			if folds > 0 && unit == "area" {
				return fault.Inputf("--folds: areas are left out one by one; remove it, or --leave area")
			}
			job, err := flags.load(args[0])
			if err != nil {
				return err
			}
			options := pipeline.Options{Listener: (&console{command: command}).listener(flags.quiet)}
			leave := crossval.Leave{Stations: unit == "station", Area: unit == "area", Folds: folds}
			validation, err := pipeline.CrossValidate(command.Context(), job, options, leave, flags.outputs...)
			if err != nil {
				return err
			}
			if flags.json {
				return printValidationJSON(command, validation)
			}
			return printText(command, scoreTable(validation.Layers))
		},
	}
	flags.addTo(command, "write the residuals to this CSV `FILE`")
	command.Flags().StringVar(&unit, "leave", "observation", "the `UNIT` to leave out: observation, station, or an area as wide as the map's gaps")
	command.Flags().IntVar(&folds, "folds", 0, "leave out `K` random groups in turn, instead of each unit")
	return command
}

func scoreTable(layers []crossval.Residuals) string {
	if plain := layers[0].Unassisted; plain != nil {
		layers = append(slices.Clip(layers), crossval.Residuals{Name: "plain kriging", Scores: *plain})
	}
	width := len("layer")
	for _, layer := range layers {
		width = max(width, len([]rune(layer.Name)))
	}
	if l := layers[0]; l.Classes != nil {
		return fmt.Sprintf("%-*s %9s %11s %11s\n%-*s %9d %11.4f %11.4f\n",
			width, "layer", "n", "share_right", "brier", width, l.Name, l.N, l.Classes.ShareRight, l.Classes.Brier)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%-*s %9s %11s %11s %11s %12s %11s %11s\n", width, "layer", "n", "rmse", "mae", "me", "correlation", "coverage95", "crps")
	for _, l := range layers {
		numbers := fmt.Sprintf("%9d %11.5g %11.5g %11.4g %12.4f %11.4f %11.5g", l.N, l.RMSE, l.MAE, l.ME, l.Correlation, l.Coverage95, l.CRPS)
		fmt.Fprintf(&text, "%-*s %s\n", width, l.Name, strings.ReplaceAll(numbers, "NaN", "  -"))
	}
	return text.String()
}

func printValidationJSON(command *cobra.Command, v *pipeline.Validation) (err error) {
	object := struct {
		*jsonform.Scores
		Layers map[string]*jsonform.Scores `json:"layers,omitempty"`
		pipeline.Course
		Model any `json:"model"`
	}{Course: v.Course, Layers: map[string]*jsonform.Scores{}}
	for _, layer := range v.Layers {
		if len(v.Layers) == 1 {
			object.Scores = jsonform.ScoresOf(layer)
		} else {
			object.Layers[layer.Name] = jsonform.ScoresOf(layer)
		}
	}
	if object.Model, err = jsonform.Models(v.Variograms); err != nil {
		return err
	}
	return printJSON(command.OutOrStdout(), object)
}
