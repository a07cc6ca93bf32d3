package input

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

// timeColumn is how a file writes its times, and which it has.
type timeColumn struct {
	values []float64 // milliseconds if dated, with NaN and repeats
	dated  bool
	serial bool // numbers count days, as in a spreadsheet
	order  dates.Order
	detail dates.Detail
}

func (c *timeColumn) stamp(value float64) dates.Stamp {
	return dates.Stamp{Millis: int64(value), Detail: c.detail}
}

// datedColumn holds instants that need no reading.
func datedColumn(millis []float64) *timeColumn {
	column := &timeColumn{values: millis, dated: true, detail: dates.ToDay}
	if slices.ContainsFunc(millis, func(value float64) bool { return !math.IsNaN(value) && int64(value)%dates.Day != 0 }) {
		column.detail = dates.ToClock
	}
	return column
}

// timeReader reads the times of one file.
type timeReader struct {
	file
	notes *table.Notes
	name  string               // of the column
	place func(row int) string // for messages
	given string               // data.date_order
	like  *timeColumn          // the data's, for a file of targets
}

func newTimeReader(f file, columns []int, lines []int32, notes *table.Notes) timeReader {
	name := strings.Join(f.namesOf(columns), " ")
	return timeReader{file: f, notes: notes, name: name, given: f.job.Data.DateOrder, place: func(row int) string {
		return f.Place(int(lines[row])) + ": column " + spelling.Quote(name)
	}}
}

// read returns the time of each row too: milliseconds or a plain number, or NaN.
func (t timeReader) read(ctx context.Context, parts []table.Text) (*timeColumn, []float64, error) {
	text := parts[0]
	if len(parts) > 1 {
		text = t.combine(parts)
		if len(parts[0].Values[0]) == 2 && isDigits(parts[0].Values[0]) {
			t.given = string(dates.YMD) // the first part is a short year
		}
	}
	column := &timeColumn{values: make([]float64, len(text.Values))}
	var err error
	if first := slices.IndexFunc(text.Values, func(cell string) bool { return !t.IsMissing(cell) }); first < 0 {
		column.values = slices.Repeat([]float64{math.NaN()}, len(text.Values))
	} else if instants := text.Instants(); instants != nil && (t.like == nil || t.like.dated) {
		column = datedColumn(instants)
	} else if t.holdsPlainNumbers(text.Values, first) {
		err = t.readNumbers(ctx, text, column)
	} else {
		err = t.readDates(ctx, text, column)
	}
	if err != nil {
		return nil, nil, err
	}
	return column, indices.Pick(column.values, text.Codes), nil
}

// eachValue fills column.values in parallel. If several cells fail, it reports the first.
func (t timeReader) eachValue(ctx context.Context, text table.Text, column *timeColumn, read func(cell string) (float64, error)) error {
	const chunk = 8192
	failures := make([]int, len(text.Values)/chunk+1) // an index, from 1
	err := parallel.Chunks(ctx, len(text.Values), chunk, func(from, to int) {
		for i := from; i < to; i++ {
			var err error
			column.values[i] = math.NaN()
			if !t.IsMissing(text.Values[i]) {
				column.values[i], err = read(text.Values[i])
			}
			if err != nil {
				failures[from/chunk] = i + 1
				return
			}
		}
	})
	if failed := slices.IndexFunc(failures, func(i int) bool { return i > 0 }); failed >= 0 && err == nil {
		_, err = read(text.Values[failures[failed]-1])
		return fault.Inputf("%s %w", t.cite(text, failures[failed]-1), err)
	}
	return err
}

// cite gives the place and the text of a value.
func (t timeReader) cite(text table.Text, value int) string {
	return t.place(max(0, slices.Index(text.Codes, int32(value)))) + ": " + spelling.Quote(text.Values[value])
}

func (t timeReader) readDates(ctx context.Context, text table.Text, column *timeColumn) (err error) {
	if span := t.spanOfYears(text.Values); span != none {
		year, _ := dates.SpanStart(text.Values[span])
		return fault.Inputf("%s looks like a span of two years, as all the others do; write one year for each, as in %d, or a month with its day, as in %[2]d-06-01",
			t.cite(text, span), year)
	}
	if column.order, err = t.settleOrder(text); err != nil {
		return err
	}
	var details atomic.Uint32 // a bit for each
	var shortYear atomic.Bool
	err = t.eachValue(ctx, text, column, func(cell string) (float64, error) {
		stamp, err := parseDate(cell, column.order)
		if details.Load()&(1<<stamp.Detail) == 0 {
			details.Or(1 << stamp.Detail)
		}
		if stamp.ShortYear && !shortYear.Load() {
			shortYear.Store(true)
		}
		return float64(stamp.Millis), err
	})
	column.dated = true
	for details.Load()>>(column.detail+1) != 0 { // up to the finest that any date has
		column.detail++
	}
	if err == nil && column.detail > dates.ToMonth && t.like == nil && details.Load()&(1<<dates.ToYear|1<<dates.ToMonth) != 0 {
		coarse := slices.IndexFunc(text.Values, func(cell string) bool {
			stamp, err := parseDate(cell, column.order)
			return err == nil && stamp.Detail < dates.ToDay
		})
		return fault.Inputf("%s has no day, as the other dates have; complete it, or list it in data.missing", t.cite(text, coarse))
	}
	if shortYear.Load() {
		t.notes.Warnf("%s: years of two digits are read as %d to %d; write four digits if that is wrong",
			t.Name, 1900+dates.CenturyPivot, 1999+dates.CenturyPivot)
	}
	return err
}

// spanOfYears returns the first of cells that are all such as 2005/06 and 2006/07, which would pass for months, or none.
// One such text alone is no sign, and nor are targets, which follow the data.
func (t timeReader) spanOfYears(cells []string) int {
	first, several := none, false
	for i, cell := range cells {
		if t.IsMissing(cell) {
			continue
		}
		if _, isSpan := dates.SpanStart(cell); !isSpan {
			return none
		}
		if first == none {
			first = i
		}
		several = several || cell != cells[first]
	}
	if !several || t.like != nil {
		return none
	}
	return first
}

// parseDate gives an error its cure.
func parseDate(cell string, order dates.Order) (dates.Stamp, error) {
	if len(cell) == len("20050208.0") && table.IsNumber(cell) {
		cell = strings.TrimSuffix(cell, ".0")
	}
	if len(cell) == len("2005.1") && cell[4] == '.' {
		return dates.Stamp{}, errors.New("may have lost a zero, as 2005.10 does in a spreadsheet; write it as in 2005-10")
	}
	stamp, err := dates.Parse(cell, order)
	cure := "write it as in 2005-02-08 or 2005-02-08 14:30"
	switch {
	case err == nil:
		return stamp, nil
	case errors.Is(err, dates.ErrZone):
		cure = "give the offset, as in 14:30+01:00"
	case errors.Is(err, dates.ErrAmbiguous):
		cure = `write it as in 2005-02-08, or set data.date_order to "dmy" or "mdy"`
	case errors.Is(err, dates.ErrNoSuchDay) && order != "":
		cure = "correct it, or check data.date_order, which is " + string(order)
	case !errors.Is(err, dates.ErrNoDate):
		cure = "correct it"
	}
	return stamp, fault.Inputf("%w; %s", err, cure)
}

func (t timeReader) settleOrder(text table.Text) (dates.Order, error) {
	if t.like == nil && t.given != "" && t.given != serialDays && t.given != plainNumbers {
		return dates.Order(t.given), nil
	}
	verdict := dates.Settle(text.Values)
	switch {
	case verdict.Conflict >= 0:
		return "", fault.Inputf("%s has day and month in another order than %s; write all dates alike",
			t.cite(text, verdict.Conflict), t.cite(text, verdict.Witness))
	case len(verdict.Orders) == 0:
		return "", nil
	case t.like != nil && slices.Contains(verdict.Orders, t.like.order):
		return t.like.order, nil
	case t.like != nil && slices.Contains(verdict.Orders, dates.Order(t.given)):
		return dates.Order(t.given), nil
	case len(verdict.Orders) > 1:
		var choices []string
		for _, order := range verdict.Orders {
			stamp, _ := dates.Parse(text.Values[verdict.Witness], order)
			choices = append(choices, `"`+string(order)+`" (`+dates.Format(stamp.Millis, stamp.Detail)+")")
		}
		return "", fault.Inputf("%s is ambiguous, and no other date shows which number is the day; set data.date_order to %s",
			t.cite(text, verdict.Witness), spelling.Or(choices))
	}
	t.notes.Noticef("%s: dates are read in the order %s, which %s shows", t.Name, verdict.Orders[0], spelling.Quote(text.Values[verdict.Witness]))
	return verdict.Orders[0], nil
}
