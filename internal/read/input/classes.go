package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

const (
	maxClasses     = 250
	cureForClasses = "set data.categorical = true"
)

// indexClasses turns columns of classes into columns of indices into Classes, which settleClasses puts in order.
// Equal numbers are one class, however they are written.
func (r *reader) indexClasses(columns []table.Text) (numbered [][]float64) {
	codes := MissingCodes(r.job.Data.Missing)
	index := map[string]int{}
	for _, column := range columns {
		ofValue := make([]float64, len(column.Values))
		for i, class := range column.Values {
			number, err := column.Notation.Number(class)
			if err == nil && (math.IsNaN(number) || slices.Contains(codes, number)) {
				ofValue[i] = math.NaN()
				continue
			}
			if err == nil {
				class = strconv.FormatFloat(number, 'f', -1, 64)
			}
			if _, known := index[class]; !known {
				index[class] = len(r.Classes)
				r.Classes = append(r.Classes, class)
			}
			ofValue[i] = float64(index[class])
		}
		numbered = append(numbered, indices.Pick(ofValue, column.Codes))
	}
	return numbered
}

// settleClasses sorts the classes that the kept rows have, and forgets the others.
func (r *reader) settleClasses() error {
	if !r.job.Data.Categorical {
		return nil
	}
	found := r.Classes
	used := make([]bool, len(found))
	for _, layer := range r.Layers {
		for _, index := range layer.Values {
			if !math.IsNaN(index) {
				used[int(index)] = true
			}
		}
	}
	r.Classes = table.KeptRows(slices.Clone(found), used)
	if len(r.Classes) > maxClasses {
		return r.job.Errorf("data.categorical", "%s has %d different values, over the limit of %d classes; "+
			"remove this key if they are measurements, or else group them", spelling.Quote(r.Layers[0].Name), len(r.Classes), maxClasses)
	}
	slices.SortFunc(r.Classes, compareClasses)
	renumbered := make([]float64, len(found))
	for i, class := range found {
		renumbered[i] = float64(slices.Index(r.Classes, class))
	}
	for _, layer := range r.Layers {
		for row, index := range layer.Values {
			if !math.IsNaN(index) {
				layer.Values[row] = renumbered[int(index)]
			}
		}
	}
	r.warnOfLikeClasses()
	return nil
}

// compareClasses puts numbers first, by value.
func compareClasses(a, b string) int {
	rank := func(class string) float64 {
		number, err := strconv.ParseFloat(class, 64)
		if err != nil {
			return math.Inf(1)
		}
		return number
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

func (r *reader) warnOfLikeClasses() {
	seen := map[string]string{}
	for _, class := range r.Classes {
		key := strings.Join(strings.Fields(strings.ToLower(class)), "")
		if twin, found := seen[key]; found {
			r.Warnf("%s: %s and %s are two classes; spell them alike if they are one", r.file.Name, spelling.Quote(twin), spelling.Quote(class))
			return
		}
		seen[key] = class
	}
}

// holdsWords reports whether a column may hold the names of classes.
func (f file) holdsWords(column int) bool {
	return f.mostly(column, func(cell string) bool { return !isAnnotatedNumber(cell) }) &&
		!f.holdsNumbers(column) && !f.holdsDates(column) && !f.holdsClocks(column)
}

// wordColumns are those that no key has taken and that may hold classes.
func (f file) wordColumns() []int {
	return slices.DeleteFunc(f.free(noRole, valueRole), func(column int) bool { return f.isRemark(column) || !f.holdsWords(column) })
}

// guessClass takes the one column of words that is left, and leaves codes to guessValue.
func (f file) guessClass() (int, error) {
	switch candidates := f.wordColumns(); len(candidates) {
	case 0:
		return f.guessValue()
	case 1:
		f.taken[candidates[0]] = "data.value"
		return candidates[0], nil
	default:
		return none, f.cannotGuess("data.value", "the class to map", candidates, "")
	}
}

// suggestClasses adds to an error of reading, if a value's column holds words.
func (f file) suggestClasses(err error, values []int) error {
	for _, column := range values {
		name := spelling.Quote(f.Columns[column])
		if f.holdsWords(column) && strings.Contains(err.Error(), "column "+name) {
			return fault.Inputf("%w. If %s holds classes, such as rock types, %s", err, name, cureForClasses)
		}
	}
	return err
}
