package coregion

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/write/report/section"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Section draws each secondary variable's own variogram, and its cross variogram with the value.
func (m *Model) Section(ctx context.Context) section.Section {
	s := section.Section{
		Title: "Cross variograms",
		Note: "A cross variogram is half the mean product of two variables' differences. It is below 0 where one rises as the other falls. " +
			"The dots are from the places that have both, and the line is the model, averaged over the level directions.",
	}
	for v := 1; v < len(m.Variables); v++ {
		s.Charts = append(s.Charts, m.chart(ctx, 0, v), m.chart(ctx, v, v))
	}
	return s
}

func (v *Variable) label() string {
	if v.Transform == transform.None {
		return v.Name
	}
	return string(v.Transform) + " " + v.Name
}

func (m *Model) chart(ctx context.Context, i, j int) section.Chart {
	chart := section.Chart{Title: m.Variables[j].label(), XLabel: "distance", YLabel: "semivariance", FromZero: true}
	if i != j {
		chart.Title = m.Variables[i].label() + " with " + chart.Title
	}
	bins, err := m.Sample(ctx, i, j)
	if err != nil {
		chart.Caption = "There is no sample variogram: " + err.Error()
	} else if len(bins) == 0 {
		chart.Caption = "Too few places have both for a sample variogram."
	}
	longest := m.Variables[j].Set.Diagonal() / 3
	if len(bins) > 0 {
		longest = bins[len(bins)-1].Distance
		chart.Series = append(chart.Series, dots(bins))
	}
	chart.Series = append(chart.Series, curve(m.Structures.Between(i, j), longest))
	return chart
}

func dots(bins []stvmfm.Bin) section.Series {
	series := section.Series{Label: "sample", Style: section.Dots}
	for _, bin := range bins {
		series.X, series.Y = append(series.X, bin.Distance), append(series.Y, bin.Gamma)
	}
	return series
}

func curve(structures model.Nested, longest float64) section.Series {
	const steps, directions = 80, 12
	m, series := model.Model{Type: model.Spatial, Space: structures}, section.Series{Label: "model", Style: section.Line}
	for step := range steps + 1 {
		distance := longest * max(float64(step)/steps, 1e-6) // just beside 0, where the nugget shows
		var sum float64
		for direction := range directions {
			east, north := math.Sincos(math.Pi * float64(direction) / directions)
			sum += m.Variogram(model.Lag{East: distance * east, North: distance * north})
		}
		series.X, series.Y = append(series.X, distance), append(series.Y, sum/directions)
	}
	return series
}
