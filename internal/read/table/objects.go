package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
)

// member is a key of a JSON object with its value.
type member struct {
	name  string
	value json.RawMessage
}

var errNoObject = errors.New("is no JSON object; correct or remove it")

// membersOf reads tokens, because a map would lose the order of the columns.
func membersOf(object json.RawMessage) (members []member, err error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return nil, errNoObject
	}
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err = errors.Join(err, decoder.Decode(&value)); err != nil {
			return nil, err
		}
		name, _ := key.(string)
		members = append(members, member{oneLine(name), value})
	}
	return members, nil
}

// objectRows gathers JSON objects as tab-separated rows, with a column for each key as it appears.
type objectRows struct {
	text     []byte
	names    []string
	columns  map[string]int
	cells    []string
	reserved int // so many of the first names may be those of coordinates, which no key takes
}

// gather adds a row for each item.
func (t *Table) gather(noun string, r *objectRows, items []json.RawMessage, add func(json.RawMessage) error) error {
	t.rowNoun = noun
	for i, item := range items {
		if err := t.cancelled(); err != nil {
			return err
		}
		r.cells = r.cells[:0]
		if err := add(item); err != nil {
			return fault.Inputf("%s: %w", t.Place(i+2), err)
		}
		r.text = append(append(r.text, strings.Join(r.cells, "\t")...), '\n')
		if len(r.names) > maxColumns {
			return t.tooManyColumns(i + 2)
		}
		if len(r.text) > maxDocumentBytes {
			return t.tooLarge(maxDocumentBytes)
		}
	}
	t.size = int64(len(r.text))
	return nil
}

// addMembers gives the members of an inner object columns of their own, such as "place.lat", down to some depth.
func (r *objectRows) addMembers(prefix string, object json.RawMessage, depth int) error {
	members, err := membersOf(object)
	for _, m := range members {
		if m.value[0] == '{' && depth > 0 {
			err = errors.Join(err, r.addMembers(prefix+m.name+".", m.value, depth-1))
		} else {
			r.set(prefix+m.name, prefix+m.name, jsonCell(m.value))
		}
	}
	return err
}

// jsonCell takes a valid value.
func jsonCell(value json.RawMessage) string {
	var text string
	switch {
	case string(value) == "null":
		return ""
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		return typedText(text)
	}
	return oneLine(string(value))
}

// set puts a cell in the column of a key, which on its first use gets a name.
func (r *objectRows) set(key, name, cell string) {
	column, known := r.columns[key]
	if !known {
		if slices.Contains(r.names[:min(r.reserved, len(r.names))], name) {
			name = "properties." + name
		}
		column, r.names = len(r.names), append(r.names, name)
		r.columns[key] = column
	}
	for len(r.cells) <= column {
		r.cells = append(r.cells, "")
	}
	r.cells[column] = cell
}
