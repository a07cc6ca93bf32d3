package input

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/internal/read/table"
)

// valueLabels are the columns of the data file that say what a row's value is. They are read to the end,
// since a file that is sorted by them shows only one cell in its sample.
type valueLabels struct {
	splitters []int
	units     []int // for each column of values, or none
	cells     map[int]table.Text
}

// readBody reads the rows of the data file that data.where keeps. The body has the columns of c, without the extras,
// and with a column for each layer in place of the values.
func (r *reader) readBody(ctx context.Context, c columns) (*table.Body, error) {
	f := r.file
	if err := f.checkOneTable(c); err != nil {
		return nil, err
	}
	numeric := c
	numeric.extras = r.extraColumns(false)
	var others []int
	if r.job.Data.Categorical {
		others, numeric.values = slices.Clone(c.values), nil
	}
	if r.layersIn != nil {
		others = append(others, r.layersIn.column)
	}
	l := r.findLabels(numeric)
	optional := slices.DeleteFunc(slices.Concat(l.splitters, l.units), func(column int) bool { return column == none })
	others = append(others, optional...)
	selection := numeric.selection()
	used := len(selection.Texts)
	selection.Texts, selection.Others, selection.Sparse = slices.Concat(selection.Texts, others), len(others), optional
	if c.wide {
		selection.Sparse = slices.Concat(optional, c.values)
	}
	selection.Filters = r.where.filters()
	if r.stations != nil {
		selection.IsStation = func(id string) bool { _, found := r.stations.find(id); return found }
	}
	body, err := f.read(ctx, selection)
	if err != nil {
		return nil, f.suggestClasses(err, numeric.values)
	}
	if err := r.where.review(len(body.Lines), &r.Notes); err != nil {
		return nil, err
	}
	r.Excluded = body.Excluded
	texts := body.Texts[used:]
	for i, column := range others {
		l.cells[column] = texts[i]
	}
	body.Texts = body.Texts[:used]
	if err := r.settleQuantities(c, numeric, body, l); err != nil {
		return nil, err
	}
	body.Numbers = r.keepExtras(body.Numbers, false)
	if r.job.Data.Categorical {
		body.Numbers = append(body.Numbers, r.indexClasses(texts[:len(c.values)])...)
	}
	return body, nil
}

func (r *reader) findLabels(numeric columns) valueLabels {
	l := valueLabels{cells: map[int]table.Text{}}
	for i := 0; i < len(numeric.values) && !numeric.wide; i++ {
		l.units = append(l.units, r.file.unitColumn(numeric.values[i]))
	}
	l.splitters = slices.DeleteFunc(r.splitters(), func(column int) bool { return slices.Contains(l.units, column) })
	return l
}

// settleQuantities makes each column of values hold one quantity in one unit, or says why it does not.
func (r *reader) settleQuantities(c, numeric columns, body *table.Body, l valueLabels) error {
	first := len(c.place) + len(c.drift)
	before, layers, extras := body.Numbers[:first], body.Numbers[first:][:len(numeric.values)], body.Numbers[first+len(numeric.values):]
	for _, values := range layers[:len(l.units)] {
		blankCodes(values, MissingCodes(r.job.Data.Missing))
	}
	if r.layersIn != nil {
		layers = r.splitLayers(layers[0], l.cells[r.layersIn.column])
		l.units = slices.Repeat(l.units, len(layers))
	}
	var cells []table.Text
	for _, column := range l.splitters {
		cells = append(cells, l.cells[column])
	}
	var values, deviations []float64
	if len(l.units) > 0 {
		values = layers[0]
	}
	if at := slices.Index(numeric.extras, slices.Index(r.file.taken, "data.error")); at >= 0 && (len(layers) == 1 || r.layersIn != nil) {
		deviations = extras[at]
	}
	mixture := r.describeMixture(c, l.splitters, cells, values)
	r.units = make([]string, len(l.units))
	for i, column := range l.units {
		if column == none {
			continue
		}
		var err error
		if r.units[i], err = r.convertUnits(layers[i], deviations, column, l.cells[column], body.Lines); err != nil && mixture != "" {
			return fmt.Errorf("%w. Also, %s", err, mixture)
		} else if err != nil {
			return err
		}
	}
	if mixture != "" {
		r.Warnf("%s: %s", r.file.Name, mixture)
	} else if r.job.Data.Duplicates == "" && !r.sampleExcluded {
		r.warnOfPartedDuplicates(c)
	}
	if r.layersIn != nil {
		body.Numbers = slices.Concat(before, layers, extras)
		rows := len(body.Lines)
		gatherSamples(body, slices.Concat(before, extras), layers)
		r.Missing = rows - len(body.Lines)*len(layers) // dropGaps will count the cells that no row of the file stood for
	}
	return nil
}
