package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/table"
)

// netCDFOf has ncgen write a file of some kind from its description.
func netCDFOf(t *testing.T, kind, description string) *config.Job {
	t.Chdir(t.TempDir())
	write(t, "d.cdl", "netcdf d {"+description+"}")
	need.Output(t, "ncgen", "-k", kind, "-o", "d.nc", "d.cdl")
	return jobOf(t, "d.nc")
}

func wantRows(t *testing.T, job *config.Job, want string) *Data {
	t.Helper()
	data, err := Read(t.Context(), job)
	need.NoError(t, err)
	same(t, job.Data.File, summary(data), want)
	return data
}

func TestTimesInTheCalendarsOfModels(t *testing.T) {
	for _, c := range [][4]string{
		{"days since 1900-01-01", "noleap", "43858, 43859", "2020-02-28 1 / 1 2 2020-03-01"},
		{"hours since 2001-01-30", "360_day", "24, -720", "2001-02-01 1 / 1 2 2000-12-30"},
		{"months since 1960-01-01", "360_day", "13, 14", "1961-02-01 1 / 1 2 1961-03-01"},
		{"years since 2000-07-01", "standard", "0, 5", "2000-07-01 1 / 1 2 2005-07-01"},
		{"days since 1900-01-01", "360_day", "43258, 43259", "43258 1 / 1 2 43259"}, // the second is 30 February
	} {
		job := netCDFOf(t, "classic", fmt.Sprintf(`dimensions: date = 2; variables: int x; int y; double date(date); date:units = %q; date:calendar = %q;
			float v(date); data: x = 1; y = 2; date = %s; v = 1, 2;`, c[0], c[1], c[2]))
		wantRows(t, job, "x y date v / 1 2 "+c[3]+" 2")
	}
}

func TestNetCDF4(t *testing.T) {
	for _, name := range []string{"incomplete", "contiguous", "indexed", "orthogonal"} {
		t.Run(name, func(t *testing.T) {
			inFixtures(t)
			need.Output(t, "nccopy", "-k", "nc4", "-d", "1", name+".nc", "four.nc")
			wantRain(t, "four.nc", 4326)
		})
	}
	data := wantRows(t, netCDFOf(t, "nc4", `dimensions: n = 2; variables: string station(n); double x(n); double y(n);
		data: station = "Bad Tölz", "B"; x = 1, 2; y = 3, 4;
		group: lab { variables: int64 v(n); string v:units = "mm"; data: v = 5, 6; }`), "x y v / 1 3 5 / 2 4 6")
	same(t, "strings", []any{data.StationIDs, data.Layers[0].Unit}, "[[Bad Tölz B] mm]")
	wantFault(t, netCDFOf(t, "nc4", `dimensions: a = 100000; b = 100000; variables: float v(a, b); v:_ChunkSizes = 10, 10;`), "over 1 GiB")
}

func TestATypedNumberIsNoDayOfASpreadsheet(t *testing.T) {
	frame := &table.Memory{Name: "frame", Rows: 2, Columns: []table.MemoryColumn{
		{Name: "x", Values: []float64{1, 1}}, {Name: "y", Values: []float64{2, 2}},
		{Name: "date", Values: []float64{20148, 20149}}, {Name: "v", Values: []float64{1.234, 0.1 + 0.2}},
	}}
	for keys, want := range map[string]string{"data.value=v": "20148", "data.date_order=excel": "1955-02-28"} {
		data, err := Read(t.Context(), jobOf(t, "frame", keys), frame)
		need.NoError(t, err)
		same(t, keys, []any{data.Clock.Label(data.Time[0]), data.Layers[0].Values[0], data.MemoryRow(1)}, "["+want+" 1.234 1]")
	}
}

func saveParquet[Row any](t *testing.T, path string, rows []Row, options ...parquet.WriterOption) {
	need.NoError(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), parquet.WriteFile(path, rows, options...)))
}

func TestThePeriodsOfPandas(t *testing.T) {
	t.Chdir(t.TempDir())
	type row struct{ X, Y, Date, V int64 }
	// The counts and their starts are those that pandas gives.
	for frequency, c := range map[string]struct {
		count int64
		start string
	}{"D": {20148, "2025-03-01"}, "M": {662, "2025-03-01"}, "Q-DEC": {221, "2025-04-01"}, "Y-JUN": {55, "2024-07-01"}, "W-SUN": {2880, "2025-03-03"}} {
		saveParquet(t, "d.parquet", []row{{1, 2, c.count, 5}},
			parquet.KeyValueMetadata("pandas", `{"columns": [{"field_name": "Date", "numpy_type": "period[`+frequency+`]"}]}`))
		wantRows(t, jobOf(t, "d.parquet", "data.time=Date"), "X Y Date V / 1 2 "+c.start+" 5")
	}
}

func TestAPartitionedFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	type row struct{ X, Y, V float64 }
	saveParquet(t, "d/run=7/date=2005-02-08/part-0.parquet", []row{{1, 2, 5}})
	saveParquet(t, "d/run=7/date=2005-02-09/part-0.parquet", []row{{1, 2, 6}})
	saveParquet(t, "d/_temporary/part-1.parquet", []row{{1, 2, 7}})
	wantRows(t, jobOf(t, "d"), "X Y date V / 1 2 2005-02-08 5 / 1 2 2005-02-09 6")
}

func TestTheVerticesOfLinesAreData(t *testing.T) {
	const contours = `WKT,elev / "LINESTRING Z (0 0 1, 10 0 2, 0 10 3, 0 0 1)",5 / "MULTILINESTRING Z ((20 20 4, 30 20 5), (40 40 6, 50 40 7))",6`
	const rows = "x y elev / 0 0 5 / 10 0 5 / 0 10 5 / 20 20 6 / 30 20 6 / 40 40 6 / 50 40 6"
	trial{data: contours, keys: "data.value=elev"}.want(t, rows, "several vertices", "2 features")
	for _, path := range []string{"c.gpkg", "c.shp", "c.geojson"} {
		need.Output(t, "ogr2ogr", path, "d.csv", "-oo", "KEEP_GEOM_COLUMNS=NO", "-nlt", "MULTILINESTRING25D")
		same(t, "heights", wantRows(t, jobOf(t, path, "data.z=z", "data.value=elev"), rows).Z, "[1 2 3 4 5 6 7]")
	}
}

func TestACRSOnTheGeometries(t *testing.T) {
	point := func(system string) string {
		return `{"type": "Feature", "properties": {"v": 1}, "geometry": {"type": "Point", "coordinates": [8, 52], "crs": {"properties": {` + system + `}}}} / `
	}
	same(t, "CRS", trial{data: point(`"name": "EPSG:4230"`) + point(`"code": 4230`)}.read(t).CRS, "EPSG:4230")
	trial{data: point(`"name": "EPSG:4230"`) + point(`"name": "EPSG:4326"`)}.wantError(t, "feature 2", "EPSG:4230", "EPSG:4326")
}

func TestGeoJSONWithQuotedNumbers(t *testing.T) {
	trial{data: `{"type": "FeatureCollection", "features": [
		{"type": "FEATURE", "properties": {"v": 1}, "geometry": {"type": "LineString", "coordinates": [["8.5", "52"], [9, 53]]}},
		{"properties": {"v": 2}, "geometry": {"type": "Point", "coordinates": ["7,5", "51,25"]}}]}`}.want(t, "x y v / 8.5 52 1 / 9 53 1 / 7.5 51.25 2")
}
