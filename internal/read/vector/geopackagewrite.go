package vector

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/ncruces/go-sqlite3"
	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/read/crs"
)

// packageTables are those that every GeoPackage of features has. The application id reads "GPKG", and the version 1.3.0.
const packageTables = `
PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10300; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
	organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
	description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
	min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
	geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
	z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
	('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);`

const (
	undefinedSRS = -1
	customSRS    = 100_000
)

// packageWriter builds the database in a temporary folder, since SQLite cannot write to a stream.
type packageWriter struct {
	Schema
	out    io.Writer
	folder string
	db     *sqlite3.Conn
	insert *sqlite3.Stmt
	srs    int
	bound  orb.Bound
	row    []any
	blob   []byte
}

// NewGeoPackageWriter starts a GeoPackage with one layer. Nothing reaches out before Close.
func NewGeoPackageWriter(out io.Writer, schema Schema) (Writer, error) {
	columns, err := schema.Columns()
	if err != nil {
		return nil, err
	}
	w := &packageWriter{Schema: schema, out: out, srs: undefinedSRS}
	w.bound = orb.Bound{Min: orb.Point{math.Inf(1), math.Inf(1)}, Max: orb.Point{math.Inf(-1), math.Inf(-1)}}
	if lower := strings.ToLower(w.Name); lower == "" || strings.HasPrefix(lower, "gpkg") || strings.HasPrefix(lower, "sqlite_") {
		w.Name = "points" // the others are reserved
	}
	if w.folder, err = os.MkdirTemp("", "krigo-"); err != nil {
		return nil, err
	}
	if err := w.start(columns); err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

func (w *packageWriter) path() string { return filepath.Join(w.folder, "points.gpkg") }

func (w *packageWriter) start(columns []Column) (err error) {
	if w.db, err = sqlite3.OpenFlags(w.path(), sqlite3.OPEN_READWRITE|sqlite3.OPEN_CREATE); err != nil {
		return err
	}
	script := packageTables + insertSRS(crs.FromEPSG(crs.WGS84), crs.WGS84)
	if !w.CRS.IsZero() {
		w.srs = cmp.Or(w.CRS.EPSG(), customSRS)
		script += insertSRS(w.CRS, w.srs)
	}
	table, geometry := sqlite3.QuoteIdentifier(w.Name), freeName("geom", columns)
	script += fmt.Sprintf("CREATE TABLE %s (%s INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, %s POINT", table, freeName("fid", columns), geometry)
	for _, column := range columns {
		script += ", " + sqlite3.QuoteIdentifier(column.Name) + [...]string{Integer: " INTEGER", Real: " REAL", Text: " TEXT"}[column.Kind]
	}
	script += fmt.Sprintf(`); INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (%[1]s, 'features', %[1]s, %[2]d);
		INSERT INTO gpkg_geometry_columns VALUES (%[1]s, %[3]s, 'POINT', %[2]d, %[4]s, 0);`,
		sqlite3.Quote(w.Name), w.srs, sqlite3.Quote(geometry), sqlite3.Quote(w.HasZ))
	if err := w.db.Exec(script); err != nil {
		return err
	}
	w.insert, _, err = w.db.Prepare("INSERT INTO " + table + " VALUES (NULL, ?" + strings.Repeat(", ?", len(columns)) + ")")
	return err
}

func insertSRS(system crs.CRS, srs int) string {
	organization := "NONE"
	if system.EPSG() != 0 {
		organization = "EPSG"
	}
	definition, known := system.WKT()
	if !known {
		definition = "undefined"
	}
	return fmt.Sprintf("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (%s, %d, '%s', %[2]d, %[4]s, NULL);",
		sqlite3.Quote(system.String()), srs, organization, sqlite3.Quote(definition))
}

func (w *packageWriter) Write(p Point, cells []string, numbers []float64) (err error) {
	if w.row, err = w.values(w.row[:0], cells, numbers); err != nil {
		return err
	}
	const littleEndianWithoutEnvelope = 1
	w.blob = append(w.blob[:0], 'G', 'P', 0, littleEndianWithoutEnvelope)
	w.blob = appendWKB(binary.LittleEndian.AppendUint32(w.blob, uint32(w.srs)), p, w.HasZ)
	if !math.IsNaN(p.X + p.Y) {
		w.bound.Min = orb.Point{min(w.bound.Min[0], p.X), min(w.bound.Min[1], p.Y)}
		w.bound.Max = orb.Point{max(w.bound.Max[0], p.X), max(w.bound.Max[1], p.Y)}
		err = w.insert.BindBlob(1, w.blob)
	} else {
		err = w.insert.BindNull(1)
	}
	for i, value := range w.row {
		err = cmp.Or(err, w.bind(i+2, value))
	}
	if err != nil {
		return err
	}
	return w.insert.Exec()
}

func (w *packageWriter) bind(parameter int, value any) error {
	switch value := value.(type) {
	case int64:
		return w.insert.BindInt64(parameter, value)
	case float64:
		return w.insert.BindFloat(parameter, value)
	case string:
		return w.insert.BindText(parameter, value)
	}
	return w.insert.BindNull(parameter)
}

func (w *packageWriter) Close() error {
	defer w.Discard()
	script := "COMMIT"
	if b := w.bound; !b.IsEmpty() {
		script = fmt.Sprintf("UPDATE gpkg_contents SET min_x = %v, min_y = %v, max_x = %v, max_y = %v; COMMIT", b.Min[0], b.Min[1], b.Max[0], b.Max[1])
	}
	if err := errors.Join(w.db.Exec(script), w.closeDatabase()); err != nil {
		return err
	}
	file, err := os.Open(w.path())
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w.out, file)
	return err
}

func (w *packageWriter) closeDatabase() error {
	err := errors.Join(w.insert.Close(), w.db.Close()) // both take nil
	w.insert, w.db = nil, nil
	return err
}

func (w *packageWriter) Discard() {
	_ = w.closeDatabase() // the content is being thrown away
	_ = os.RemoveAll(w.folder)
}
