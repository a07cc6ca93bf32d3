package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/base/spelling"
)

// decoder fills a job from the values that the TOML parser gives.
type decoder struct {
	job    *Job
	folder string // that paths are relative to
}

// word is the unquoted value of an override, which the key's type gives a meaning.
type word string

func (d *decoder) table(key string, into reflect.Value, value any) error {
	entries, ok := value.(map[string]any)
	if !ok {
		return d.mismatch(key, value, "a table such as { "+fieldsOf(into)[0].key+" = ... }")
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		f, known := fieldNamed(into, name)
		if !known {
			return d.unknown(key, into, name)
		}
		if err := d.decode(join(key, name), f.value, f.tag, entries[name]); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) unknown(key string, table reflect.Value, name string) error {
	shown := name
	if quoted := spelling.Quote(name); quoted != `"`+name+`"` || name == "" {
		shown = quoted
	}
	return d.job.Errorf(join(key, shown), "unknown key; %s", cureForUnknown(table, name))
}

func (d *decoder) decode(key string, into reflect.Value, options tag, value any) error {
	switch target := into.Addr().Interface().(type) {
	case *Count:
		if text, _ := textOf(value); strings.EqualFold(text, "all") {
			*target = All
			return nil
		}
		return d.whole(key, into, 1, value, `a whole number above 0, or "all"`)
	case *Row:
		if saysNone(value) {
			*target = NoHeader
			return nil
		}
		return d.whole(key, into, 1, value, `a line number, or "none"`)
	case *Times, *Levels, *Condition: // a list, which is the first field, and a range each replace the other
		list := into.Field(0)
		if _, isRange := value.(map[string]any); !isRange {
			into.SetZero()
			return d.list(key, list, tag{numbers: true}, value)
		}
		list.SetZero()
	case *string:
		if key == "data.file" {
			return d.dataFiles(value)
		}
	case *[]float64:
		if _, isTable := value.(map[string]any); isTable && key == "output.exceeds" {
			byLayer, _ := d.job.secondForm(key)
			return d.dictionary(key, byLayer, options, value)
		}
		if key == "output.bounds" {
			return d.bounds(value)
		}
	case *[]string:
		if key == "data.time" && saysNone(value) {
			*target = []string{NoTime}
			return nil
		}
	}
	switch into.Kind() {
	case reflect.Struct:
		return d.table(key, into, value)
	case reflect.Slice:
		return d.list(key, into, options, value)
	case reflect.Map:
		return d.dictionary(key, into, options, value)
	case reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return d.decode(key, into.Elem(), tag{zero: true}, value)
	case reflect.Int:
		if options.zero {
			return d.whole(key, into, 0, value, "a whole number")
		}
		return d.whole(key, into, 1, value, "a whole number above 0")
	case reflect.Float64:
		return d.real(key, into, options, value)
	case reflect.Bool:
		text := fmt.Sprint(value)
		if text != "true" && text != "false" {
			return d.mismatch(key, value, "true or false")
		}
		into.SetBool(text == "true")
		return nil
	default:
		return d.text(key, into, options, value)
	}
}

// dataFiles takes one file, or a list of those that a table lies in.
func (d *decoder) dataFiles(value any) error {
	data := &d.job.Data
	data.MoreFiles = nil
	if _, several := value.([]any); !several {
		return d.text("data.file", reflect.ValueOf(&data.File).Elem(), tag{path: true}, value)
	}
	var files []string
	if err := d.list("data.file", reflect.ValueOf(&files).Elem(), tag{path: true}, value); err != nil {
		return err
	}
	data.File, data.MoreFiles = files[0], files[1:]
	return nil
}

func saysNone(value any) bool {
	return slices.Contains([]string{"none", "false", "", "[]"}, fmt.Sprint(value))
}

func (d *decoder) list(key string, into reflect.Value, options tag, value any) error {
	var entries []any
	switch value := value.(type) {
	case []any:
		entries = value
	case []map[string]any:
		for _, entry := range value {
			entries = append(entries, entry)
		}
	case word:
		for entry := range strings.SplitSeq(strings.Trim(string(value), "[]"), ",") {
			entries = append(entries, word(strings.TrimSpace(entry)))
		}
	default:
		entries = []any{value}
	}
	if entry := map[string]string{"target.times": "time", "target.levels": "level", "data.file": "file"}[key]; len(entries) == 0 && entry != "" {
		return d.job.Errorf(key, "the list is empty; give a %s, or remove the key", entry)
	}
	into.SetZero()
	options.zero = true
	for i, entry := range entries {
		into.Set(reflect.Append(into, reflect.Zero(into.Type().Elem())))
		entryKey := key
		if into.Type().Elem().Kind() == reflect.Struct {
			entryKey = indexed(key, i, len(entries))
		}
		if err := d.decode(entryKey, into.Index(i), options, entry); err != nil {
			return err
		}
	}
	return nil
}

// indexed names one of several structures, counting from 1.
func indexed(key string, i, count int) string {
	if count == 1 {
		return key
	}
	return fmt.Sprintf("%s[%d]", key, i+1)
}

func (d *decoder) dictionary(key string, into reflect.Value, options tag, value any) error {
	entries, ok := value.(map[string]any)
	if !ok {
		example := map[string]string{"data.where": `{ parameter = "pm25" }`, "models": "[models.zinc]"}[key]
		return d.mismatch(key, value, "a table such as "+cmp.Or(example, `{ altitude = "dem.tif" }`))
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		entry := reflect.New(into.Type().Elem()).Elem()
		if err := d.decode(join(key, name), entry, options, entries[name]); err != nil {
			return err
		}
		if into.IsNil() {
			into.Set(reflect.MakeMap(into.Type()))
		}
		into.SetMapIndex(reflect.ValueOf(name), entry)
	}
	return nil
}

func (d *decoder) whole(key string, into reflect.Value, least float64, value any, want string) error {
	number, ok := numberOf(value)
	if !ok || number < least || number != math.Trunc(number) {
		return d.mismatch(key, value, want)
	}
	if number > math.MaxInt32 {
		return d.mismatch(key, value, fmt.Sprint("at most ", math.MaxInt32))
	}
	into.SetInt(int64(number))
	return nil
}

func (d *decoder) real(key string, into reflect.Value, options tag, value any) error {
	number, ok := numberOf(value)
	switch {
	case !ok || math.IsNaN(number):
		return d.mismatch(key, value, "a number, without quotes or unit")
	case number == 0 && !options.zero: // it would pass for a key that is left out
		return d.mismatch(key, value, "a number above 0, or leave the key out")
	}
	into.SetFloat(number)
	return nil
}

func (d *decoder) text(key string, into reflect.Value, options tag, value any) error {
	text, ok := textOf(value)
	switch value := value.(type) {
	case int64: // a column of a file without a header, or an EPSG code
		text, ok = strconv.FormatInt(value, 10), !options.path
	case float64:
		text, ok = strconv.FormatFloat(value, 'f', -1, 64), options.numbers
	case bool:
		text, ok = strconv.FormatBool(value), within(key, "data.where")
	case time.Time:
		text, ok = dateText(value), options.numbers
	}
	if !ok {
		return d.mismatch(key, value, `text in "quotes"`)
	}
	if options.path {
		text = resolve(d.folder, text)
	}
	into.SetString(text)
	return nil
}

// dateText writes an unquoted date as it was typed. The parser lends the machine's zone to those that have none.
func dateText(t time.Time) string {
	switch t.Location().String() {
	case "date-local":
		return t.Format(time.DateOnly)
	case "time-local":
		return t.Format(time.TimeOnly)
	case "datetime-local":
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	return t.Format(time.RFC3339Nano)
}

func textOf(value any) (string, bool) {
	if bare, ok := value.(word); ok {
		return string(bare), true
	}
	text, ok := value.(string)
	return text, ok
}

func numberOf(value any) (float64, bool) {
	switch value := value.(type) {
	case int64:
		return float64(value), true
	case float64:
		return value, true
	case word:
		number, err := strconv.ParseFloat(strings.ReplaceAll(string(value), "_", ""), 64)
		return number, err == nil
	}
	return 0, false
}

func (d *decoder) mismatch(key string, value any, want string) error {
	shown := fmt.Sprint(value)
	switch value := value.(type) {
	case string, word:
		shown = spelling.Quote(shown)
	case map[string]any:
		shown = "a table"
	case []any, []map[string]any:
		shown = "a list"
	case time.Time:
		shown = dateText(value)
	}
	return d.job.Errorf(key, "%s does not fit here; give %s", shown, want)
}
