package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/charset"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
)

type featureCollection struct {
	Type string
	CRS  struct{ Properties struct{ Name string } }
	// Features stay raw so that an error can say which one is wrong.
	Features []json.RawMessage
}

type feature struct {
	Geometry *struct {
		Type        string
		Coordinates json.RawMessage
	}
	Properties json.RawMessage
}

// featureRows gathers features as tab-separated rows. The coordinates come first, then each property as it appears.
type featureRows struct {
	text    []byte
	names   []string
	columns map[string]int
	cells   []string
}

func (t *Table) startGeoJSON(stream io.Reader) error {
	t.Geometry = true
	document, err := io.ReadAll(t.limited(stream, maxDocumentBytes))
	if err != nil {
		return t.unreadable(err)
	}
	document = charset.ToUTF8(document)
	var collection featureCollection
	err = json.Unmarshal(document, &collection)
	if wrong, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fault.Inputf("%s:%d: %w; correct the JSON, or export it again", t.Name, 1+bytes.Count(document[:wrong.Offset], []byte{'\n'}), err)
	}
	if err != nil || collection.Type != "FeatureCollection" || len(collection.Features) == 0 {
		return fault.Inputf("%s: JSON, but no GeoJSON FeatureCollection with features; export the points as one", t.Name)
	}
	rows := featureRows{names: []string{"x", "y"}, columns: map[string]int{}}
	for i, raw := range collection.Features {
		if err := t.cancelled(); err != nil {
			return err
		}
		if err := rows.add(raw); err != nil {
			return fault.Inputf("%s: %w", t.Place(i+2), err)
		}
		if len(rows.names) > maxColumns {
			return t.tooManyColumns(i + 2)
		}
		if len(rows.text) > maxDocumentBytes {
			return t.tooLarge(maxDocumentBytes)
		}
	}
	t.CRS, t.options.Header, t.size = collection.CRS.Properties.Name, 1, int64(len(rows.text))
	t.dialect = dialect{delimiter: '\t', converted: true}
	t.text = io.MultiReader(strings.NewReader(strings.Join(rows.names, "\t")+"\n"), bytes.NewReader(rows.text))
	return t.readHeader()
}

func (r *featureRows) add(raw json.RawMessage) error {
	var f feature
	if err := json.Unmarshal(raw, &f); err != nil {
		return errors.New("is no GeoJSON feature; correct or remove it")
	}
	position, err := f.position()
	if err != nil {
		return err
	}
	r.cells = append(r.cells[:0], string(position[0]), string(position[1]))
	if len(position) > 2 {
		r.set("\tz", "z", string(position[2]))
	}
	if err := r.addProperties(f.Properties); err != nil {
		return errors.New("its properties are no JSON object; correct or remove it")
	}
	r.text = append(append(r.text, strings.Join(r.cells, "\t")...), '\n')
	return nil
}

func (f feature) position() ([]json.Number, error) {
	if f.Geometry == nil {
		return []json.Number{"NA", "NA"}, nil
	}
	var position []json.Number
	var several [][]json.Number
	switch g := f.Geometry; {
	case g.Type == "Point" && json.Unmarshal(g.Coordinates, &position) == nil && len(position) >= 2:
		return position, nil
	case g.Type == "MultiPoint" && json.Unmarshal(g.Coordinates, &several) == nil && len(several) == 1 && len(several[0]) >= 2:
		return several[0], nil
	}
	return nil, errors.New("its geometry, of type " + spelling.Quote(f.Geometry.Type) + ", is not one point; export points, such as centroids")
}

// addProperties reads tokens, because a map would lose the order of the columns.
func (r *featureRows) addProperties(object json.RawMessage) error {
	if len(object) == 0 || string(object) == "null" {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return errors.ErrUnsupported
	}
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err = errors.Join(err, decoder.Decode(&value)); err != nil {
			return err
		}
		cell := string(value)
		if value[0] == '"' {
			err = json.Unmarshal(value, &cell)
			cell = typedText(cell)
		} else if cell == "null" {
			cell = ""
		}
		if err != nil {
			return err
		}
		name, _ := key.(string)
		r.set(oneLine(name), oneLine(name), oneLine(cell))
	}
	return nil
}

// set puts a cell in the column of a key, which on its first use gets a name.
func (r *featureRows) set(key, name, cell string) {
	column, known := r.columns[key]
	if !known {
		if slices.Contains(r.names[:min(3, len(r.names))], name) {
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

// oneLine makes a cell fit for tab-separated text.
func oneLine(cell string) string {
	return strings.Map(func(c rune) rune {
		if c < ' ' {
			return ' '
		}
		return c
	}, cell)
}
