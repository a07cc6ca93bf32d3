package serve

import (
	"slices"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/crossval"
	"github.com/krigo/krigo/internal/detail"
	"github.com/krigo/krigo/internal/output"
)

// scores leave out those that do not apply.
type scores struct {
	Layer       string   `json:"layer"`
	N           int      `json:"n"`
	RMSE        *float64 `json:"rmse,omitempty"`
	MAE         *float64 `json:"mae,omitempty"`
	ME          *float64 `json:"me,omitempty"`
	Correlation *float64 `json:"correlation,omitempty"`
	Coverage95  *float64 `json:"coverage95,omitempty"`
	CRPS        *float64 `json:"crps,omitempty"`
	ShareRight  *float64 `json:"share_right,omitempty"`
	Brier       *float64 `json:"brier,omitempty"`
}

func scoresOf(l krigo.Residuals) scores {
	finite := output.JSONNumber
	if l.Classes != nil {
		return scores{Layer: l.Name, N: l.N, ShareRight: finite(l.Classes.ShareRight), Brier: finite(l.Classes.Brier)}
	}
	return scores{
		Layer: l.Name, N: l.N, RMSE: finite(l.RMSE), MAE: finite(l.MAE), ME: finite(l.ME),
		Correlation: finite(l.Correlation), Coverage95: finite(l.Coverage95), CRPS: finite(l.CRPS),
	}
}

func validationReply(v *krigo.Validation, dataInMemory bool) (*reply, error) {
	details := detail.Of[detail.Validation](v)
	data := details.Data
	result := &reply{Summary: v.Course}
	var rows []int // of the data, as the table of residuals has them
	for _, layer := range v.Layers {
		result.Scores = append(result.Scores, scoresOf(layer))
		rows = append(rows, layer.Rows...)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)

	residuals := typedTable("residuals", crossval.Table(data, details.Layers))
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
