package input

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

// The values of data.date_order for a column of numbers.
const (
	serialDays   = "excel"
	plainNumbers = "none"
)

// holdsPlainNumbers reports whether the cells are numbers that do not spell dates, as 20050208 and 02.2005 do.
func (t timeReader) holdsPlainNumbers(cells []string, first int) bool {
	switch {
	case t.like != nil && !t.like.dated:
		return true
	case !table.IsNumber(cells[first]):
		return false
	case t.like != nil:
		return t.like.serial
	case t.given != "":
		return t.given == serialDays || t.given == plainNumbers || !t.spellsDate(cells[first])
	case !t.spellsDate(cells[first]):
		return true
	}
	// A few wrong cells among dates are reported as such, and do not turn the dates into numbers.
	spelt, others := 0, 0
	for _, cell := range cells {
		if t.spellsDate(cell) {
			spelt++
		} else if !t.IsMissing(cell) {
			others++
		}
	}
	if 10*others > spelt && (!namesDate(t.name) || others > spelt) {
		return true
	}
	stamp, _ := dates.Parse(cells[first], "")
	t.notes.Noticef(`%s: times such as %s are read as dates (%s); for plain numbers set data.date_order = "none"`,
		t.Name, cells[first], dates.Format(stamp.Millis, stamp.Detail))
	return false
}

func (t timeReader) spellsDate(cell string) bool {
	const earliest, latest = -170 * 365 * dates.Day, 131 * 365 * dates.Day // 1800 to 2100
	if strings.Contains(cell, ".") && len(cell) != len("2005.02") && strings.Index(cell, ".") != len(cell)-len(".2005") && !strings.HasSuffix(cell, ".0") {
		return false
	}
	stamp, err := dates.Parse(strings.TrimSuffix(cell, ".0"), "")
	return err == nil && stamp.Detail != dates.ToYear && stamp.Millis > earliest && stamp.Millis < latest
}

func (t timeReader) readNumbers(ctx context.Context, text table.Text, column *timeColumn) error {
	err := t.eachValue(ctx, text, column, func(cell string) (float64, error) {
		number, err := text.Notation.Number(cell)
		if err != nil && isWrittenDate(cell) {
			err = errNotPlain
		}
		return number, err
	})
	if err != nil || !t.countsDays(column.values) {
		return err
	}
	column.dated, column.serial, column.detail = true, true, dates.ToDay
	for i, days := range column.values {
		if math.IsNaN(days) {
			continue
		}
		stamp, err := dates.FromSerial(days, false)
		if err != nil {
			return fault.Inputf(`%s is no day of a spreadsheet; correct it, or set data.date_order = "none"`, t.cite(text, i))
		}
		column.values[i], column.detail = float64(stamp.Millis), max(column.detail, stamp.Detail)
	}
	if t.like == nil && t.given == "" {
		first := slices.IndexFunc(column.values, func(value float64) bool { return !math.IsNaN(value) })
		t.notes.Noticef(`%s: times such as %s are read as a spreadsheet's days (%s); for plain numbers set data.date_order = "none"`,
			t.Name, text.Values[first], dates.Format(int64(column.values[first]), column.detail))
	}
	return nil
}

// countsDays reports whether numbers are a spreadsheet's dates: they are of that size, and called or used as dates.
func (t timeReader) countsDays(numbers []float64) bool {
	const year1927, year2099 = 10_000, 73_000
	if t.like != nil {
		return t.like.serial
	}
	if t.given == serialDays || t.given == plainNumbers {
		return t.given == serialDays
	}
	low, high := bounds(numbers, math.NaN())
	targets := t.job.Target.Times
	if low < year1927 || high > year2099 {
		return false
	}
	used := !t.TypesDates && (namesDate(t.name) || slices.ContainsFunc(targets.At, isWrittenDate) || isWrittenDate(targets.From))
	if !used {
		t.notes.Noticef(`%s: the times are read as plain numbers; if they are a spreadsheet's days, set data.date_order = "excel"`, t.Name)
	}
	return used
}
