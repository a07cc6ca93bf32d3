package config

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// TOML writes the job as a file that loads back equal. Its paths are made relative to folder, where the file
// is to be saved; with an empty folder they stay as they are.
func (j *Job) TOML(folder string) string {
	e := encoder{folder}
	var blocks []string
	job := reflect.ValueOf(j).Elem()
	if top := e.entries(job, false); len(top) > 0 {
		blocks = append(blocks, strings.Join(top, "\n")+"\n")
	}
	addTable := func(name string, table reflect.Value) {
		if entries := e.entries(table, true); len(entries) > 0 {
			blocks = append(blocks, "["+name+"]\n"+strings.Join(entries, "\n")+"\n")
		}
	}
	for _, f := range fieldsOf(job) {
		if f.key == "models" {
			for _, name := range slices.Sorted(maps.Keys(j.Models)) {
				addTable("models."+keyText(name), reflect.ValueOf(j.Models[name]))
			}
		} else if f.value.Kind() == reflect.Struct {
			addTable(f.key, f.value)
		}
	}
	return strings.Join(blocks, "\n")
}

type encoder struct{ folder string }

// given reports whether a field holds a key that is not left out.
func given(value reflect.Value) bool {
	switch value.Kind() {
	case reflect.Slice, reflect.Map:
		return value.Len() > 0
	case reflect.Struct:
		if list, ok := value.Interface().(interface{ IsZero() bool }); ok {
			return !list.IsZero()
		}
	}
	return !value.IsZero()
}

func (e encoder) entries(table reflect.Value, withTables bool) []string {
	var entries []string
	for _, f := range fieldsOf(table) {
		if data, ok := table.Interface().(Data); ok && f.key == "file" && len(data.MoreFiles) > 0 {
			f.value = reflect.ValueOf(append([]string{data.File}, data.MoreFiles...))
		}
		if output, ok := table.Interface().(Output); ok && e.secondForm(&output, f.key) != "" {
			entries = append(entries, f.key+" = "+e.secondForm(&output, f.key))
			continue
		}
		isTable := f.value.Kind() == reflect.Struct || f.value.Kind() == reflect.Map
		if given(f.value) && (withTables || !isTable) {
			entries = append(entries, e.entry(f))
		}
	}
	return entries
}

func (e encoder) entry(f field) string { return f.key + " = " + e.value(f.value, f.tag) }

func (e encoder) value(value reflect.Value, options tag) string {
	switch special := value.Interface().(type) {
	case Count:
		if special == All {
			return `"all"`
		}
	case Row:
		if special == NoHeader {
			return `"none"`
		}
	case Times:
		if len(special.At) > 0 {
			return e.value(reflect.ValueOf(special.At), tag{numbers: true})
		}
	case Levels:
		if len(special.At) > 0 {
			return e.value(reflect.ValueOf(special.At), tag{})
		}
	case Condition:
		if len(special.OneOf) > 0 {
			return e.value(reflect.ValueOf(special.OneOf), tag{one: true})
		}
	}
	switch value.Kind() {
	case reflect.Map:
		var entries []string
		for name, entry := range value.Seq2() {
			entries = append(entries, quote(name.String())+" = "+e.value(entry, options))
		}
		slices.Sort(entries)
		return inline(entries)
	case reflect.Struct:
		return inline(e.entries(value, true))
	case reflect.Slice:
		return e.list(value, options)
	case reflect.Pointer:
		return e.value(value.Elem(), options)
	case reflect.Float64:
		return numberText(value.Float())
	case reflect.String:
		return e.text(value.String(), options)
	default:
		return fmt.Sprint(value.Interface())
	}
}

func inline(entries []string) string { return "{ " + strings.Join(entries, ", ") + " }" }

func (e encoder) list(list reflect.Value, options tag) string {
	entries := make([]string, list.Len())
	for i := range entries {
		entries[i] = e.value(list.Index(i), options)
	}
	switch {
	case options.one && len(entries) == 1:
		return entries[0]
	case list.Type().Elem().Kind() == reflect.Struct:
		return "[\n  " + strings.Join(entries, ",\n  ") + ",\n]"
	}
	return "[" + strings.Join(entries, ", ") + "]"
}

func (e encoder) text(text string, options tag) string {
	if options.path {
		text = relativeTo(e.folder, text)
	}
	if n, err := strconv.ParseInt(text, 10, 64); options.numbers && err == nil && strconv.FormatInt(n, 10) == text {
		return text
	}
	return quote(text)
}

// numberText is the shortest TOML that reads back the same, without an exponent where people would use none.
func numberText(x float64) string {
	if size := math.Abs(x); size == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.ToLower(strconv.FormatFloat(x, 'e', -1, 64))
}

// keyText quotes a name only where TOML needs that.
func keyText(name string) string {
	if name != "" && strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789_-") == "" {
		return name
	}
	return quote(name)
}

// quote uses only the escapes that literalPaths leaves alone.
func quote(text string) string {
	quoted := []byte{'"'}
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			quoted = append(quoted, '\\', byte(c))
		case unicode.IsControl(c):
			quoted = fmt.Appendf(quoted, `\u%04X`, c)
		default:
			quoted = append(quoted, string(c)...)
		}
	}
	return string(append(quoted, '"'))
}
