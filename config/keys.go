package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// field is a struct field with its toml tag.
type field struct {
	key   string
	value reflect.Value
	tag
}

// tag holds the options after the key in a toml tag.
type tag struct {
	path    bool // relative to the job file
	one     bool // a list that is written without brackets when it has one entry
	numbers bool // text that may be written as a number or a date
	zero    bool // 0 may be given, and means the same as leaving the key out
}

func fieldAt(table reflect.Value, i int) field {
	parts := strings.Split(table.Type().Field(i).Tag.Get("toml"), ",")
	has := func(option string) bool { return slices.Contains(parts[1:], option) }
	return field{parts[0], table.Field(i), tag{has("path"), has("one"), has("numbers"), has("zero")}}
}

func fieldsOf(table reflect.Value) []field {
	var fields []field
	for i := range table.NumField() {
		if f := fieldAt(table, i); f.key != "" && f.key != "-" {
			fields = append(fields, f)
		}
	}
	return fields
}

func fieldNamed(table reflect.Value, key string) (field, bool) {
	for i := range table.NumField() {
		if name, _, _ := strings.Cut(table.Type().Field(i).Tag.Get("toml"), ","); name == key && name != "" && name != "-" {
			return fieldAt(table, i), true
		}
	}
	return field{}, false
}

// at is the field of a known key that is not within a list.
func (j *Job) at(key string) reflect.Value {
	value := reflect.ValueOf(j).Elem()
	for name := range strings.SplitSeq(key, ".") {
		f, _ := fieldNamed(value, name)
		value = f.value
	}
	return value
}

func (j *Job) has(key string) bool {
	form, exists := j.secondForm(key)
	return given(j.at(key)) || exists && given(form)
}

func join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}

// keysUnder lists the dotted keys in a type, outer ones first.
func keysUnder(prefix string, t reflect.Type) []string {
	if t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	var keys, inner []string
	for _, f := range fieldsOf(reflect.New(t).Elem()) {
		keys = append(keys, join(prefix, f.key))
		inner = append(inner, keysUnder(join(prefix, f.key), f.value.Type())...)
	}
	return append(keys, inner...)
}

func allKeys() []string { return keysUnder("", reflect.TypeFor[Job]()) }

func isKey(key string) bool {
	key, _, _ = strings.Cut(key, "[")
	return slices.Contains(allKeys(), key)
}

// cureForUnknown suggests what a key that a table lacks may stand for.
func cureForUnknown(table reflect.Value, key string) string {
	var siblings []string
	for _, f := range fieldsOf(table) {
		siblings = append(siblings, f.key)
	}
	// Words of gstat, PyKrige and common usage, which no edit distance would find.
	synonyms := map[string]string{
		"sill": "psill", "kappa": "smoothness", "nu": "smoothness", "model": "shape", "type": "shape",
		"nmax": "stations", "nmin": "min", "maxdist": "max_distance", "radius": "max_distance", "idp": "power",
		"resolution": "cell", "bbox": "extent", "epsg": "crs", "separator": "delimiter", "sep": "delimiter",
		"lon": "x", "lat": "y", "date": "time", "path": "file", "grid": "target", "variogram": "model",
	}
	if meant := synonyms[key]; slices.Contains(siblings, meant) {
		return "did you mean " + meant + "?"
	}
	if meant, found := spelling.Nearest(key, siblings); found {
		return "did you mean " + meant + "?"
	}
	var elsewhere []string
	for _, known := range allKeys() {
		if known == key {
			return "move it to the top of the job, above every table"
		}
		if strings.HasSuffix(known, "."+key) {
			elsewhere = append(elsewhere, known)
		}
	}
	if len(elsewhere) > 0 {
		return "did you mean " + spelling.Or(elsewhere) + "?"
	}
	return "use " + spelling.Or(siblings)
}
