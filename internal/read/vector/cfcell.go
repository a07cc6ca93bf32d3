package vector

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/krigo/krigo/internal/read/dates"
)

// packing turns stored numbers into values (CF conventions, sections 2.5.1 and 8.1).
type packing struct {
	kind          valueType
	turn          float64 // added to a negative number that is meant to have no sign
	missing       []float64
	low, high     float64
	scale, offset float64
}

// defaultFills stand where nothing was written. Bytes have none, since they need their whole range.
var defaultFills = map[valueType]float64{
	shortType: -32767, intType: -2147483647, floatType: float64(float32(9.9692099683868690e+36)), doubleType: 9.9692099683868690e+36,
	unsignedShortType: 65535, unsignedIntType: 4294967295, longType: -9223372036854775806, unsignedLongType: 18446744073709551614,
}

func packingOf(v *variable) packing {
	p := packing{kind: v.kind, low: math.Inf(-1), high: math.Inf(1), scale: v.decimal("scale_factor", 1), offset: v.decimal("add_offset", 0)}
	p.missing = v.numbers("_FillValue")
	if fill, found := defaultFills[v.kind]; found && p.missing == nil {
		p.missing = []float64{fill}
	}
	for _, code := range v.numbers("missing_value") {
		if v.kind == floatType { // it is often given in another precision than the data
			code = float64(float32(code))
		}
		p.missing = append(p.missing, code)
	}
	if strings.EqualFold(v.text("_Unsigned"), "true") && v.kind <= intType {
		p.turn = math.Ldexp(1, 8*v.kind.size())
	}
	// Bounds of another type than packed data may be meant for the unpacked values, and are better left aside.
	stored := func(name string) []float64 {
		if v.attributes[name].kind != v.kind && (p.scale != 1 || p.offset != 0) {
			return nil
		}
		return v.numbers(name)
	}
	if ends := stored("valid_range"); len(ends) == 2 {
		p.low, p.high = p.unsigned(ends[0]), p.unsigned(ends[1])
	}
	if low := stored("valid_min"); len(low) == 1 {
		p.low = p.unsigned(low[0])
	}
	if high := stored("valid_max"); len(high) == 1 {
		p.high = p.unsigned(high[0])
	}
	return p
}

// decimal is an attribute as its writer typed it: 0.1, and not the single-precision number nearest to that.
func (v *variable) decimal(name string, absent float64) float64 {
	numbers := v.numbers(name)
	switch {
	case len(numbers) == 0:
		return absent
	case v.attributes[name].kind == floatType:
		return withDigits(numbers[0], -1, 32)
	}
	return numbers[0]
}

func withDigits(value float64, digits, bits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, bits), 64)
	return rounded
}

func (p packing) unsigned(stored float64) float64 {
	if stored < 0 {
		return stored + p.turn
	}
	return stored
}

// value is NaN where there is none.
func (p packing) value(raw []byte) float64 {
	stored := p.kind.number(raw)
	if slices.Contains(p.missing, stored) {
		return math.NaN()
	}
	stored = p.unsigned(stored)
	switch {
	case stored < p.low || stored > p.high:
		return math.NaN()
	case p.scale == 1 && p.offset == 0:
		return stored
	}
	return withDigits(stored*p.scale+p.offset, 14, 64)
}

func (p packing) cell(raw []byte) Cell {
	if p.kind == floatType {
		return singleCell(p.value(raw))
	}
	return NumberCell(p.value(raw))
}

// timeAxis counts some unit from an instant.
type timeAxis struct{ origin, unit, precision float64 } // in milliseconds

var timeUnits = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(\w+?)s? +since +(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? *` +
		`(?:Z|UTC|GMT)? *(?:([+-]?)(\d\d?):?(\d\d)?)?$`)
})

// timeAxisOf reads units such as "hours since 1970-1-1 00:00 -6:00" (CF, section 4.4). It returns false for
// months and years, which have no fixed length, and for the calendars of models, which have other days than ours.
func timeAxisOf(v *variable) (axis timeAxis, ok bool) {
	match := timeUnits().FindStringSubmatch(v.text("units"))
	calendar := strings.ToLower(v.text("calendar"))
	if match == nil || !slices.Contains([]string{"", "standard", "gregorian", "proleptic_gregorian"}, calendar) {
		return axis, false
	}
	axis.unit, ok = map[string]float64{
		"day": float64(dates.Day), "d": float64(dates.Day), "hour": float64(dates.Hour), "hr": float64(dates.Hour), "h": float64(dates.Hour),
		"minute": float64(dates.Minute), "min": float64(dates.Minute), "second": float64(dates.Second), "sec": float64(dates.Second), "s": float64(dates.Second),
		"millisecond": 1, "microsecond": 1e-3, "nanosecond": 1e-6,
	}[strings.ToLower(match[1])]
	part := func(i int) float64 {
		number, _ := strconv.ParseFloat(match[i], 64) // 0 where it is left out
		return number
	}
	year, month := int(part(2)), int(part(3))
	day := time.Date(year, time.Month(month), int(part(4)), 0, 0, 0, 0, time.UTC)
	if calendar != "proleptic_gregorian" && day.Before(time.Date(1582, 10, 15, 0, 0, 0, 0, time.UTC)) { // then it is a Julian date
		if month <= 2 {
			year--
		}
		day = day.AddDate(0, 0, year/100-year/400-2)
	}
	zone := part(9)*float64(dates.Hour) + part(10)*float64(dates.Minute)
	if match[8] == "-" {
		zone = -zone
	}
	axis.origin = float64(day.UnixMilli()) + part(5)*float64(dates.Hour) + part(6)*float64(dates.Minute) + part(7)*float64(dates.Second) - zone
	axis.precision = 1
	if v.kind == floatType {
		axis.precision = float64(dates.Second)
	}
	return axis, ok
}

func (a timeAxis) cell(count float64) Cell {
	const farthest = 1e15 // milliseconds: some 30,000 years
	millis := math.Round((a.origin+count*a.unit)/a.precision) * a.precision
	if !(math.Abs(millis) < farthest) {
		return NumberCell(count)
	}
	return instantCell(int64(millis))
}
