package vector

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/ncruces/go-sqlite3"
	"github.com/parquet-go/parquet-go"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkb"
)

// ShapeWriter is a Writer that takes lines or polygons instead of points. Those of GeoPackage and Parquet are.
type ShapeWriter interface {
	Writer
	// Hold names the type of the shapes, such as "MultiPolygon". It comes before the first of them.
	Hold(geometry string) error
	// WriteShape is like Write. The shape may be nil.
	WriteShape(shape orb.Geometry, cells []string, numbers []float64) error
}

// Hold replaces the column of points by one at the end of the table.
func (w *packageWriter) Hold(geometry string) error {
	columns, err := w.Columns()
	return cmp.Or(err, w.db.Exec(fmt.Sprintf(`ALTER TABLE %[1]s ADD COLUMN krigo_shape %[3]s; ALTER TABLE %[1]s DROP COLUMN %[2]s;
		ALTER TABLE %[1]s RENAME COLUMN krigo_shape TO %[2]s; UPDATE gpkg_geometry_columns SET geometry_type_name = '%[3]s';`,
		sqlite3.QuoteIdentifier(w.Name), freeName("geom", columns), strings.ToUpper(geometry))))
}

func (w *packageWriter) WriteShape(shape orb.Geometry, cells []string, numbers []float64) (err error) {
	if w.row, err = w.values(w.row[:0], cells, numbers); err != nil {
		return err
	}
	for i, value := range append(w.row, nil) {
		err = cmp.Or(err, w.bind(i+1, value))
	}
	if shape != nil {
		const littleEndianWithoutEnvelope = 1
		w.blob = binary.LittleEndian.AppendUint32(append(w.blob[:0], 'G', 'P', 0, littleEndianWithoutEnvelope), uint32(w.srs))
		w.blob = append(w.blob, wkb.MustMarshal(shape)...)
		err = cmp.Or(err, w.insert.BindBlob(len(w.row)+1, w.blob))
		w.bound = shape.Bound().Union(w.bound)
	}
	if err != nil {
		return err
	}
	return w.insert.Exec()
}

func (w *parquetWriter) Hold(geometry string) error {
	columns, err := w.Columns()
	if err != nil {
		return err
	}
	geo := geoMetadataOf(w.Schema, freeName("geometry", columns))
	geo.Columns[geo.Primary].Types[0] = geometry
	text, err := json.Marshal(geo)
	w.file.SetKeyValueMetadata("geo", string(text))
	return err
}

func (w *parquetWriter) WriteShape(shape orb.Geometry, cells []string, numbers []float64) error {
	values, err := w.Schema.values(nil, cells, numbers)
	if err != nil {
		return err
	}
	var blob any
	if shape != nil {
		blob = wkb.MustMarshal(shape)
	}
	var row parquet.Row
	for column, value := range append(values, blob) {
		if value == nil {
			row = append(row, parquet.NullValue().Level(0, 0, column))
		} else {
			row = append(row, parquet.ValueOf(value).Level(0, 1, column))
		}
	}
	_, err = w.file.WriteRows([]parquet.Row{row})
	return err
}
