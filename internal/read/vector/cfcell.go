package vector

import (
	"math"
	"slices"
	"strconv"
	"strings"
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
