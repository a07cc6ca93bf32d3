package vector

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
)

// geoObject is any GeoJSON object. The decoder of orb lacks heights, and would link the MongoDB driver into the program.
type geoObject struct {
	Type string
	CRS  struct {
		Properties struct {
			Name string
			Code json.Number
		}
	}
	Features    []json.RawMessage // raw, so that an error can say which one is wrong
	Properties  json.RawMessage
	Geometry    *geoObject
	Geometries  []*geoObject
	Coordinates json.RawMessage
}

// isFeature takes a bare geometry for one, but not a record that has such a type among its measurements.
func (o *geoObject) isFeature() bool {
	isShape := o.Coordinates != nil && (strings.HasSuffix(o.Type, "Polygon") || strings.HasSuffix(o.Type, "LineString"))
	return o.Type == "Feature" || o.Type == "GeometryCollection" || isShape
}

func (l *Layer) readFeatures(features []json.RawMessage) error {
	if len(features) == 0 {
		return fault.Inputf("%s: a FeatureCollection without features; export it again", l.name)
	}
	l.HasGeometry, l.Noun = true, "feature"
	hasZ := false
	err := l.gather(features, func(o *objects, raw json.RawMessage) error {
		var feature geoObject
		if err := json.Unmarshal(raw, &feature); err != nil {
			return errors.New("is no GeoJSON feature; correct or remove it")
		}
		if err := l.takeCRS(&feature); err != nil {
			return err
		}
		row := &o.rows[len(o.rows)-1]
		row.addGeoJSON(&feature)
		hasZ = hasZ || row.Geometry.HasZ()
		if len(feature.Properties) > 0 && string(feature.Properties) != "null" && o.addMembers("", feature.Properties, 0) != nil {
			return errors.New("its properties are no JSON object; correct or remove it")
		}
		return nil
	})
	if z := slices.Index(l.Columns, "z"); hasZ && z >= 0 {
		l.Columns[z] = "properties.z"
	}
	l.InDegrees = l.CRS == ""
	return err
}

// takeCRS notes the system that an object or its parts name, as GeoJSON could before RFC 7946.
func (l *Layer) takeCRS(o *geoObject) (err error) {
	if o == nil {
		return nil
	}
	named := cmp.Or(o.CRS.Properties.Name, o.CRS.Properties.Code.String())
	l.CRS = cmp.Or(l.CRS, named)
	if named != "" && named != l.CRS {
		first, _ := crs.Read(l.CRS) // the caller reports one that cannot be read
		if own, _ := crs.Read(named); own.IsZero() || !crs.Same(first, own) {
			return fmt.Errorf("is in %s, but those before it are in %s; reproject them all to one CRS", spelling.Quote(named), spelling.Quote(l.CRS))
		}
	}
	for _, part := range o.Geometries {
		err = cmp.Or(err, l.takeCRS(part))
	}
	return cmp.Or(err, l.takeCRS(o.Geometry))
}

// addGeoJSON names what it cannot read in Geometry.Other, so that it is an error only where the geometry is used.
func (f *Feature) addGeoJSON(o *geoObject) {
	if o == nil {
		return
	}
	f.addGeoJSON(o.Geometry)
	for _, part := range o.Geometries {
		f.addGeoJSON(part)
	}
	g, coordinates := &f.Geometry, string(o.Coordinates)
	kind, isMulti := strings.CutPrefix(o.Type, "Multi")
	if !isMulti {
		coordinates = "[" + coordinates + "]"
	}
	var err error
	switch kind {
	case "Point":
		err = f.addGeoJSONPoints([]byte(coordinates))
	case "LineString":
		var lines [][]Point
		err = json.Unmarshal([]byte(coordinates), &lines)
		g.Lines = append(g.Lines, lines...)
	case "Polygon":
		var polygons [][][]Point
		err = json.Unmarshal([]byte(coordinates), &polygons)
		for _, rings := range polygons {
			g.addPolygon(rings)
		}
	default: // a feature or a collection has no coordinates of its own
		if o.Coordinates != nil {
			g.Other = cmp.Or(o.Type, "without a type")
		}
	}
	if err != nil {
		g.Other = o.Type + " with coordinates that lack x or y"
	}
}

func (f *Feature) addGeoJSONPoints(positions []byte) error {
	var points []Point
	err := json.Unmarshal(positions, &points)
	if err == nil {
		for _, p := range points {
			f.Geometry.addPoint(p)
		}
		return nil
	}
	var written [][]json.RawMessage
	if json.Unmarshal(positions, &written) != nil || len(written) != 1 || len(written[0]) == 1 {
		return err
	}
	for _, coordinate := range written[0] {
		f.Position = append(f.Position, jsonCell(coordinate))
	}
	return nil
}

// UnmarshalJSON reads a position of GeoJSON.
func (p *Point) UnmarshalJSON(position []byte) (err error) {
	numbers := strings.Split(strings.TrimSuffix(strings.TrimPrefix(string(position), "["), "]"), ",")
	if len(numbers) < 2 {
		return errShort
	}
	p.Z = math.NaN()
	for axis, coordinate := range []*float64{&p.X, &p.Y, &p.Z}[:min(3, len(numbers))] {
		text := strings.TrimSpace(numbers[axis])
		if unquoted, notQuoted := strconv.Unquote(text); notQuoted == nil {
			text = unquoted
		}
		if err == nil && (axis < 2 || text != "null") {
			*coordinate, err = strconv.ParseFloat(text, 64)
		}
	}
	return err
}
