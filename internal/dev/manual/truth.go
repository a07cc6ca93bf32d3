package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/dev/workload"
)

// nitrateLimit is the threshold of the nitrate job, in mg/l.
const nitrateLimit = 50

// score compares the map of a recipe's job with the field that its survey was drawn from.
type score struct {
	name          string
	rmse, idwRMSE float64
	coverage      float64 // the share of the cells whose 95% interval holds the truth
	shareAbove    float64 // the share of the cells whose truth is above nitrateLimit
}

func (s shell) scoreSurveys(ctx context.Context) (scores []score, err error) {
	for _, survey := range generateSurveys() {
		kriged, err := s.draw(ctx, survey, "output.quantiles=0.025,0.975")
		if err != nil {
			return nil, err
		}
		weighted, err := s.draw(ctx, survey, "method=idw")
		if err != nil {
			return nil, err
		}
		scores = append(scores, score{
			name:       survey.name,
			rmse:       math.Sqrt(mean(kriged, cell.squaredError)),
			idwRMSE:    math.Sqrt(mean(weighted, cell.squaredError)),
			coverage:   share(kriged, func(c cell) bool { return c.low <= c.truth && c.truth <= c.high }),
			shareAbove: share(kriged, func(c cell) bool { return c.truth > nitrateLimit }),
		})
	}
	return scores, nil
}

// cell is a target that has a value. Low and high are the ends of its 95% interval.
type cell struct{ truth, prediction, low, high float64 }

func (c cell) squaredError() float64 { return (c.prediction - c.truth) * (c.prediction - c.truth) }

// draw runs a survey's job with one more key.
func (s shell) draw(ctx context.Context, survey survey, key string) (cells []cell, err error) {
	if _, err := s.run(ctx, fmt.Sprintf("krigo run %s/%s.toml --set %s -o out/cells.csv", recipesFolder, survey.name, key)); err != nil {
		return nil, err
	}
	records, err := workload.ReadCSV(s.output("cells.csv"))
	if err != nil {
		return nil, err
	}
	for _, record := range records[1:] {
		row := map[string]float64{} // an empty cell is left out
		for column, name := range records[0] {
			if number, err := strconv.ParseFloat(record[column], 64); err == nil {
				row[name] = number
			}
		}
		if prediction, has := row[survey.value+"_pred"]; has {
			truth := survey.truth(row["x"], row["y"], row["depth"])
			cells = append(cells, cell{truth, prediction, row[survey.value+"_q0.025"], row[survey.value+"_q0.975"]})
		}
	}
	return cells, nil
}

func mean(cells []cell, of func(cell) float64) (sum float64) {
	for _, c := range cells {
		sum += of(c)
	}
	return sum / float64(len(cells))
}

func share(cells []cell, holds func(cell) bool) float64 {
	count := 0
	for _, c := range cells {
		if holds(c) {
			count++
		}
	}
	return float64(count) / float64(len(cells))
}

// quoteScores finds the lines in which the page gives the scores.
func (p page) quoteScores(scores []score) (quotes []quote, problems error) {
	var lines []string
	for _, s := range scores {
		lines = append(lines, fmt.Sprintf("| %s | %.3g | %.0f%% | %.3g |", s.name, s.rmse, 100*s.coverage, s.idwRMSE))
		if s.name == "nitrate" {
			lines = append(lines, fmt.Sprintf("The true nitrate exceeds the limit in %.1f%% of the region.", 100*s.shareAbove))
		}
	}
	for _, current := range lines {
		line := slices.IndexFunc(p.lines, func(text string) bool { return sameWords(text, current) })
		if line < 0 {
			problems = errors.Join(problems, fmt.Errorf("%s lacks a line like %q", p.name(), current))
			continue
		}
		quotes = append(quotes, quote{line, current})
	}
	return quotes, problems
}
