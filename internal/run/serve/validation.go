package serve

import (
	"slices"

	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/write/jsonform"
	"github.com/krigo/krigo/internal/write/output"
)

type layerScores struct {
	Layer string `json:"layer"`
	*jsonform.Scores
}

func validationReply(v *pipeline.Validation, dataInMemory bool) (*reply, error) {
	data := v.Data
	result := &reply{Summary: v.Course}
	var rows []int // of the data, as the table of residuals has them
	for _, layer := range v.Layers {
		result.Scores = append(result.Scores, layerScores{layer.Name, jsonform.ScoresOf(layer)})
		rows = append(rows, layer.Rows...)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)

	residuals := typedTable("residuals", crossval.Table(data, v.Layers))
	if data.Timed() {
		times := make([]output.Time, len(rows))
		for i, row := range rows {
			times[i] = output.Time{Instant: data.Clock.Instant(data.Time[row]), Number: data.Time[row]}
		}
		column := slices.IndexFunc(residuals.Columns, func(c wireColumn) bool { return c.Name == data.Names.Time })
		residuals.Columns[column] = timeColumn(data.Names.Time, times)
	}
	result.Tables = []wireTable{residuals}
	if dataInMemory {
		given := make([]float64, len(rows))
		for i, row := range rows {
			given[i] = float64(data.MemoryRow(row))
		}
		result.Tables = append(result.Tables, newTable("rows", numbers("row", given)))
	}
	return result, result.addVariograms(v.Variograms)
}
