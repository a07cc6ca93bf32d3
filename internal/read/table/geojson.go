package table

import (
	"bytes"
	"cmp"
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
	r.cells = append(r.cells, position[0], position[1])
	if len(position) > 2 {
		r.set(heightKey, "z", position[2])
	}
	if len(f.Properties) == 0 || string(f.Properties) == "null" {
		return nil
	}
	if err := r.addMembers("", f.Properties, 0); err != nil {
		return errors.New("its properties are no JSON object; correct or remove it")
	}
	return nil
}

// position gives two or more cells. What is no number stays, for the error that names its column.
func (f feature) position() (cells []string) {
	g := f.Geometry
	if g == nil {
		return []string{"NA", "NA"}
	}
	var coordinates []json.RawMessage
	isList := json.Unmarshal(g.Coordinates, &coordinates) == nil
	isPoint := isList && g.Type == "Point"
	if isList && g.Type == "MultiPoint" && len(coordinates) == 1 {
		only := coordinates[0]
		coordinates = nil
		isPoint = json.Unmarshal(only, &coordinates) == nil
	}
	switch {
	case isPoint && len(coordinates) == 0:
		return []string{"NA", "NA"}
	case !isPoint || len(coordinates) < 2:
		return slices.Repeat([]string{notAPoint + oneLine(g.Type)}, 2)
	}
	for _, coordinate := range coordinates {
		cells = append(cells, cmp.Or(jsonCell(coordinate), "NA"))
	}
	return cells
}
