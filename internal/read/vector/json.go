package vector

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/charset"
)

const deepestObject = 3 // within a record, or around the list of records

func (l *Layer) openJSON(text io.Reader, options Options) error {
	l.LacksDates = true
	document, err := l.load(text)
	if err != nil {
		return err
	}
	values, line, err := jsonValues(standardJSON(charset.ToUTF8(document)))
	if err != nil {
		return fault.Inputf("%s:%d: %w; correct the JSON, or export it again as GeoJSON", l.name, line, err)
	}
	var root geoObject
	_ = json.Unmarshal(values[0], &root) // what does not fit is no GeoJSON, or a feature that names its fault later
	switch {
	case len(values) > 1 || root.isFeature():
		err = l.refuseLayer(options)
	case root.Type == "FeatureCollection":
		return cmp.Or(l.refuseLayer(options), l.takeCRS(&root), l.readFeatures(root.Features))
	default:
		if values, err = l.recordsIn(values[0], options); err == nil {
			_ = json.Unmarshal(values[0], &root) // likewise
		}
	}
	if err != nil {
		return err
	}
	if root.isFeature() {
		return l.readFeatures(values)
	}
	l.Noun = "record"
	return l.gather(values, func(o *objects, record json.RawMessage) error { return o.addMembers("", record, deepestObject) })
}

// recordsIn finds the table in a document: a list of objects, maybe within others, or a form that data frames write.
func (l *Layer) recordsIn(document json.RawMessage, options Options) ([]json.RawMessage, error) {
	if records := listOfObjects(document); records != nil {
		return records, l.refuseLayer(options)
	}
	members, _ := membersOf(document) // what is no object has none
	lists := map[string][]json.RawMessage{}
	findLists(lists, "", members, deepestObject)
	delete(lists, "schema.fields") // of pandas
	names := slices.Sorted(maps.Keys(lists))
	switch {
	case lists[options.Layer] != nil:
		return lists[options.Layer], nil
	case len(lists) == 1 && options.Layer == "":
		l.noticef("reading the records in %s", spelling.Quote(names[0]))
		return lists[names[0]], nil
	case len(lists) > 0:
		return nil, fault.Inputf("%s: cannot tell which of the lists %s to read; %s", l.name, spelling.List(names), options.CureForLayers())
	}
	for _, form := range []func([]member) []json.RawMessage{splitRecords, numberedRecords, columnRecords} {
		if records := form(members); len(records) > 0 {
			return records, l.refuseLayer(options)
		}
	}
	return nil, fault.Inputf("%s: JSON, but no list of records and no GeoJSON FeatureCollection; export the table as one of them", l.name)
}

func listOfObjects(value json.RawMessage) (objects []json.RawMessage) {
	if value[0] != '[' || json.Unmarshal(value, &objects) != nil || len(objects) == 0 || objects[0][0] != '{' {
		return nil
	}
	return objects
}

func findLists(lists map[string][]json.RawMessage, prefix string, members []member, depth int) {
	for _, m := range members {
		if records := listOfObjects(m.value); records != nil {
			lists[prefix+m.name] = records
		} else if m.value[0] == '{' && depth > 1 {
			inner, _ := membersOf(m.value) // the document is valid
			findLists(lists, prefix+m.name+".", inner, depth-1)
		}
	}
}

// appendMember adds to an object that lacks its closing brace.
func appendMember(object json.RawMessage, name string, value json.RawMessage) json.RawMessage {
	separator := byte(',')
	if len(object) == 0 {
		separator = '{'
	}
	key, _ := json.Marshal(name) // a string cannot fail
	return append(append(append(append(object, separator), key...), ':'), value...)
}

func closeObjects(objects []json.RawMessage) []json.RawMessage {
	for i := range objects {
		objects[i] = append(objects[i], '}')
	}
	return objects
}

// splitRecords reads {"columns": ["x", "y"], "data": [[1, 2]]}.
func splitRecords(members []member) (records []json.RawMessage) {
	var names []string
	var rows [][]json.RawMessage
	for _, m := range members {
		if m.name == "columns" && json.Unmarshal(m.value, &names) != nil || m.name == "data" && json.Unmarshal(m.value, &rows) != nil {
			return nil
		}
	}
	for _, row := range rows {
		if len(row) != len(names) || len(row) == 0 {
			return nil
		}
		var record json.RawMessage
		for i, value := range row {
			record = appendMember(record, names[i], value)
		}
		records = append(records, record)
	}
	return closeObjects(records)
}

// numberedRecords reads {"0": {"x": 1, "y": 2}}.
func numberedRecords(members []member) (records []json.RawMessage) {
	for _, m := range members {
		if strings.Trim(m.name, "0123456789") != "" || m.value[0] != '{' {
			return nil
		}
		records = append(records, m.value)
	}
	return records
}

// columnRecords reads {"x": [1], "y": [2]} and {"x": {"0": 1}, "y": {"0": 2}}. All columns must have the same rows.
func columnRecords(columns []member) (records []json.RawMessage) {
	var first []member
	for i, column := range columns {
		cells, _ := membersOf(column.value) // a list has none
		var list []json.RawMessage
		if column.value[0] == '[' && json.Unmarshal(column.value, &list) == nil {
			for _, value := range list {
				cells = append(cells, member{value: value})
			}
		}
		if i == 0 {
			first, records = cells, make([]json.RawMessage, len(cells))
		}
		if !slices.EqualFunc(cells, first, func(a, b member) bool { return a.name == b.name }) {
			return nil
		}
		for row, cell := range cells {
			records[row] = appendMember(records[row], column.name, cell.value)
		}
	}
	return closeObjects(records)
}
