package input

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

var errNotPlain = errors.New(`is no plain number, as the data's times are; write all times alike, ` +
	`or set data.date_order = "excel" if the data's are a spreadsheet's days`)

// Clock relates the numbers that stand for times to dates. Dates count in the time unit from the data's first;
// plain numbers stay as they are. One instant always gives the same number, bit for bit.
type Clock struct {
	job     *config.Job
	written timeColumn // without its values
	unit    unit
	origin  int64
	months  *monthScale // for months and years
}

// NewClock makes the clock of data in memory, and checks the job's keys with ValidateFor.
// Instants are the data's dates, or nil if its times are plain numbers.
func NewClock(job *config.Job, instants []time.Time, notes *table.Notes) (*Clock, error) {
	millis := make([]float64, len(instants))
	for i, instant := range instants {
		millis[i] = float64(millisOf(instant))
	}
	column := datedColumn(millis)
	column.dated = instants != nil
	return newClock(job, *column, notes)
}

func millisOf(instant time.Time) int64 { return instant.Round(time.Millisecond).UnixMilli() }

func newClock(job *config.Job, column timeColumn, notes *table.Notes) (*Clock, error) {
	if err := job.ValidateFor(true); err != nil {
		return nil, err
	}
	c := &Clock{job: job, written: column, unit: unitNamed(job.Model.TimeUnit)}
	c.written.values = nil
	if !column.dated {
		if c.unit.name != "" {
			notes.Noticef("the times are plain numbers, so model.time_unit only names their unit: %s", c.unit.name)
		}
		return c, nil
	}
	var instants []int64
	for _, value := range column.values {
		if !math.IsNaN(value) {
			instants = append(instants, int64(value))
		}
	}
	slices.Sort(instants)
	instants = slices.Compact(instants)
	if len(instants) == 0 {
		return nil, job.Errorf("data.time", "no times; give each observation one")
	}
	if !slices.ContainsFunc(instants, func(millis int64) bool { return millis%dates.Day != 0 }) {
		c.written.detail = min(c.written.detail, dates.ToDay)
	}
	c.origin = instants[0]
	months := newMonthScale(instants)
	if c.unit.name == "" {
		var err error
		if c.unit, err = chooseUnit(job, instants, months, notes); err != nil {
			return nil, err
		}
	}
	if c.unit.months > 0 {
		c.months = months
	}
	return c, nil
}

// Dated reports whether the times are dates, and not plain numbers.
func (c *Clock) Dated() bool { return c.written.dated }

// Unit is the value for model.time_unit, such as "days". It may be empty for plain numbers.
func (c *Clock) Unit() string { return c.unit.name }

// At is the number of an instant. The clock must be dated.
func (c *Clock) At(instant time.Time) float64 { return c.number(float64(millisOf(instant))) }

// number converts a value of a timeColumn.
func (c *Clock) number(value float64) float64 {
	switch {
	case !c.Dated() || math.IsNaN(value):
		return value
	case c.months != nil:
		return c.months.number(int64(value)) / c.unit.months
	}
	return float64(int64(value)-c.origin) / float64(c.unit.millis)
}

// convert replaces values of a timeColumn by their numbers.
func (c *Clock) convert(values []float64) {
	lastValue, lastNumber := math.NaN(), math.NaN()
	for i := 0; i < len(values) && c.Dated(); i++ {
		if values[i] != lastValue {
			lastValue, lastNumber = values[i], c.number(values[i])
		}
		values[i] = lastNumber
	}
}

func (c *Clock) millis(t float64) int64 {
	if c.months != nil {
		return c.months.millis(t * c.unit.months)
	}
	return c.origin + int64(math.Round(t*float64(c.unit.millis)))
}

// Instant is the date of a time, in UTC. It is the zero Time for plain numbers.
func (c *Clock) Instant(t float64) time.Time {
	if !c.Dated() {
		return time.Time{}
	}
	return time.UnixMilli(c.millis(t)).UTC()
}

// Label writes a time so that Parse reads it back.
func (c *Clock) Label(t float64) string {
	if !c.Dated() {
		return strconv.FormatFloat(t, 'f', -1, 64)
	}
	return dates.Format(c.millis(t), c.written.detail)
}

// Parse reads one time. Its error reads on from the quoted text, and ends with the cure.
func (c *Clock) Parse(text string) (float64, error) {
	number, err := strconv.ParseFloat(text, 64)
	isNumber := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	switch {
	case !c.Dated() && isNumber:
		return number, nil
	case !c.Dated():
		return 0, errNotPlain
	}
	stamp, err := parseDate(text, c.written.order)
	if err != nil && isNumber && c.written.serial {
		if serial, serialErr := dates.FromSerial(number, false); serialErr == nil {
			stamp, err = serial, nil
		}
	}
	if err != nil {
		return 0, err
	}
	return c.number(float64(c.meant(stamp))), nil
}

// meant is the instant of a date. In a monthly or yearly series, a month or a year means the series' own day in it.
func (c *Clock) meant(stamp dates.Stamp) int64 {
	if c.months == nil || stamp.Detail > dates.ToMonth {
		return stamp.Millis
	}
	return c.months.within(stamp)
}
