package simulation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The names in a tile.Tally of the distances, and of the semivariances at them, realisation after realisation.
func variogramDistances(layer int) string { return fmt.Sprint("variogram distances of layer ", layer) }
func variogramValues(layer int) string    { return fmt.Sprint("variograms of layer ", layer) }

// sampleVariograms takes those of the first realisations of a group's layer i, on the model's scale, for the report.
// It looks at some targets of the first sheet.
func (s *simulator) sampleVariograms(ctx context.Context, g *simulatedGroup, i, count int, draws *ostkim.Draws, tally *tile.Tally) error {
	const mostRealisations, fewestTargets = 8, 30
	sample := stdom.Observations{Layers: make([][]float64, min(count, mostRealisations)), Drift: make([][]float64, len(g.probes.Drift))}
	errors := make([]float64, count)
	for p, row := range g.probeRows {
		mean := g.means[i][g.rows[row]]
		if math.IsNaN(mean) {
			continue
		}
		sample.X, sample.Y = append(sample.X, g.probes.X[p]), append(sample.Y, g.probes.Y[p])
		for d, drift := range g.probes.Drift {
			sample.Drift[d] = append(sample.Drift[d], drift[p])
		}
		draws.Row(int(row), errors)
		for r := range sample.Layers {
			sample.Layers[r] = append(sample.Layers[r], mean+errors[r])
		}
	}
	if len(sample.X) < fewestTargets {
		return nil
	}
	sets, _, err := stdom.Build(ctx, sample)
	if err != nil || sets[0].Len() < fewestTargets {
		return err
	}
	for r := range sample.Layers {
		bins, err := stvmfm.Sample(ctx, nil, sets[0].Layer(r), stvmfm.Options{})
		if err != nil {
			return err
		}
		for _, bin := range bins {
			tally.Append(variogramValues(g.Layers[i]), bin.Gamma)
			if r == 0 {
				tally.Append(variogramDistances(g.Layers[i]), bin.Distance)
			}
		}
	}
	return nil
}

// chooseProbes draws the targets that sampleVariograms looks at. They share the time and the level of the first.
func (g *simulatedGroup) chooseProbes(drawn *drawnTargets, inVolume bool) {
	const mostProbes = 2000
	for _, row := range rand.New(rand.NewPCG(1, 1)).Perm(len(g.rows)) {
		target := g.sampler.Path()[row]
		if len(g.probeRows) < mostProbes && drawn.Times[target] == drawn.Times[0] && (!inVolume || drawn.Z[target] == drawn.Z[0]) {
			g.probeRows = append(g.probeRows, int32(row))
		}
	}
	targets := indices.Pick(g.sampler.Path(), g.probeRows)
	g.probes.X, g.probes.Y = indices.Pick(drawn.X, targets), indices.Pick(drawn.Y, targets)
	for _, drift := range drawn.Drift {
		g.probes.Drift = append(g.probes.Drift, indices.Pick(drift, targets))
	}
}

func (p *problem) variogramSections(layer int, tally tile.Tally) []section.Section {
	distances := tally.Lists[variogramDistances(layer)]
	if len(distances) == 0 {
		return nil
	}
	chart := section.Chart{XLabel: "distance", YLabel: "semivariance", FromZero: true}
	for values := range slices.Chunk(tally.Lists[variogramValues(layer)], len(distances)) {
		chart.Series = append(chart.Series, section.Series{Label: "realisations", Style: section.Faint, X: distances, Y: values})
	}
	curve := section.Series{Label: "model", Style: section.Line, X: distances}
	for _, distance := range distances {
		curve.Y = append(curve.Y, overDirections(p.modelOf(layer).model, distance)-p.modelOf(layer).model.Noise)
	}
	chart.Series = append(chart.Series, curve)
	return []section.Section{{
		Title: "Variograms of the realisations",
		Note: "They should scatter about the model, here averaged over all directions. Where the data is dense they follow " +
			"its own variogram, since they pass through it.",
		Charts: []section.Chart{chart},
	}}
}

// overDirections is the mean semivariance at a level distance.
func overDirections(m *model.Model, distance float64) (mean float64) {
	const directions = 18
	for i := range directions {
		east, north := math.Sincos(math.Pi * float64(i) / directions)
		mean += m.Variogram(model.Lag{East: distance * east, North: distance * north}) / directions
	}
	return mean
}
