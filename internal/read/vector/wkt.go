package vector

import (
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

var errNoGeometry = errors.New("is no point such as POINT (8.5 52.1); correct it")

// ParseCell reads a geometry in a cell of text: WKT, with or without PostGIS's SRID, or WKB in hexadecimal.
// Of other types than points and lines it gives only the name. An error reads on from the quoted cell.
func ParseCell(cell string) (g Geometry, srid int, err error) {
	if blob, err := hex.DecodeString(cell); err == nil && len(blob) >= 21 && blob[0] <= 1 {
		if g, srid, err = parseWKB(blob); err != nil {
			return Geometry{}, 0, errNoGeometry
		}
		return g, srid, nil
	}
	text := strings.ToUpper(cell)
	if rest, found := strings.CutPrefix(text, "SRID="); found {
		var code string
		code, text, _ = strings.Cut(rest, ";")
		if srid, err = strconv.Atoi(code); err != nil {
			return Geometry{}, 0, errNoGeometry
		}
	}
	head, body, opened := strings.Cut(text, "(")
	head, empty := strings.CutSuffix(strings.Join(strings.Fields(head), ""), "EMPTY")
	kind := strings.TrimRight(head, "ZM")
	switch {
	case opened == empty:
	case kind == "POINT" || kind == "MULTIPOINT":
		if opened {
			err = g.parsePositions(body, head[len(kind):] == "M")
		}
		return g, srid, err
	case kind == "LINESTRING" || kind == "MULTILINESTRING":
		for part := range strings.SplitAfterSeq(body, ")") {
			var line Geometry
			if strings.Trim(part, ") ") != "" && err == nil {
				err = line.parsePositions(strings.TrimLeft(part, ", "), head[len(kind):] == "M")
				g.Lines = append(g.Lines, line.Points)
			}
		}
		return g, srid, err
	case slices.Contains([]string{"POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION"}, kind):
		return Geometry{Other: kind}, srid, nil
	}
	return Geometry{}, 0, errNoGeometry
}

// parsePositions reads what follows the first bracket. With onlyM, a third number is a measure and no height.
func (g *Geometry) parsePositions(body string, onlyM bool) error {
	if !strings.HasSuffix(body, ")") {
		return errNoGeometry
	}
	for position := range strings.SplitSeq(body, ",") {
		fields := strings.Fields(strings.Trim(position, "() "))
		if len(fields) < 2 || len(fields) > 4 {
			return errNoGeometry
		}
		if onlyM {
			fields = fields[:2]
		}
		numbers := [4]float64{2: math.NaN()}
		for i, field := range fields {
			var err error
			if numbers[i], err = strconv.ParseFloat(field, 64); err != nil {
				return errNoGeometry
			}
		}
		g.addPoint(Point{numbers[0], numbers[1], numbers[2]})
	}
	return nil
}
