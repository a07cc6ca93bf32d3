package input

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// partOfAnAngle stands for the key that has a column of minutes, seconds or hemispheres.
const partOfAnAngle = "part of a coordinate"

// The parts of an angle.
const (
	degreePart = iota
	minutePart
	secondPart
	hemispherePart
)

// angleWords stand before or after a name such as "lat", for each part.
var angleWords = [...]string{
	degreePart:     "degrees degree deg grados grad d",
	minutePart:     "decimalminutes decmin minutes minute minuten minutos mins min m",
	secondPart:     "seconds second sekunden segundos secs sec sek s",
	hemispherePart: "hemisphere hemi hem direction dir ref ns ew",
}

// splitAngle has the column of each part of a coordinate, or none.
type splitAngle [len(angleWords)]int

// anglePart finds the columns that are named for one part of the longitude or the latitude.
func (f file) anglePart(axis role, part int) []int {
	return f.where(func(column int) bool {
		key := fullKey(f.Columns[column])
		for word := range strings.SplitSeq(angleWords[part], " ") {
			before, isSuffix := strings.CutSuffix(key, word)
			after, isPrefix := strings.CutPrefix(key, word)
			if isSuffix && roleOfKey(before) == axis || isPrefix && roleOfKey(after) == axis {
				return true
			}
		}
		return false
	})
}

// findSplitAngles takes the columns that complete a column of whole degrees, as lat_min does for lat_deg.
func (f *file) findSplitAngles() {
	const mostColumns = 500 // more are a wide table's, and would take long to look through
	if len(f.Columns) > mostColumns {
		return
	}
	for _, axis := range []role{longitude, latitude} {
		angle := splitAngle{none, none, none, none}
		for part := range angle {
			if found := f.anglePart(axis, part); len(found) == 1 {
				angle[part] = found[0]
			}
		}
		others := slices.DeleteFunc(f.free(axis), func(column int) bool { return slices.Contains(angle[:], column) })
		if angle[degreePart] == none && len(others) == 1 {
			angle[degreePart], others = others[0], nil
		}
		if angle[degreePart] == none || angle[minutePart] == none || !f.holdsWholeNumbers(angle[degreePart]) || !f.holdsNumbers(angle[minutePart]) {
			continue
		}
		for _, column := range angle[minutePart:] {
			if column != none {
				f.roles[column], f.taken[column] = noRole, partOfAnAngle
			}
		}
		f.roles[angle[degreePart]] = axis
		if len(others) > 0 { // a column of decimal degrees comes first
			f.roles[angle[degreePart]] = auxiliaryRole
		}
		f.angles = append(f.angles, angle)
	}
}

func (f file) holdsWholeNumbers(column int) bool {
	notation := f.Notation(column)
	return f.holdsNumbers(column) && !slices.ContainsFunc(f.cells(column), func(cell string) bool {
		number, _ := notation.Number(cell)
		return number != math.Trunc(number)
	})
}

// read is Read, with each coordinate completed by its other parts.
func (f file) read(ctx context.Context, selection table.Selection) (*table.Body, error) {
	numbers, texts := len(selection.Numbers), len(selection.Texts)
	angles := slices.DeleteFunc(slices.Clone(f.angles), func(a splitAngle) bool { return !slices.Contains(selection.Numbers[:selection.Angles], a[degreePart]) })
	for _, angle := range angles {
		for part, column := range angle {
			switch {
			case column == none || part == degreePart:
			case part == hemispherePart:
				selection.Texts, selection.Others = append(slices.Clip(selection.Texts), column), selection.Others+1
			default:
				selection.Numbers = append(slices.Clip(selection.Numbers), column)
			}
		}
	}
	body, err := f.Read(ctx, selection)
	if err != nil {
		return nil, err
	}
	for _, angle := range angles {
		if err := f.completeAngle(angle, selection, body); err != nil {
			return nil, err
		}
	}
	body.Numbers, body.Texts = body.Numbers[:numbers], body.Texts[:texts]
	return body, nil
}

// completeAngle takes a minus on any part for the sign of the whole, as in 0, -30.
func (f file) completeAngle(angle splitAngle, selection table.Selection, body *table.Body) error {
	numbersOf := func(part int) []float64 {
		if angle[part] == none {
			return make([]float64, len(body.Lines))
		}
		return body.Numbers[slices.Index(selection.Numbers, angle[part])]
	}
	degrees, minutes, seconds := numbersOf(degreePart), numbersOf(minutePart), numbersOf(secondPart)
	for row, line := range body.Lines {
		if math.IsNaN(degrees[row]) {
			continue
		}
		if math.IsNaN(seconds[row]) {
			seconds[row] = 0
		}
		hemisphere := ""
		if at := slices.Index(selection.Texts, angle[hemispherePart]); at >= 0 {
			hemisphere = strings.ToLower(body.Texts[at].Values[body.Texts[at].Codes[row]])
		}
		if max(math.Abs(minutes[row]), math.Abs(seconds[row])) > 60 || hemisphere != "" && !hasWord("n s e w north south east west", hemisphere) {
			return fault.Inputf("%s: %s has minutes or seconds beyond 60, or a hemisphere other than N, S, E and W; correct it, or empty its degrees",
				f.Place(int(line)), spelling.Quote(f.Columns[angle[degreePart]]))
		}
		isNegative := math.Signbit(degrees[row]) || minutes[row] < 0 || seconds[row] < 0 || hasWord("s w south west", hemisphere)
		degrees[row] = math.Abs(degrees[row]) + math.Abs(minutes[row])/60 + math.Abs(seconds[row])/3600
		if isNegative {
			degrees[row] = -degrees[row]
		}
	}
	return nil
}
