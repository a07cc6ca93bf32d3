package vector

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/krigo/krigo/internal/read/dates"
)

var timeUnits = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(\w+?)s? +since +(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? *` +
		`(?:Z|UTC|GMT)? *(?:([+-]?)(\d\d?):?(\d\d)?)?$`)
})

// timeAxis counts some unit from a date in some calendar (CF conventions, section 4.4).
type timeAxis struct {
	year, month, day int
	clock            float64 // of the origin, in milliseconds after that day's start in UTC
	millis, months   float64 // in a unit; one of them is 0
	monthDays        []int   // of a model's calendar, all of whose years are alike; nil for the real one
	precision        float64 // in milliseconds
}

var (
	commonYear = []int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
	leapYear   = []int{31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
	calendars  = map[string][]int{
		"": nil, "standard": nil, "gregorian": nil, "proleptic_gregorian": nil,
		"noleap": commonYear, "365_day": commonYear, "all_leap": leapYear, "366_day": leapYear, "360_day": slices.Repeat([]int{30}, 12),
	}
)

// timeAxisOf reads units such as "hours since 1970-1-1 00:00 -6:00".
func timeAxisOf(v *variable) (axis timeAxis, ok bool) {
	match := timeUnits().FindStringSubmatch(v.text("units"))
	calendar := strings.ToLower(v.text("calendar"))
	if axis.monthDays, ok = calendars[calendar]; match == nil || !ok {
		return axis, false
	}
	const second, minute, hour, day = float64(dates.Second), float64(dates.Minute), float64(dates.Hour), float64(dates.Day)
	axis.millis = map[string]float64{
		"day": day, "d": day, "hour": hour, "hr": hour, "h": hour, "minute": minute, "min": minute, "second": second, "sec": second, "s": second,
		"millisecond": 1, "microsecond": 1e-3, "nanosecond": 1e-6,
	}[strings.ToLower(match[1])]
	axis.months = map[string]float64{"month": 1, "year": 12}[strings.ToLower(match[1])]
	part := func(i int) float64 {
		number, _ := strconv.ParseFloat(match[i], 64) // 0 where it is left out
		return number
	}
	axis.year, axis.month, axis.day = int(part(2)), int(part(3)), int(part(4))
	isJulian := calendar != "proleptic_gregorian" && axis.monthDays == nil && slices.Compare([]int{axis.year, axis.month, axis.day}, []int{1582, 10, 15}) < 0
	if year := axis.year; isJulian && axis.millis > 0 {
		if axis.month <= 2 {
			year--
		}
		axis.day += year/100 - year/400 - 2
	}
	zone := part(9)*hour + part(10)*minute
	if match[8] == "-" {
		zone = -zone
	}
	axis.clock, axis.precision = part(5)*hour+part(6)*minute+part(7)*second-zone, 1
	if v.kind == floatType {
		axis.precision = second
	}
	return axis, axis.millis+axis.months > 0 && axis.month >= 1 && axis.month <= 12
}

// cell gives a number for a count that has no date in the real calendar, such as 30 February.
func (a timeAxis) cell(count float64) Cell {
	const farthest = 1e15 // milliseconds: some 30,000 years
	const day = float64(dates.Day)
	if math.IsNaN(count) || count == math.MinInt64 { // NumPy's "not a time"
		return Cell{}
	}
	if !(math.Abs(count*(a.millis+31*day*a.months)) < farthest) {
		return NumberCell(count)
	}
	wholeMonths := math.Floor(count * a.months)
	month := 12*a.year + a.month - 1 + int(wholeMonths)
	intoMonth := float64(a.day-1)*day + a.clock + count*a.millis
	if a.months > 0 {
		intoMonth += (count*a.months - wholeMonths) * a.lengthOf(month)
	}
	intoMonth = math.Round(intoMonth/a.precision) * a.precision
	if a.monthDays != nil {
		yearLength := 0.0
		for each := range 12 {
			yearLength += a.lengthOf(each)
		}
		years := math.Floor(intoMonth / yearLength)
		month, intoMonth = month+12*int(years), intoMonth-years*yearLength
		for ; intoMonth >= a.lengthOf(month); month++ {
			intoMonth -= a.lengthOf(month)
		}
		if dates.MonthStart(month)+int64(intoMonth) >= dates.MonthStart(month+1) {
			return NumberCell(count)
		}
	}
	return instantCell(dates.MonthStart(month) + int64(intoMonth))
}

// lengthOf gives a month's milliseconds.
func (a timeAxis) lengthOf(month int) float64 {
	if a.monthDays == nil {
		return float64(dates.MonthStart(month+1) - dates.MonthStart(month))
	}
	return float64(int64(a.monthDays[(month%12+12)%12]) * dates.Day)
}

// datesAll reports whether every time of a variable in a model's calendar has a date.
func (d *dataset) datesAll(v *variable, axis timeAxis) bool {
	stored := packingOf(v)
	for i := 0; axis.monthDays != nil && i < int(d.rows(v.dimensions)); i++ {
		at, rest := 0, i
		for position, id := range slices.Backward(v.dimensions) {
			at, rest = at+rest%d.dimensions[id].length*v.strides[position], rest/d.dimensions[id].length
		}
		if axis.cell(stored.value(v.data[at:])).Type == Number {
			return false
		}
	}
	return true
}
