package config

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/krigo/krigo/model"
)

// Table writes m as a [model] table to paste into a job, with the unit of every parameter in a comment.
// Value names the variable and distance the unit of distance, such as "pm10" and "metres"; either may be empty.
func (m Model) Table(value, distance string) string {
	value = strings.Join(strings.Fields(cmp.Or(value, "value")), " ")
	switch m.Transform {
	case "log", "sqrt":
		value = m.Transform + " " + value
	case "normal-score":
		value = "normal score"
	}
	variance := "(" + value + ")^2"
	distance, duration := cmp.Or(distance, "coordinate units"), cmp.Or(m.TimeUnit, "time units")
	units := map[string]string{
		"k1": "1 / " + variance, "k2": "no unit", "k3": "no unit", "noise": variance, "extra_variance": variance, "variance_scale": "no unit",
		"time_scale": distance + " per " + strings.TrimSuffix(duration, "s"),
	}
	sills := variance
	if m.Type == model.Separable {
		units["k1"], sills = "k1 times both sills is in "+variance, "factors of that product"
	}
	units["space"] = structureUnits(m.Space, sills, distance)
	units["time"] = structureUnits(m.Time, sills, duration)
	units["joint"] = structureUnits(m.Joint, sills, distance)

	table := "[model]\n"
	for _, f := range fieldsOf(reflect.ValueOf(m)) {
		if !given(f.value) {
			continue
		}
		entry := encoder{}.entry(f)
		switch unit := units[f.key]; {
		case unit == "":
			table += entry + "\n"
		case f.value.Kind() == reflect.Slice:
			table += "# " + unit + "\n" + entry + "\n"
		default:
			table += entry + "  # " + unit + "\n"
		}
	}
	return table
}

func structureUnits(structures []Structure, sills, ranges string) string {
	units := "nugget and psill: " + sills + "; range: " + ranges
	add := func(text string, has func(Structure) bool) {
		if slices.ContainsFunc(structures, has) {
			units += "; " + text
		}
	}
	add("smoothness: no unit", func(s Structure) bool { return s.Smoothness != 0 })
	add("exponent: no unit", func(s Structure) bool { return s.Exponent != 0 })
	add("angle: degrees clockwise from north; ratio: short over long range", func(s Structure) bool { return s.Ratio != 0 })
	add("dip and roll: degrees", func(s Structure) bool { return s.Dip != nil || s.Roll != nil })
	add("vertical_ratio: the third axis's range over the long one", func(s Structure) bool { return s.VerticalRatio != 0 })
	return units
}
