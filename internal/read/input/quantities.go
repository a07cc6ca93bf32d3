package input

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// quantityNames are the keys of columns that say what a row measures, alone or before a word such as "name".
const quantityNames = "parameter param variable element pollutant analyte determinand determinant characteristic constituent compound " +
	"chemical contaminant substance quantity datatype cas casrn messgrosse messgroesse kenngrosse stoff parametre parametro"

// depthWords name a column that may say from which depth a sample came.
const depthWords = "depth horizon tiefe horizont profondeur profundidad profundidade profondita diepte"

func namesQuantities(header string) bool {
	key := nameKey(header)
	for _, ending := range []string{"name", "code", "id", "label", "number"} {
		key = strings.TrimSuffix(key, ending)
	}
	return hasWord(quantityNames, key)
}

func namesDepths(header string) bool {
	return slices.ContainsFunc(words(header), func(word string) bool { return hasWord(depthWords, word) })
}

// splitters are the free columns that may split the rows into different quantities, unless data.where has picked by them.
func (r *reader) splitters() []int {
	const mostKinds, mostUnnamed = 30, 6
	f := r.file
	unnamed := 0
	return f.where(func(column int) bool {
		name := f.Columns[column]
		if f.taken[column] != "" || slices.Contains(r.where.columns(), column) {
			return false
		}
		if namesQuantities(name) {
			return true
		}
		mayHoldKinds := unnamed < mostUnnamed && f.roles[column] == noRole && !f.isRemark(column) && (namesDepths(name) || f.holdsWords(column))
		if mayHoldKinds && len(idSet(f.sampleOf(column))) <= mostKinds {
			unnamed++
			return true
		}
		return false
	})
}

// kind is the rows that have one cell in some column.
type kind struct {
	name   string
	values []float64 // sorted; of a sample of the rows
}

// kindsIn takes cells that differ only in case for one kind. Values may be nil.
func (f file) kindsIn(text table.Text, values []float64) (kinds []kind) {
	const sampled = 20_000
	index := map[string]int{}
	ofValue := make([]int, len(text.Values))
	for i, cell := range text.Values {
		key := strings.ToLower(cell)
		if _, seen := index[key]; !seen && !f.IsMissing(cell) {
			kinds = append(kinds, kind{name: cell})
			index[key] = len(kinds)
		}
		ofValue[i] = index[key] - 1
	}
	random := rand.New(rand.NewPCG(1, 1)) // an even stride could fall in step with the kinds
	for row := 0; row < len(values); row += 1 + random.IntN(1+2*(len(values)/sampled)) {
		if k := ofValue[text.Codes[row]]; k != none && !math.IsNaN(values[row]) {
			kinds[k].values = append(kinds[k].values, values[row])
		}
	}
	for _, k := range kinds {
		slices.Sort(k.values)
	}
	return kinds
}

func (k kind) quantile(share float64) float64 { return k.values[int(share*float64(len(k.values)))] }

// farApart finds two kinds with a wide gap between their values, and none in that gap. Classes of ground overlap,
// and classes made from the value itself adjoin.
func farApart(kinds []kind) (low, high kind, found bool) {
	const fewestRows, leastRatio = 5, 3
	kinds = slices.DeleteFunc(slices.Clone(kinds), func(k kind) bool { return len(k.values) < fewestRows })
	slices.SortFunc(kinds, func(a, b kind) int { return cmp.Compare(a.quantile(0.5), b.quantile(0.5)) })
	for i := 1; i < len(kinds); i++ {
		if top := kinds[i-1].quantile(0.9); top > 0 && kinds[i].quantile(0.1) > leastRatio*top {
			return kinds[i-1], kinds[i], true
		}
	}
	return low, high, false
}

// describeMixture says which column splits the rows into different quantities, and the cure. It is empty if none does.
func (r *reader) describeMixture(c columns, splitters []int, cells []table.Text, values []float64) string {
	const mostDepths, fewestRowsADepth = 8, 5
	f := r.file
	var doubts []string
	for i, column := range splitters {
		name, kinds := f.Columns[column], f.kindsIn(cells[i], values)
		if r.layersIn != nil { // a column that only names the layers again, as by their codes, splits none of them
			kinds = slices.DeleteFunc(kinds, func(k kind) bool { return len(k.values) == 0 })
		}
		if len(kinds) < 2 {
			continue
		}
		say := func(what string, a, b kind) string {
			return fmt.Sprintf("the column %s %s, such as %s and %s, whose values are all taken for one; keep the rows of one, as with %s",
				spelling.Quote(name), what, spelling.Quote(a.name), spelling.Quote(b.name), whereExample(name, a.name))
		}
		low, high, apart := farApart(kinds)
		switch {
		case namesQuantities(name):
			return say("names several quantities", kinds[0], kinds[1]) + ", or list some in data.value to map each as a layer"
		case apart:
			doubts = append(doubts, say("parts values of quite different sizes, and may name several quantities", low, high))
		case namesDepths(name) && r.job.Data.Z == "" && len(kinds) <= mostDepths && len(cells[i].Codes) >= fewestRowsADepth*len(kinds) &&
			(!f.holdsNumbers(column) || f.verticalColumn(f.duplicates(c)) == none):
			doubts = append(doubts, say("names several depths", kinds[0], kinds[1]))
		}
	}
	return cmp.Or(doubts...)
}
