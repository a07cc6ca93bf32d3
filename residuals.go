package krigo

import (
	"slices"

	"github.com/krigo/krigo/internal/output"
)

// residualTable has one row for each row of the data that some layer tested.
func (s *study) residualTable(layers []Residuals) output.Table {
	d := s.data
	header := []string{d.Names.X, d.Names.Y}
	if d.Clock != nil {
		header = append(header, d.Names.Time)
	}
	if d.Station != nil {
		header = append(header, "station")
	}
	var rows []int
	for _, layer := range layers {
		if header = append(header, layer.Name, layer.Name+"_pred"); layer.Variance != nil {
			header = append(header, layer.Name+"_var")
		}
		header, rows = append(header, layer.Name+"_residual"), append(rows, layer.Rows...)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	return output.Table{Header: header, Rows: len(rows), Row: func(i int, cells []string) []string {
		row := rows[i]
		if cells = append(cells, numberText(d.X[row]), numberText(d.Y[row])); d.Clock != nil {
			cells = append(cells, d.Clock.Label(d.Time[row]))
		}
		if d.Station != nil {
			cells = append(cells, d.StationIDs[d.Station[row]])
		}
		for l := range layers {
			cells = layers[l].appendCells(cells, row)
		}
		return cells
	}}
}

func (r *Residuals) appendCells(cells []string, row int) []string {
	first := len(cells)
	i, tested := slices.BinarySearch(r.Rows, row)
	i = min(i, len(r.Rows)-1)
	if cells = append(cells, numberText(r.Observed[i]), numberText(r.Predicted[i])); r.Variance != nil {
		cells = append(cells, numberText(r.Variance[i]))
	}
	if cells = append(cells, numberText(r.Observed[i]-r.Predicted[i])); !tested {
		clear(cells[first:])
	}
	return cells
}
