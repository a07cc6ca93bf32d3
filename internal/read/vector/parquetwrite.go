package vector

import (
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/krigo/krigo/internal/read/crs"
)

const (
	rowsPerGroup      = 1 << 17 // which wait in memory
	geoParquetVersion = "1.0.0"
)

type parquetWriter struct {
	Schema
	file   *parquet.GenericWriter[any]
	values []any
	rows   [1]parquet.Row
	blob   []byte
}

// orderedGroup keeps the order of the columns, which a parquet.Group sorts by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	sorted := g.Group.Fields()
	fields := make([]parquet.Field, len(g.names))
	for i, name := range g.names {
		at, _ := slices.BinarySearchFunc(sorted, name, func(f parquet.Field, name string) int { return strings.Compare(f.Name(), name) })
		fields[i] = sorted[at]
	}
	return fields
}

// NewParquetWriter starts a GeoParquet file, whose last column is the points as WKB.
func NewParquetWriter(out io.Writer, schema Schema) (Writer, error) {
	columns, err := schema.Columns()
	if err != nil {
		return nil, err
	}
	nodes := [...]parquet.Node{
		Integer: parquet.Int(64), Real: parquet.Leaf(parquet.DoubleType), Text: parquet.Encoded(parquet.String(), &parquet.RLEDictionary),
	}
	group := orderedGroup{Group: parquet.Group{}}
	for _, column := range columns {
		group.Group[column.Name] = parquet.Optional(nodes[column.Kind])
		group.names = append(group.names, column.Name)
	}
	geometry := freeName("geometry", columns)
	group.Group[geometry] = parquet.Optional(parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain))
	group.names = append(group.names, geometry)
	geo, err := json.Marshal(geoMetadataOf(schema, geometry))
	if err != nil {
		return nil, err
	}
	file := parquet.NewGenericWriter[any](out, parquet.NewSchema("schema", group), parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1),
		parquet.MaxRowsPerRowGroup(rowsPerGroup), parquet.KeyValueMetadata("geo", string(geo)))
	return &parquetWriter{Schema: schema, file: file}, nil
}

func geoMetadataOf(schema Schema, geometry string) geoMetadata {
	column := geoColumn{Encoding: "WKB", Types: []string{"Point"}}
	if schema.HasZ {
		column.Types[0] = "Point Z"
	}
	geo := geoMetadata{Version: geoParquetVersion, Primary: geometry}
	switch {
	case schema.CRS.IsZero():
		column.CRS = json.RawMessage("null")
	case schema.CRS.EPSG() == crs.WGS84: // the default
	default:
		column.CRS, geo.Version = namedCRS(schema.CRS)
	}
	geo.Columns = map[string]geoColumn{geometry: column}
	return geo
}

// namedCRS is PROJJSON where that can be written. Otherwise it is WKT, under a version of GeoParquet that had WKT.
func namedCRS(system crs.CRS) (definition json.RawMessage, version string) {
	if text, ok := system.PROJJSON(); ok {
		return json.RawMessage(text), geoParquetVersion
	}
	text, ok := system.WKT()
	if !ok {
		text = system.Text()
	}
	definition, _ = json.Marshal(text) // a string cannot fail
	return definition, "0.3.0"
}

func (w *parquetWriter) Write(p Point, cells []string, numbers []float64) (err error) {
	if w.values, err = w.Schema.values(w.values[:0], cells, numbers); err != nil {
		return err
	}
	w.blob = appendWKB(w.blob[:0], p, w.HasZ)
	row := w.rows[0][:0]
	for column, value := range append(w.values, w.blob) {
		if value == nil {
			row = append(row, parquet.NullValue().Level(0, 0, column))
		} else {
			row = append(row, parquet.ValueOf(value).Level(0, 1, column))
		}
	}
	w.rows[0] = row
	_, err = w.file.WriteRows(w.rows[:])
	return err
}

func (w *parquetWriter) Close() error { return w.file.Close() }

// Discard has nothing to release: the writer holds only memory.
func (w *parquetWriter) Discard() {}
