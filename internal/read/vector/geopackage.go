package vector

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ncruces/go-sqlite3"
)

// database is a GeoPackage (OGC 12-128).
type database struct{ *sqlite3.Conn }

// openDatabase changes nothing on the disk, and so works in a folder that is read-only.
func openDatabase(path string) (database, error) {
	path, err := filepath.EvalSymlinks(path) // the logs lie beside the file itself
	if err != nil {
		return database{}, err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return database{}, err
	}
	if err := checkWholePages(path); err != nil {
		return database{}, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "immutable=1"}
	for _, suffix := range []string{"-wal", "-journal"} { // a GIS that has the file open keeps its latest edits there
		if info, err := os.Stat(path + suffix); err == nil && info.Size() > 0 {
			address.RawQuery = "mode=ro"
		}
	}
	conn, err := sqlite3.OpenFlags(address.String(), sqlite3.OPEN_READONLY|sqlite3.OPEN_URI)
	return database{conn}, err
}

// checkWholePages finds a cut within the last page, which SQLite would fill with zeros. It misses pages by itself.
func checkWholePages(path string) error {
	const pageSizeAt, largestPage = 16, 1 << 16 // which is written as 1
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	var field [2]byte
	if _, err := file.ReadAt(field[:], pageSizeAt); err != nil {
		return errShort
	}
	page := int64(binary.BigEndian.Uint16(field[:]))
	if page <= 1 {
		page = largestPage
	}
	if info.Size()%page != 0 {
		return errShort
	}
	return nil
}

// texts runs a query whose result is small.
func (d database) texts(query string) (rows [][]string, err error) {
	const mostRows = 100_000
	statement, _, err := d.Prepare(query)
	if err != nil {
		return nil, err
	}
	for len(rows) < mostRows && statement.Step() {
		row := make([]string, statement.ColumnCount())
		for i := range row {
			row[i] = statement.ColumnText(i)
		}
		rows = append(rows, row)
	}
	return rows, errors.Join(statement.Err(), statement.Close())
}

func (d database) has(table string) (bool, error) {
	rows, err := d.texts("SELECT 1 FROM sqlite_master WHERE name = " + sqlite3.Quote(table))
	return len(rows) > 0, err
}

// packageLayer is a table of features or of attributes.
type packageLayer struct {
	candidate
	geometry string // its column
	srs      string
	blobs    []string // other columns of bytes
}

func (d database) layers() (layers []packageLayer, err error) {
	geometries := "(SELECT NULL AS table_name, NULL AS column_name, NULL AS geometry_type_name, NULL AS srs_id)"
	if spatial, _ := d.has("gpkg_geometry_columns"); spatial { // the query below reports what is damaged
		geometries = "gpkg_geometry_columns"
	}
	rows, err := d.texts(`SELECT c.table_name, g.column_name, upper(g.geometry_type_name), g.srs_id
		FROM gpkg_contents c LEFT JOIN ` + geometries + ` g ON lower(g.table_name) = lower(c.table_name)
		WHERE c.data_type IN ('features', 'attributes', 'aspatial') AND c.table_name != 'layer_styles' ORDER BY 1`)
	for _, row := range rows {
		layer := packageLayer{candidate: candidate{name: row[0], kind: kindOfType(row[2])}, geometry: row[1], srs: row[3]}
		columns, err := d.texts("SELECT name, upper(type) FROM pragma_table_info(" + sqlite3.Quote(layer.name) + ")")
		if err != nil {
			return nil, err
		}
		for _, column := range columns {
			switch {
			case strings.EqualFold(column[0], layer.geometry):
			case strings.HasPrefix(column[1], "BLOB"):
				layer.blobs = append(layer.blobs, column[0])
			default:
				layer.columns = append(layer.columns, column[0])
			}
		}
		layers = append(layers, layer)
	}
	return layers, err
}

func (d database) isEmpty(layer packageLayer) bool {
	rows, err := d.texts("SELECT 1 FROM " + sqlite3.QuoteIdentifier(layer.name) + " LIMIT 1")
	return err == nil && len(rows) == 0
}

func kindOfType(name string) geometryKind {
	switch name {
	case "":
		return noGeometry
	case "POINT", "MULTIPOINT":
		return pointGeometry
	case "LINESTRING", "MULTILINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE", "MULTICURVE":
		return lineGeometry
	case "POLYGON", "MULTIPOLYGON", "CURVEPOLYGON", "MULTISURFACE":
		return polygonGeometry
	case "GEOMETRY", "GEOMETRYCOLLECTION":
		return anyGeometry
	}
	return otherGeometry
}

// crsOf is empty for the two undefined systems, 0 and -1. Programs give them to coordinates of any kind.
func (d database) crsOf(srs string) (string, error) {
	if srs == "" || srs == "0" || srs == "-1" {
		return "", nil
	}
	rows, err := d.texts("SELECT upper(organization), organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = " + sqlite3.Quote(srs))
	switch {
	case err != nil:
		return "", err
	case len(rows) == 0:
		return "", fmt.Errorf("it lacks the definition of its CRS, number %s", srs)
	case rows[0][0] == "EPSG":
		return "EPSG:" + rows[0][1], nil
	case rows[0][2] != "undefined":
		return rows[0][2], nil
	}
	// An extension holds the systems that only WKT 2 can describe. Without it, the system is indeed undefined.
	rows, _ = d.texts("SELECT definition_12_063 FROM gpkg_spatial_ref_sys WHERE definition_12_063 != 'undefined' AND srs_id = " + sqlite3.Quote(srs))
	if len(rows) == 0 {
		return "", nil
	}
	return rows[0][0], nil
}

func (l *Layer) openGeoPackage(path string, options Options) error {
	db, err := openDatabase(path)
	if err != nil {
		return err
	}
	l.closeLater(db)
	db.SetInterrupt(l.ctx)
	isPackage, err := db.has("gpkg_contents")
	if err != nil {
		return err
	}
	if !isPackage && !l.converted {
		return l.openForeign("SQLite or SpatiaLite", path, options)
	}
	layers, err := db.layers()
	if err != nil {
		return err
	}
	if l.converted { // GDAL gives a file every layer that its format may have
		layers = slices.DeleteFunc(layers, db.isEmpty)
	}
	var candidates []candidate
	for _, layer := range layers {
		candidates = append(candidates, layer.candidate)
	}
	chosen, err := l.choose(candidates, options)
	if err != nil {
		return err
	}
	return l.startTable(db, layers[chosen])
}

func (l *Layer) startTable(db database, layer packageLayer) (err error) {
	l.Columns, l.HasGeometry = layer.columns, layer.geometry != ""
	l.noteLeftOut(layer.blobs, "whose cells are bytes")
	if l.CRS, err = db.crsOf(layer.srs); err != nil {
		return err
	}
	selected := []string{"NULL"}
	if l.HasGeometry {
		selected[0] = sqlite3.QuoteIdentifier(layer.geometry)
	}
	for _, name := range l.Columns {
		selected = append(selected, sqlite3.QuoteIdentifier(name))
	}
	rows, _, err := db.Prepare("SELECT " + strings.Join(selected, ", ") + " FROM " + sqlite3.QuoteIdentifier(layer.name))
	if err != nil {
		return err
	}
	l.closeLater(rows)
	declared := make([]string, len(l.Columns))
	for i := range declared {
		declared[i] = strings.ToUpper(rows.ColumnDeclType(i + 1))
	}
	l.next = func(f *Feature) (err error) {
		if !rows.Step() {
			if err := rows.Err(); err != nil {
				return err
			}
			return io.EOF
		}
		for i := range l.Columns {
			f.Cells = append(f.Cells, databaseCell(rows, i+1, declared[i]))
		}
		f.Geometry, err = parsePackageGeometry(rows.ColumnRawBlob(0))
		return err
	}
	return nil
}

func databaseCell(rows *sqlite3.Stmt, column int, declared string) Cell {
	switch rows.ColumnType(column) {
	case sqlite3.NULL:
		return Cell{}
	case sqlite3.INTEGER:
		return wholeCell(rows.ColumnInt64(column))
	case sqlite3.FLOAT:
		value := rows.ColumnFloat(column)
		if declared == "FLOAT" && float64(float32(value)) == value { // SQLite may store more digits than the type promises
			return singleCell(value)
		}
		return NumberCell(value)
	}
	if declared == "DATE" || declared == "DATETIME" {
		return dateCell(rows.ColumnText(column))
	}
	return wordsCell(rows.ColumnText(column))
}

// parsePackageGeometry reads WKB after a header of "GP", a version, flags, the CRS and an envelope.
func parsePackageGeometry(blob []byte) (Geometry, error) {
	const headerBytes = 8
	envelopeBytes := [...]int{0, 32, 48, 48, 64}
	if len(blob) == 0 {
		return Geometry{}, nil
	}
	if len(blob) < headerBytes || string(blob[:2]) != "GP" {
		return Geometry{}, errors.New("its geometry lacks the header")
	}
	envelope := int(blob[3] >> 1 & 7)
	if envelope >= len(envelopeBytes) || len(blob) < headerBytes+envelopeBytes[envelope] {
		return Geometry{}, errors.New("its geometry has a broken envelope")
	}
	g, _, err := parseWKB(blob[headerBytes+envelopeBytes[envelope]:])
	return g, err
}
