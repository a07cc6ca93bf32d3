package vector

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"

	"github.com/krigo/krigo/internal/base/fault"
)

// member is a key of a JSON object with its value.
type member struct {
	name  string
	value json.RawMessage
}

// membersOf reads tokens, because a map would lose the order of the columns.
func membersOf(object json.RawMessage) (members []member, err error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return nil, errors.New("is no JSON object; correct or remove it")
	}
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err = errors.Join(err, decoder.Decode(&value)); err != nil {
			return nil, err
		}
		name, _ := key.(string)
		members = append(members, member{name, value})
	}
	return members, nil
}

// objects gathers JSON objects as rows, with a column for each key as it appears.
type objects struct {
	names   []string
	columns map[string]int
	rows    []objectRow
}

// objectRow holds only the cells that its object has.
type objectRow struct {
	Feature
	columns []int // of its cells
}

// gather reads all the items, since the last may bring a new column. Add fills the latest row.
func (l *Layer) gather(items []json.RawMessage, add func(*objects, json.RawMessage) error) error {
	o := &objects{columns: map[string]int{}}
	for i, item := range items {
		o.rows = append(o.rows, objectRow{})
		if err := cmp.Or(l.ctx.Err(), add(o, item)); err != nil {
			return fault.Inputf("%s: %s %d: %w", l.name, l.Noun, i+1, err)
		}
		if len(o.names) > maxColumns {
			return fault.Inputf("%s: over %d columns, the limit; give each measurement a row of its own", l.name, maxColumns)
		}
	}
	l.Columns = o.names
	l.next = func(f *Feature) error {
		if len(o.rows) == 0 {
			return io.EOF
		}
		row := o.rows[0]
		o.rows = o.rows[1:]
		f.Geometry, f.Position, f.Cells = row.Geometry, row.Position, append(f.Cells, make([]Cell, len(o.names))...)
		for i, column := range row.columns {
			f.Cells[column] = row.Cells[i]
		}
		return nil
	}
	return nil
}

// addMembers gives the members of an inner object columns of their own, such as "place.lat", down to some depth.
func (o *objects) addMembers(prefix string, object json.RawMessage, depth int) error {
	members, err := membersOf(object)
	row := &o.rows[len(o.rows)-1]
	for _, m := range members {
		name := prefix + m.name
		if m.value[0] == '{' && depth > 0 {
			err = errors.Join(err, o.addMembers(name+".", m.value, depth-1))
			continue
		}
		if _, known := o.columns[name]; !known {
			o.columns[name], o.names = len(o.names), append(o.names, name)
		}
		row.columns, row.Cells = append(row.columns, o.columns[name]), append(row.Cells, jsonCell(m.value))
	}
	return err
}

// jsonCell takes a valid value.
func jsonCell(value json.RawMessage) Cell {
	var text string
	switch {
	case string(value) == "null":
		return Cell{}
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		return wordsCell(text)
	}
	return numeralCell(string(value))
}
