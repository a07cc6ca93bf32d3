package mask

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/charset"
	"github.com/krigo/krigo/internal/read/jsontext"
)

func parse(path string, text []byte) (*Mask, error) {
	text = jsontext.Standard(charset.ToUTF8(text))
	var root object
	if err := json.Unmarshal(text, &root); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			path = fmt.Sprintf("%s:%d", path, 1+bytes.Count(text[:syntax.Offset], []byte("\n")))
		}
		return nil, fault.Inputf("%s: not GeoJSON: %w; convert it with ogr2ogr -f GeoJSON", path, err)
	}
	polygons, err := root.polygons()
	if err != nil {
		return nil, fault.Inputf("%s: %w; %s", path, err, cureForKind)
	}
	m, err := fromPolygons(path, polygons, root.CRS.Properties.Name)
	if err != nil {
		return nil, err
	}
	b := m.bound
	m.InDegrees = root.CRS.Properties.Name == "" && max(-b.Left(), b.Right()) <= 360 && max(-b.Bottom(), b.Top()) <= 90
	m.Files = []string{path}
	return m, nil
}

// object is any GeoJSON object. The decoder of orb would link the MongoDB driver into the program.
type object struct {
	Type        string
	CRS         struct{ Properties struct{ Name string } }
	Features    []*object
	Geometry    *object
	Geometries  []*object
	Coordinates json.RawMessage
}

type rawPolygon [][][]*float64

func (o *object) polygons() (orb.MultiPolygon, error) {
	if o == nil {
		return nil, nil // a feature may have no geometry
	}
	switch o.Type {
	case "Feature":
		return o.Geometry.polygons()
	case "FeatureCollection":
		return gather("feature", o.Features)
	case "GeometryCollection":
		return gather("geometry", o.Geometries)
	case "Polygon":
		raw := make([]rawPolygon, 1)
		if err := json.Unmarshal(o.Coordinates, &raw[0]); err != nil {
			return nil, errors.New("the coordinates are not a list of rings")
		}
		return convert(raw)
	case "MultiPolygon":
		var raw []rawPolygon
		if err := json.Unmarshal(o.Coordinates, &raw); err != nil {
			return nil, errors.New("the coordinates are not a list of polygons")
		}
		return convert(raw)
	}
	return nil, fmt.Errorf("the type is %q", o.Type)
}

func gather(noun string, members []*object) (orb.MultiPolygon, error) {
	var all orb.MultiPolygon
	for i, member := range members {
		polygons, err := member.polygons()
		if err != nil {
			return nil, fmt.Errorf("%s %d: %w", noun, i+1, err)
		}
		all = append(all, polygons...)
	}
	return all, nil
}

func convert(raw []rawPolygon) (orb.MultiPolygon, error) {
	polygons := make(orb.MultiPolygon, len(raw))
	for i, rings := range raw {
		for _, positions := range rings {
			ring := make(orb.Ring, len(positions))
			for j, p := range positions {
				if len(p) < 2 || p[0] == nil || p[1] == nil {
					return nil, fmt.Errorf("position %d of a ring lacks x or y", j+1)
				}
				ring[j] = orb.Point{*p[0], *p[1]}
			}
			polygons[i] = append(polygons[i], ring)
		}
	}
	return polygons, nil
}
