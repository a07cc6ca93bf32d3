package input

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// namesOfLayers stands for the key that has the column of a long table's quantities.
const namesOfLayers = "the names of the layers"

// takeQuantityLayers is for a long table whose data.value lists entries of a column, such as analytes, and no columns.
// It keeps the rows of those entries, and reports whether the table is such a one.
func (r *reader) takeQuantityLayers() (bool, error) {
	f, names := r.file, r.job.Data.Value
	if len(names) == 0 || r.job.Data.Categorical || slices.ContainsFunc(names, f.has) {
		return false, nil
	}
	candidates := f.where(func(column int) bool {
		listsOne := slices.ContainsFunc(f.Sample, func(row []string) bool { return slices.Contains(names, row[column]) })
		return listsOne && (namesQuantities(f.Columns[column]) || f.roles[column] == noRole && f.holdsWords(column))
	})
	if len(candidates) == 0 && len(f.Sample) >= cellsToJudge { // the entries may come later
		candidates = f.where(func(column int) bool { return namesQuantities(f.Columns[column]) })
	}
	if len(candidates) == 0 {
		return false, nil
	}
	picked, err := newCondition(f, f.Columns[candidates[0]], config.Condition{OneOf: names})
	if err != nil {
		return false, err
	}
	picked.key, f.taken[picked.column] = "data.value", namesOfLayers
	r.where, r.layersIn = append(r.where, picked), picked
	r.keepSample()
	return true, nil
}

// guessResults finds the one column that holds the values of all layers.
func (r *reader) guessResults() ([]int, error) {
	f := r.file
	column, err := f.guessValue()
	if err != nil {
		return nil, r.job.Errorf("data.value", `names entries of the column %s, but which column of %s holds their values is not clear; name that one "value". `+
			"The columns are %s", spelling.Quote(f.Columns[r.layersIn.column]), f.Name, spelling.List(f.Columns))
	}
	r.Noticef("%s: each layer is the column %s in the rows where %s has its name", f.Name, spelling.Quote(f.Columns[column]), spelling.Quote(f.Columns[r.layersIn.column]))
	return []int{column}, nil
}

// splitLayers parts a column by the layer that each row names. The others have NaN there.
func (r *reader) splitLayers(values []float64, names table.Text) (layers [][]float64) {
	for entry := range r.layersIn.OneOf {
		isOwn := make([]bool, len(names.Values))
		for i, name := range names.Values {
			position, err := r.layersIn.position(name)
			if err != nil {
				position = math.NaN()
			}
			isOwn[i] = r.layersIn.meets(entry, name, position)
		}
		layer := slices.Repeat([]float64{math.NaN()}, len(values))
		for row, code := range names.Codes {
			if isOwn[code] {
				layer[row] = values[row]
			}
		}
		layers = append(layers, layer)
	}
	return layers
}

// gatherSamples moves the values of one sample, whose rows differ only in the layer, into its first row.
// A second value of a layer starts another row, and so stays a duplicate.
func gatherSamples(body *table.Body, shared, layers [][]float64) {
	keep := make([]bool, len(body.Lines))
	latest := map[string]int{}
	var key []byte
	for row := range keep {
		key = key[:0]
		for _, column := range shared {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(column[row]))
		}
		for _, text := range body.Texts {
			key = append(append(key, text.Values[text.Codes[row]]...), 0)
		}
		first, seen := latest[string(key)]
		own := slices.IndexFunc(layers, func(layer []float64) bool { return !math.IsNaN(layer[row]) })
		switch {
		case !seen || own != none && !math.IsNaN(layers[own][first]):
			latest[string(key)], keep[row] = row, true
		case own != none:
			layers[own][first] = layers[own][row]
		}
	}
	body.KeepRows(keep)
}
