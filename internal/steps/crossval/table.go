package crossval

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/write/output"
)

// Table has one row for each row of the data that some layer tested.
func Table(d *dataset.Dataset, layers []Residuals) output.Table {
	header := []string{d.Names.X, d.Names.Y}
	if d.Z != nil {
		header = append(header, d.Names.Z)
	}
	if d.Timed() {
		header = append(header, d.Names.Time)
	}
	if d.Station != nil {
		header = append(header, "station")
	}
	var rows []int
	for _, layer := range layers {
		header = append(header, layer.columns()...)
		rows = append(rows, layer.Rows...)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	return output.Table{Header: header, Rows: len(rows), Row: func(i int, cells []string) []string {
		cells = appendPlace(cells, d, rows[i])
		for l := range layers {
			cells = layers[l].appendCells(cells, rows[i])
		}
		return cells
	}}
}

func appendPlace(cells []string, d *dataset.Dataset, row int) []string {
	cells = append(cells, output.Number(d.X[row]), output.Number(d.Y[row]))
	switch {
	case d.Z == nil:
	case d.ZDown:
		cells = append(cells, output.Number(0-d.Z[row]))
	default:
		cells = append(cells, output.Number(d.Z[row]))
	}
	if d.Timed() {
		cells = append(cells, d.Clock.Label(d.Time[row]))
	}
	if d.Station != nil {
		cells = append(cells, d.StationIDs[d.Station[row]])
	}
	return cells
}

func (r *Residuals) columns() []string {
	columns := []string{r.Name, r.Name + "_pred"}
	if r.Classes != nil {
		for _, class := range r.Classes.Names {
			columns = append(columns, output.Field{Layer: r.Name, Kind: output.Probability, Label: class}.Name())
		}
		return columns
	}
	if r.Variance != nil {
		columns = append(columns, r.Name+"_var")
	}
	return append(columns, r.Name+"_residual")
}

// appendClasses serves a categorical layer, which is alone and so has tested every row of the table.
func (r *Residuals) appendClasses(cells []string, row int) []string {
	i, _ := slices.BinarySearch(r.Rows, row)
	cells = append(cells, r.Classes.Names[int(r.Observed[i])], "")
	if !math.IsNaN(r.Predicted[i]) {
		cells[len(cells)-1] = r.Classes.Names[int(r.Predicted[i])]
	}
	for _, probabilities := range r.Classes.Probability {
		cells = append(cells, output.Number(probabilities[i]))
	}
	return cells
}

// appendCells leaves them empty for a row that the layer did not test.
func (r *Residuals) appendCells(cells []string, row int) []string {
	if r.Classes != nil {
		return r.appendClasses(cells, row)
	}
	observed, predicted, variance := math.NaN(), math.NaN(), math.NaN()
	if i, tested := slices.BinarySearch(r.Rows, row); tested {
		observed, predicted = r.Observed[i], r.Predicted[i]
		if r.Variance != nil {
			variance = r.Variance[i]
		}
	}
	cells = append(cells, output.Number(observed), output.Number(predicted))
	if r.Variance != nil {
		cells = append(cells, output.Number(variance))
	}
	return append(cells, output.Number(observed-predicted))
}
