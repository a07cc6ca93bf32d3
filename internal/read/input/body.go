package input

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/read/table"
)

// readBody reads the rows of the data file that data.where keeps. The body has the columns of c, without the extras.
func (r *reader) readBody(ctx context.Context, c columns) (*table.Body, error) {
	f := r.file
	numeric := c
	numeric.extras = r.extraColumns(false)
	var classes []int
	if r.job.Data.Categorical {
		classes = c.values
		numeric.values = nil
	}
	// These are read to the end, since a file that is sorted by them shows only one in its sample.
	quantities := r.quantityColumns()
	selection := numeric.selection()
	used := len(selection.Texts)
	selection.Texts = slices.Concat(selection.Texts, classes, quantities)
	selection.Others = len(classes) + len(quantities)
	selection.Sparse = quantities
	if c.wide {
		selection.Sparse = slices.Concat(quantities, c.values)
	}
	selection.Filters = r.where.filters()
	if r.stations != nil {
		selection.IsStation = func(id string) bool { _, found := r.stations.find(id); return found }
	}
	body, err := f.Read(ctx, selection)
	if err != nil {
		return nil, f.suggestClasses(err, numeric.values)
	}
	if err := r.where.review(len(body.Lines), &r.Notes); err != nil {
		return nil, err
	}
	r.Excluded = body.Excluded
	others := body.Texts[used:]
	body.Texts = body.Texts[:used]
	body.Numbers = append(r.keepExtras(body.Numbers, false), r.indexClasses(others[:len(classes)])...)
	r.warnOfMixtures(c, quantities, others[len(classes):])
	return body, nil
}
