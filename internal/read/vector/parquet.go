package vector

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// geoMetadata is what GeoParquet keeps under the key "geo".
type geoMetadata struct {
	Version string               `json:"version"`
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string          `json:"encoding"`
	Types    []string        `json:"geometry_types"`
	CRS      json.RawMessage `json:"crs,omitempty"` // left out for WGS 84, and null for an unknown one
	Covering *struct {
		Box map[string][]string `json:"bbox"`
	} `json:"covering,omitempty"`
}

const defaultParquetCRS = "OGC:CRS84"

// crsText takes PROJJSON, or the string that early versions had.
func (c geoColumn) crsText() string {
	if len(c.CRS) == 0 {
		return defaultParquetCRS
	}
	var text string
	if json.Unmarshal(c.CRS, &text) == nil { // null too
		return text
	}
	return string(c.CRS)
}

// covers reports whether a column only repeats the box around the geometry.
func (c geoColumn) covers(path []string) bool {
	if c.Covering == nil {
		return false
	}
	for _, bound := range c.Covering.Box {
		if slices.Equal(bound, path) {
			return true
		}
	}
	return false
}

// parquetRows reads the columns that have one value a row.
type parquetRows struct {
	cells      []*parquetColumn
	wkb        *parquetColumn
	position   [3]*parquetColumn // x, y and z of GeoArrow's points
	partitions []Cell            // the same in every row
	left       int64
}

func (l *Layer) openParquet(path string, options Options) error {
	if err := l.refuseLayer(options); err != nil {
		return err
	}
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	l.closeLater(source)
	info, err := source.Stat()
	if err != nil {
		return err
	}
	if err := checkFooter(source, info.Size()); err != nil {
		return err
	}
	file, err := parquet.OpenFile(source, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	leaves := leavesOf(file.Root())
	if err := l.checkCodecs(leaves); err != nil {
		return err
	}
	if err := checkRows(file, leaves); err != nil {
		return err
	}
	var geo geoMetadata
	if text, found := file.Lookup("geo"); found {
		if err := json.Unmarshal([]byte(text), &geo); err != nil {
			return fmt.Errorf("its GeoParquet metadata: %w", err)
		}
	}
	rows := &parquetRows{left: file.NumRows()}
	if err := l.bindColumns(rows, file, geo); err != nil {
		return err
	}
	rows.partitions = l.addPartitions(path)
	l.next = rows.next
	return nil
}

func leavesOf(column *parquet.Column) (leaves []*parquet.Column) {
	if column.Leaf() {
		return []*parquet.Column{column}
	}
	for _, child := range column.Columns() {
		leaves = append(leaves, leavesOf(child)...)
	}
	return leaves
}

// crsOfType reports whether a column has Parquet's own type for geometries, and gives its CRS.
func crsOfType(file *parquet.File, leaf *parquet.Column) (text string, isGeometry bool) {
	switch kind := logicalType(leaf).(type) {
	case *format.GeometryType:
		text = kind.CRS
	case *format.GeographyType:
		text = kind.CRS
	default:
		return "", false
	}
	if key, found := strings.CutPrefix(text, "projjson:"); found {
		stored, _ := file.Lookup(key)
		return cmp.Or(stored, text), true
	}
	if text == "srid:0" {
		return "", true
	}
	return cmp.Or(strings.Replace(text, "srid:", "EPSG:", 1), defaultParquetCRS), true
}

func (l *Layer) bindColumns(rows *parquetRows, file *parquet.File, geo geoMetadata) error {
	primary, isGeoParquet := geo.Columns[geo.Primary]
	if isGeoParquet {
		l.CRS = primary.crsText()
		if primary.Encoding != "WKB" && primary.Encoding != "point" {
			return fault.Inputf("%s: its geometry has the encoding %s; save it with WKB", l.name, spelling.Quote(primary.Encoding))
		}
	}
	var unread []string
	periods := periodReaders(file)
	for _, leaf := range leavesOf(file.Root()) {
		column := &parquetColumn{leaf: leaf, cell: cellReader(leaf)}
		if period := periods[leaf.Name()]; period != nil {
			column.cell = period
		}
		l.closers = append(l.closers, column.close)
		path := leaf.Path()
		ownCRS, isGeometry := crsOfType(file, leaf)
		switch {
		case len(path) == 0 || primary.covers(path):
		case leaf.MaxRepetitionLevel() > 0:
			unread = append(unread, path[0])
		case isGeoParquet && path[0] == geo.Primary && len(path) == 2:
			if axis := slices.Index([]string{"x", "y", "z"}, path[1]); axis >= 0 {
				rows.position[axis] = column
			}
		case isGeoParquet && path[0] == geo.Primary:
			rows.wkb = column
		case !isGeoParquet && isGeometry && rows.wkb == nil:
			rows.wkb, l.CRS = column, ownCRS
		case column.cell == nil:
			unread = append(unread, path[0])
		default:
			rows.cells, l.Columns = append(rows.cells, column), append(l.Columns, strings.Join(path, "."))
		}
	}
	l.HasGeometry = rows.wkb != nil || rows.position[0] != nil && rows.position[1] != nil
	if isGeoParquet && !l.HasGeometry {
		return errors.New("it lacks the column of its geometry")
	}
	if len(rows.cells) == 0 && !l.HasGeometry {
		return fault.Inputf("%s: has no column of numbers or text; save the table with a row for each measurement", l.name)
	}
	l.noteLeftOut(slices.Compact(unread), "whose cells are lists or bytes")
	return nil
}

func (r *parquetRows) next(f *Feature) error {
	if r.left <= 0 {
		return io.EOF
	}
	r.left--
	for _, column := range r.cells {
		value, err := column.next()
		if err != nil {
			return err
		}
		if value.IsNull() {
			f.Cells = append(f.Cells, Cell{})
		} else {
			f.Cells = append(f.Cells, column.cell(value))
		}
	}
	f.Cells = append(f.Cells, r.partitions...)
	if r.wkb != nil {
		value, err := r.wkb.next()
		if err == nil && !value.IsNull() {
			f.Geometry, _, err = parseWKB(value.ByteArray())
		}
		return err
	}
	position := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	for axis, column := range r.position {
		if column == nil {
			continue
		}
		value, err := column.next()
		if err != nil {
			return err
		}
		if value.Kind() == parquet.Double {
			position[axis] = value.Double()
		}
	}
	f.Geometry.addPoint(Point{position[0], position[1], position[2]})
	return nil
}
