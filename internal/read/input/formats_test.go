package input

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

// rain is the table that every file in the fixtures holds.
const rain = "Aach 8.1 47.9 2005-02-08 0.1 / Aach 8.1 47.9 2005-02-09 2.5 / Bad Tölz 9.25 48.5 2005-02-09 -1.2 / " +
	"C 10.7 49.3 2005-02-08 12 / C 10.7 49.3 2005-02-09 0"

// inFixtures works in a copy of the files that pandas, pyarrow and netCDF4 have written.
func inFixtures(t *testing.T) {
	folder := t.TempDir()
	need.NoError(t, os.CopyFS(folder, os.DirFS("../vector/testdata")))
	t.Chdir(folder)
}

func write(t testing.TB, path, content string) {
	need.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(content, " / ", "\n")), 0o600))
}

func jobOf(t *testing.T, path string, keys ...string) *config.Job {
	job := &config.Job{Data: config.Data{File: path}}
	need.NoError(t, job.Set(keys...))
	return job
}

// wantRain reads a file with every column guessed.
func wantRain(t *testing.T, path string, epsg int, keys ...string) *Data {
	t.Helper()
	data, err := Read(t.Context(), jobOf(t, path, keys...))
	if err != nil || data.Clock == nil || data.Station == nil {
		t.Fatalf("%s: %+v, %v", path, data, err)
	}
	var rows []string
	for row := range data.X {
		rows = append(rows, fmt.Sprintf("%s %g %g %s %g",
			data.StationIDs[data.Station[row]], data.X[row], data.Y[row], data.Clock.Label(data.Time[row]), data.Layers[0].Values[row]))
	}
	slices.Sort(rows)
	same(t, path, []any{strings.Join(rows, " / "), data.Layers[0].Name, data.Missing, data.CRS.EPSG(), data.Warnings}, fmt.Sprintf("[%s rain 1 %d []]", rain, epsg))
	return data
}

func wantFault(t *testing.T, job *config.Job, parts ...string) {
	t.Helper()
	if _, err := Read(t.Context(), job); !errors.Is(err, fault.ErrInput) || !containsAll(err.Error(), parts) {
		t.Errorf("%s: got %v, want an input error with %q", job.Data.File, err, parts)
	}
}

func zipFiles(t *testing.T, archive string, patterns ...string) {
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			content, err := os.ReadFile(path)
			member, createErr := writer.Create("a folder/" + path)
			need.NoError(t, errors.Join(err, createErr))
			_, err = member.Write(content)
			need.NoError(t, err)
		}
	}
	need.NoError(t, errors.Join(writer.Close(), os.WriteFile(archive, packed.Bytes(), 0o600)))
}

func TestParquetAndNetCDFGiveWhatTheCSVDoes(t *testing.T) {
	inFixtures(t)
	for _, path := range []string{
		"rain.csv", "pandas.parquet", "spark.parquet", "typed.parquet", "geo-arrow.parquet", "encoded.parquet",
		"incomplete.nc", "contiguous.nc", "indexed.nc",
	} {
		wantRain(t, path, 4326)
	}
	wantRain(t, "geo-wkb.parquet", 4258)
	same(t, "unit", wantRain(t, "orthogonal.nc", 4326).Layers[0].Unit, "mm")
	same(t, "a height by station", wantRain(t, "contiguous.nc", 4326, "data.z=mast").Z, "[2 2 10 2 2]")
	wantFault(t, jobOf(t, "geo-wkb.parquet", "data.crs=EPSG:25832"), "is EPSG:25832", "in EPSG:4258", "target.crs")

	content, err := os.ReadFile("pandas.parquet")
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, writeErr := writer.Write(content)
	need.NoError(t, errors.Join(err, writeErr, writer.Close(), os.WriteFile("packed", packed.Bytes(), 0o600)))
	wantRain(t, "packed", 4326)
	zipFiles(t, "one.zip", "rain.csv")
	wantRain(t, "one.zip", 4326)
}

func convertRain(t *testing.T, format, path string, options ...string) {
	need.Time(t)
	need.Output(t, "ogr2ogr", append(options, "-f", format, path, "rain.csv", "-oo", "AUTODETECT_TYPE=YES",
		"-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat")...)
}

func TestWhatGDALWritesGivesWhatTheCSVDoes(t *testing.T) {
	inFixtures(t)
	for _, c := range [][]string{
		{"ESRI Shapefile", "rain.shp"}, {"ESRI Shapefile", "cp.shp", "-lco", "ENCODING=CP850", "-dim", "XYZM"},
		{"ESRI Shapefile", "multi.shp", "-nlt", "MULTIPOINT", "-dim", "XYZ"}, {"GPKG", "rain.gpkg"}, {"GPKG", "z.gpkg", "-dim", "XYZM"},
		{"FlatGeobuf", "./-rain.fgb"}, {"GML", "rain.gml"},
	} {
		convertRain(t, c[0], c[1], append(c[2:], "-a_srs", "EPSG:4326")...)
		wantRain(t, strings.TrimPrefix(c[1], "./"), 4326)
	}
	same(t, "parts", wantRain(t, "rain.dbf", 4326).Files, "[rain.shp rain.shx rain.prj rain.dbf]")
	zipFiles(t, "shapes.zip", "cp.*")
	wantRain(t, "shapes.zip", 4326)
	convertRain(t, "CSV", "wkt.csv", "-lco", "GEOMETRY=AS_WKT", "-select", "station,time,rain")
	wantRain(t, "wkt.csv", 4258, "data.crs=EPSG:4258")
	convertRain(t, "GeoJSONSeq", "lines.geojsons", "-a_srs", "EPSG:4326", "-mapFieldType", "Date=String")
	wantRain(t, "lines.geojsons", 4326)

	write(t, "a.kml", `<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>A</name><Point><coordinates>8,52,0</coordinates></Point>
		<ExtendedData><Data name="v"><value>1.5</value></Data></ExtendedData></Placemark></Document></kml>`)
	data, err := Read(t.Context(), jobOf(t, "a.kml"))
	need.NoError(t, err)
	same(t, "KML", summary(data), "x y v / 8 52 1.5")

	t.Setenv("PATH", "")
	wantFault(t, jobOf(t, "-rain.fgb"), "FlatGeobuf", "ogr2ogr -f GPKG")
}

func TestLayersAndTheirSystems(t *testing.T) {
	inFixtures(t)
	convertRain(t, "GPKG", "two.gpkg", "-nln", "degrees", "-a_srs", "EPSG:4326")
	convertRain(t, "GPKG", "two.gpkg", "-update", "-nln", "metres", "-s_srs", "EPSG:4326", "-t_srs", "EPSG:32632", "-select", "station")
	wantFault(t, jobOf(t, "two.gpkg"), `"degrees", "metres"`, "data.sheet")
	wantFault(t, jobOf(t, "two.gpkg", "data.sheet=feet"), `no layer "feet"`)
	data := wantRain(t, "two.gpkg", 4326, "data.sheet=Degrees")

	job := jobOf(t, "rain.csv")
	job.Target.Points = "two.gpkg|layername=metres"
	points, err := ReadPoints(t.Context(), job, data)
	need.NoError(t, err)
	same(t, "targets", []any{points.CRS, points.Header, points.Row(2, nil)[3], points.X[2] > 5e5}, "[EPSG:32632 [x y fid station] Bad Tölz true]")

	job = jobOf(t, "rain.csv", "data.crs=EPSG:4326", "data.station=station", "data.value=rain")
	job.Data.Stations = "two.gpkg|layername=metres"
	data, err = Read(t.Context(), job)
	need.NoError(t, err)
	if !(math.Hypot(data.X[0]-8.1, data.Y[0]-47.9) < 1e-8) || !strings.Contains(fmt.Sprint(data.Notices), "reprojected from EPSG:32632") {
		t.Errorf("the first station is at %g, %g, with %q", data.X[0], data.Y[0], data.Notices)
	}
}

func TestAColumnOfPoints(t *testing.T) {
	trial{data: "geom,v / POINT (1 2),5 / point\u00a0(3.5\u00a04),6 / ,7 / POINT EMPTY,8"}.want(t, "x y v / 1 2 5 / 3.5 4 6", `no "x"`)
	trial{data: "v;WKT / 1,5;POINT (1.234 2.125) / 2,5;MULTIPOINT ((3.000 4))"}.want(t, "x y v / 1.234 2.125 1.5 / 3 4 2.5")
	data := trial{data: "at,v / SRID=25832;POINT Z (5000 6000 7),1", keys: "data.z=z"}.want(t, "x y v / 5000 6000 1")
	same(t, "PostGIS", []any{data.CRS, data.Z}, "[EPSG:25832 [7]]")
	data = trial{data: "geom,v / 0101000020E610000000000000000020400000000000004A40,1"}.want(t, "x y v / 8 52 1")
	same(t, "hexadecimal", data.CRS, "EPSG:4326")
	trial{data: "wkt,east,north,v / POINT (1 2),3,4,5"}.want(t, "east north v / 3 4 5")
	trial{data: `wkt,v / POINT (1 2),5 / "POLYGON ((1 2, 3 4, 5 2, 1 2))",6`}.wantError(t, "d.csv:3", "centroids")
	trial{data: "wkt,v / POINT (1 2),5 / POINT (3 4,6"}.wantError(t, "d.csv:3", "POINT (3 4")
	trial{data: "wkt,v / SRID=4326;POINT (1 2),5 / SRID=3857;POINT (3 4),6"}.wantError(t, "d.csv:3", "another SRID")
}

func TestColumnsAreNotMixedWithTheGeometry(t *testing.T) {
	const point = `{"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 52]}, "properties": {"east": 5000, "north": 6000, "v": 1}}`
	trial{data: point}.want(t, "x y v / 8 52 1")
	same(t, "degrees", trial{data: point, keys: "data.x=east"}.want(t, "east north v / 5000 6000 1").Geographic, "false")
	trial{data: point, keys: "data.x=east data.y=nort"}.wantError(t, `did you mean "north"`)
}

func TestJSONRecords(t *testing.T) {
	for _, text := range []string{
		`[ / {"x": 1, "y": 2, "v": 5}, / {"y": 4, "x": 3, "v": "6"}, {"x": 7, "y": 8, "v": NaN}]`,
		`{"x": 1, "y": 2, "v": 5} / {"x": 3, "y": 4, "v": 6}`,
		`{"count": 2, "result": {"rows": [{"x": 1, "y": 2, "v": 5}, {"x": 3, "y": 4, "v": 6}]}}`,
		`{"schema": {"fields": [{"name": "x"}]}, "data": [{"index": 0, "x": 1, "y": 2, "v": 5}, {"index": 1, "x": 3, "y": 4, "v": 6}]}`,
		`{"columns": ["x", "y", "v"], "index": [0, 1], "data": [[1, 2, 5], [3, 4, 6]]}`,
		`{"x": {"0": 1, "1": 3}, "y": {"0": 2, "1": 4}, "v": {"0": 5, "1": 6}}`,
		`{"0": {"x": 1, "y": 2, "v": 5}, "1": {"x": 3, "y": 4, "v": 6}}`,
		`{"x": [1, 3], "y": [2, 4], "v": [5, 6]}`,
	} {
		trial{data: text}.want(t, "x y v / 1 2 5 / 3 4 6")
	}
	trial{data: `[{"name": "Total NaN", "place": {"lon": 1, "lat": 2}, "v": 5}, {"name": "#x", "place": {"lon": 3, "lat": 4}, "v": 6}]`}.
		want(t, "place.lon place.lat v / 1 2 5 / 3 4 6")
	trial{data: `// rain / {"x": 1, "y": 2, "v": 5} / {"x": 3, "y": 4, "v": 6}`}.wantError(t, "JSON with other text before it")
	const two = `{"a": [{"x": 1, "y": 2, "v": 5}], "b": [{"x": 3, "y": 4, "v": 6}]}`
	trial{data: two}.wantError(t, `"a", "b"`, "data.sheet")
	trial{data: two, keys: "data.sheet=b"}.want(t, "x y v / 3 4 6")
	trial{data: `{"x": [1, 3], "y": [2], "v": [5, 6]}`}.wantError(t, "no list of records")
	trial{data: `[{"x": 1, "y": 2, "v": 5}, / {"x": 3, "y": 4, "v": -Infinity}]`}.wantError(t, "record 2", "is no number")
	trial{data: `{"x": 1, "y": 2, "v": 5} / {"x": 3, "y": 4, "v": 6} / {"x": 3, "y`}.wantError(t, "d.csv:3", "correct the JSON")
}

func TestATableInSeveralFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "r-1.csv", "station,lon,lat,time,rain / Aach,8.1,47.9,2005-02-08,0.1 / Bad Tölz,9.25,48.5,2005-02-08, / C,10.7,49.3,2005-02-08,12")
	write(t, "r-2.csv", "A title / RAIN;lat;lon;station;time / 2,5;47,9;8,1;Aach;2005-02-09 / -1,2;48,5;9,25;Bad Tölz;2005-02-09")
	write(t, "r-3.json", `[{"station": "C", "lon": 10.7, "lat": 49.3, "time": "2005-02-09", "rain": 0}]`)
	data := wantRain(t, "r-*", 4326)
	same(t, "places", []string{data.Describe(1), data.Describe(2), data.Describe(4)}, "[r-1.csv:4 r-2.csv:3 r-3.json: record 1]")
	same(t, "files", data.Files, "[r-1.csv r-2.csv r-3.json]")

	write(t, "r-4.csv", "station,lon,lat,time,snow / C,10.7,49.3,2005-02-10,1")
	wantFault(t, jobOf(t, "r-*", "data.value=rain"), `r-4.csv: has no column "rain"`)
	wantFault(t, jobOf(t, "q-*.csv"), "no file fits")
	twice := jobOf(t, "r-?.csv")
	twice.Data.MoreFiles = []string{"./r-2.csv"}
	wantFault(t, twice, "r-2.csv", "once")

	for i := range 9 {
		write(t, fmt.Sprint("day", i), fmt.Sprintf("x,y,v / %d,1,5 / A footnote", i))
	}
	many, err := Read(t.Context(), jobOf(t, "day*"))
	need.NoError(t, err)
	same(t, "warnings", []any{len(many.X), len(many.Warnings), strings.Contains(fmt.Sprint(many.Warnings), "5 further files")}, "[9 5 true]")

	write(t, "s.csv", "id,x,y / A,1,1 / B,2,2 / C,3,3")
	write(t, "w1.csv", "t,A,B / 1,5,6")
	write(t, "w2.csv", "t,C,A / 2,7,8")
	data, err = Read(t.Context(), jobOf(t, "w?.csv", "data.stations=s.csv"))
	need.NoError(t, err)
	same(t, "stations come and go", summary(data), "x y t value / 1 1 1 5 / 1 1 2 8 / 2 2 1 6 / 3 3 2 7")
}

func TestSeveralFilesOfWhichOneImpliesDegrees(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a-metres", "x,y,v / 500000,5800000,1")
	write(t, "b-degrees", "x,y,v / 9,53,1")
	write(t, "feature", `{"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 52]}, "properties": {"v": 2}}`)
	with := func(first string) *config.Job {
		job := jobOf(t, first)
		job.Data.MoreFiles = []string{"feature"}
		return job
	}
	wantFault(t, with("a-metres"), "a-metres:2", "no longitude and latitude")
	data, err := Read(t.Context(), with("b-degrees"))
	need.NoError(t, err)
	same(t, "places and CRS", []any{data.X, data.CRS}, "[[9 8] EPSG:4326]")
}

func TestAPatternWithALayer(t *testing.T) {
	t.Chdir(t.TempDir())
	for day := range 2 {
		write(t, fmt.Sprint("day", day), fmt.Sprintf(`{"a": [{"x": 1, "y": 2, "v": 5}], "b": [{"x": %d, "y": 4, "v": 6}]}`, day))
	}
	data, err := Read(t.Context(), jobOf(t, "day?|layername=b"))
	need.NoError(t, err)
	same(t, "rows", summary(data), "x y v / 0 4 6 / 1 4 6")
}

func TestACoordinateOfGeoJSONThatIsNoNumber(t *testing.T) {
	point := func(coordinates string) string {
		return `{"type": "Feature", "geometry": {"type": "Point", "coordinates": [` + coordinates + `]}, "properties": {"v": 1}} / `
	}
	trial{data: point("8, 52") + point(`"n/a", 53`)}.want(t, "x y v / 8 52 1", `feature 2: has a value but no "x"`)
	trial{data: point("8, 52") + point(`"east", 53`)}.wantError(t, `feature 2: column "x": "east" is no number`)
}
