package dates

import (
	"errors"
	"math"
	"time"
)

// Durations in milliseconds.
const (
	Second int64 = 1000
	Minute       = 60 * Second
	Hour         = 60 * Minute
	Day          = 24 * Hour
)

// CenturyPivot is the first two-digit year that stands for 19xx.
const CenturyPivot = 40

// The ways in which a text fails to be a date. Each reads on from the quoted text.
var (
	ErrNoDate     = errors.New("is no date")
	ErrNoSuchDay  = errors.New("is no day of the calendar")
	ErrNoSuchTime = errors.New("has no such time of day")
	ErrZone       = errors.New("has a zone that is unknown, or whose name several zones share")
	ErrAmbiguous  = errors.New("does not show which number is the day")
)

// Order is that of the numbers in a date that does not show it, such as 01/02/2005.
type Order string

// The orders. With the empty Order a date must read the same in all that fit it.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Detail is the finest part that a date spells out.
type Detail uint8

// The details, from coarse to fine.
const (
	ToYear Detail = iota
	ToMonth
	ToDay
	ToClock
)

// Stamp is a date that has been read.
type Stamp struct {
	Millis    int64
	Detail    Detail
	ShortYear bool // the century was supplied
}

// Parse reads one date. Order plays a part only where the text needs it.
func Parse(text string, order Order) (Stamp, error) {
	w, err := scan(text)
	if err != nil {
		return Stamp{}, err
	}
	if order != "" || !w.needsOrder() {
		return w.stamp(order)
	}
	fitting := w.fittingOrders()
	stamp, err := w.stamp(DMY)
	if fitting == 0 {
		return stamp, err
	}
	chosen := w.preferred(fitting)
	if !w.readsAlike(chosen) {
		return Stamp{}, ErrAmbiguous
	}
	return w.stamp(chosen.list()[0])
}

func (w *written) needsOrder() bool { return w.count == 3 && w.month == 0 && w.numbers[0].digits <= 2 }

func (w *written) stamp(order Order) (Stamp, error) {
	a, b, c := w.numbers[0], w.numbers[1], w.numbers[2]
	first, named := number{1, 1}, number{int64(w.month), 1}
	switch {
	case w.month != 0 && w.count == 2 && (a.digits == 4 || order == YMD && b.digits <= 2 && !w.monthFirst):
		return w.on(a, named, b, ToDay)
	case w.month != 0 && w.count == 2:
		return w.on(b, named, a, ToDay)
	case w.month != 0 && w.count == 1 && (a.digits == 4 || w.monthFirst && w.hyphen):
		return w.on(a, named, first, ToMonth)
	case w.month != 0:
	case w.count == 3 && (a.digits == 4 || order == YMD):
		return w.on(a, b, c, ToDay)
	case w.count == 3 && order == MDY:
		return w.on(c, a, b, ToDay)
	case w.count == 3:
		return w.on(c, b, a, ToDay)
	case w.count == 2 && a.digits == 4:
		return w.on(a, b, first, ToMonth)
	case w.count == 2 && b.digits == 4:
		return w.on(b, a, first, ToMonth)
	case w.count == 1:
		return w.compact(a)
	}
	return Stamp{}, ErrNoDate
}

// compact reads a date without separators, from yyyy to yyyymmddhhmmss.
func (w written) compact(n number) (Stamp, error) {
	if n.digits < 4 || n.digits%2 != 0 || n.digits > maxDigits || n.digits > 8 && w.hasClock {
		return Stamp{}, ErrNoDate
	}
	parts := [5]int64{1, 1} // month, day, hour, minute, second
	count := (n.digits - 4) / 2
	for i := count - 1; i >= 0; i-- {
		parts[i], n.value = n.value%100, n.value/100
	}
	if count > 2 {
		w.hasClock, w.clock = true, parts[2]*Hour+parts[3]*Minute+parts[4]*Second
		if w.clock > Day || parts[3] > 59 || parts[4] > 59 {
			return Stamp{}, ErrNoSuchTime
		}
	}
	return w.on(number{n.value, 4}, number{parts[0], 2}, number{parts[1], 2}, Detail(min(count, 2)))
}

func (w *written) on(year, month, day number, detail Detail) (Stamp, error) {
	if year.digits != 2 && year.digits != 4 || month.digits > 2 || day.digits > 2 || w.hasClock && detail != ToDay {
		return Stamp{}, ErrNoDate
	}
	stamp := Stamp{Detail: detail, ShortYear: year.digits == 2}
	if stamp.ShortYear {
		year.value = 1900 + CenturyPivot + (year.value+100-CenturyPivot)%100
	}
	date := time.Date(int(year.value), time.Month(month.value), int(day.value), 0, 0, 0, 0, time.UTC)
	if year.value < 1 || month.value < 1 || month.value > 12 || date.Day() != int(day.value) {
		return Stamp{}, ErrNoSuchDay
	}
	if w.hasClock {
		stamp.Detail = ToClock
	}
	stamp.Millis = date.UnixMilli() + w.clock - w.offset
	return stamp, nil
}

// FromSerial reads a spreadsheet's count of days, which starts in 1900 or, in some workbooks, in 1904.
func FromSerial(days float64, from1904 bool) (Stamp, error) {
	const daysTo1970, daysTo1904, daysTo10000, falseLeapDay = 25569, 1462, 2958466, 60
	switch {
	case from1904 && days >= 0:
		days += daysTo1904
	case math.Floor(days) == falseLeapDay || days < 1: // Excel counts 29 February 1900
		return Stamp{}, ErrNoSuchDay
	case days < falseLeapDay:
		days++
	}
	if !(days < daysTo10000) {
		return Stamp{}, ErrNoSuchDay
	}
	// A serial is often cut to five decimals or to a float's digits, so it is good to the second only.
	stamp := Stamp{Millis: int64(math.Round((days-daysTo1970)*float64(Day/Second))) * Second, Detail: ToDay}
	if stamp.Millis%Day != 0 {
		stamp.Detail = ToClock
	}
	return stamp, nil
}

// Format writes an instant in ISO 8601, as coarsely as detail allows without changing it.
func Format(millis int64, detail Detail) string {
	t := time.UnixMilli(millis).UTC()
	switch {
	case detail == ToClock || millis%Day != 0:
		return t.Format("2006-01-02T15:04:05.999Z")
	case detail == ToDay || t.Day() != 1:
		return t.Format(time.DateOnly)
	case detail == ToMonth || t.Month() != time.January:
		return t.Format("2006-01")
	}
	return t.Format("2006")
}

// MonthStart is the first instant of a month that counts from January of the year 0.
func MonthStart(month int) int64 {
	return time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC).UnixMilli()
}
