package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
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

// startFeatures makes columns of the coordinates, and then of each property as it appears.
func (t *Table) startFeatures(collection featureCollection) error {
	t.Geometry, t.Axes = true, []int{0, 1}
	t.CRS = collection.CRS.Properties.Name
	t.InDegrees = t.CRS == ""
	rows := &objectRows{names: []string{"x", "y"}, columns: map[string]int{}, reserved: 3}
	if err := t.gather("feature", rows, collection.Features, rows.addFeature); err != nil {
		return err
	}
	if z, found := rows.columns[heightKey]; found {
		t.Auxiliary = []int{z}
	}
	return t.startRecords("feature", rows.names, bytes.NewReader(rows.text))
}

const heightKey = "\tz" // no name has a tab

func (r *objectRows) addFeature(raw json.RawMessage) error {
	var f feature
	if err := json.Unmarshal(raw, &f); err != nil {
		return errors.New("is no GeoJSON feature; correct or remove it")
	}
	position := f.position()
	r.cells = append(r.cells, string(position[0]), string(position[1]))
	if len(position) > 2 {
		r.set(heightKey, "z", string(position[2]))
	}
	if len(f.Properties) == 0 || string(f.Properties) == "null" {
		return nil
	}
	if err := r.addMembers("", f.Properties, 0); err != nil {
		return errors.New("its properties are no JSON object; correct or remove it")
	}
	return nil
}

func (f feature) position() []json.Number {
	if f.Geometry == nil || f.Geometry.Type == "Point" && bytes.Equal(bytes.Join(bytes.Fields(f.Geometry.Coordinates), nil), []byte("[]")) {
		return []json.Number{"NA", "NA"}
	}
	var position []json.Number
	var several [][]json.Number
	switch g := f.Geometry; {
	case g.Type == "Point" && json.Unmarshal(g.Coordinates, &position) == nil && len(position) >= 2:
		return position
	case g.Type == "MultiPoint" && json.Unmarshal(g.Coordinates, &several) == nil && len(several) == 1 && len(several[0]) >= 2:
		return several[0]
	}
	return slices.Repeat([]json.Number{json.Number(notAPoint + oneLine(f.Geometry.Type))}, 2)
}
