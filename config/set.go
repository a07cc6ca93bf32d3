package config

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// Set applies overrides of the form KEY=VALUE, in order. VALUE is TOML, except that text needs no quotes and
// a list no brackets; an empty VALUE removes the key. Paths are relative to the working folder.
// One of several structures is named by its number, as in model.space[2].range. A change of method removes
// the keys that only the other method used; see [Job.SetAside]. Set does not validate.
func (j *Job) Set(overrides ...string) error {
	method := cmp.Or(j.Method, "kriging")
	for _, override := range overrides {
		key, text, found := strings.Cut(override, "=")
		key = strings.TrimSpace(key)
		if !found || key == "" {
			return fault.Inputf("--set %s: not KEY=VALUE; write it as in --set neighbours.times=3", spelling.Quote(override))
		}
		// Copies of a job share their source, so it is replaced and never changed.
		var from source
		if j.source != nil {
			from = *j.source
		}
		from.overridden = append(slices.Clip(from.overridden), key)
		j.source = &from
		d := decoder{job: j}
		if err := d.override("", reflect.ValueOf(j).Elem(), key, overrideValue(text)); err != nil {
			return err
		}
	}
	if cmp.Or(j.Method, "kriging") != method {
		j.setAsideForeignKeys()
	}
	return nil
}

// overrideValue returns nil for a removal.
func overrideValue(text string) any {
	if text == "" {
		return nil
	}
	text = cmp.Or(strings.TrimSpace(text), text) // a blank may be a delimiter
	if strings.ContainsAny(text[:1], `"'[{`) {
		line := source{text: literalPaths("value = " + text)}
		if tree, err := line.parse(); err == nil && len(tree) == 1 {
			return tree["value"]
		}
	}
	return word(text)
}

// override sets the dotted key rest within table, whose own key is parent.
func (d *decoder) override(parent string, table reflect.Value, rest string, value any) error {
	step, rest, nested := strings.Cut(rest, ".")
	name, index, hasIndex := strings.Cut(strings.TrimSuffix(step, "]"), "[")
	f, known := fieldNamed(table, name)
	if !known {
		return d.unknown(parent, table, name)
	}
	key, into := join(parent, step), f.value
	d.job.clearSecondForm(key)
	if key == "data.file" {
		d.job.Data.MoreFiles = nil
	}
	if structures, ok := into.Interface().([]Structure); ok && (nested || hasIndex) {
		structures = slices.Clone(structures)
		if len(structures) == 0 {
			structures = []Structure{{}}
		}
		number, _ := strconv.Atoi(index)
		if !hasIndex && len(structures) == 1 {
			number = 1
		}
		if number < 1 || number > len(structures) {
			return d.job.Errorf(key, "the job has %s here; name one as in %s[1].range",
				spelling.Count(len(structures), "structure"), join(parent, name))
		}
		into.Set(reflect.ValueOf(structures))
		into = into.Index(number - 1)
	} else if hasIndex {
		return d.job.Errorf(key, "only structures have numbers; set the whole of %s", join(parent, name))
	}
	switch {
	case !nested && value == nil:
		into.SetZero()
		return nil
	case !nested:
		into.SetZero()
		return d.decode(key, into, f.tag, value)
	case into.Kind() == reflect.Struct:
		return d.override(key, into, rest, value)
	}
	if into.Kind() != reflect.Map {
		return d.job.Errorf(join(key, rest), "%s holds no keys; set it as a whole", key)
	}
	return d.overrideEntry(key, f, rest, value)
}

// overrideEntry sets an entry of a table whose keys are names, or a key within that entry.
func (d *decoder) overrideEntry(key string, table field, rest string, value any) error {
	entries := reflect.MakeMap(table.value.Type()) // copies of the job share the old one
	for name, entry := range table.value.Seq2() {
		entries.SetMapIndex(name, entry)
	}
	table.value.Set(entries)
	entry := reflect.New(entries.Type().Elem()).Elem()
	name, inner, nested := strings.Cut(rest, ".")
	if nested && entry.Kind() == reflect.Struct && (key == "models" || inner == "min" || inner == "max") {
		if old := entries.MapIndex(reflect.ValueOf(name)); old.IsValid() {
			entry.Set(old)
		}
		err := d.override(join(key, name), entry, inner, value)
		entries.SetMapIndex(reflect.ValueOf(name), entry)
		return err
	}
	if value == nil {
		entries.SetMapIndex(reflect.ValueOf(rest), reflect.Value{})
		return nil
	}
	return d.dictionary(key, entries, table.tag, map[string]any{rest: value})
}
