package vector

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
)

func load(t testing.TB, path string) []byte {
	content, err := os.ReadFile(path)
	need.NoError(t, err)
	return content
}

// readAll gives the columns, and each feature's points and cells.
func readAll(t testing.TB, path string) (text string, l *Layer, err error) {
	content := load(t, path)
	if !Recognises(path, content) {
		return "", nil, fault.Inputf("%s: unknown", path)
	}
	if l, err = Open(t.Context(), path, content, Options{Name: path}); err != nil {
		return "", nil, err
	}
	defer l.Close()
	rows := []string{strings.Join(l.Columns, ",")}
	var f Feature
	const mostRows = 10_000 // a few bytes of Parquet can stand for millions
	for err = l.Next(&f); err == nil && len(rows) < mostRows; err = l.Next(&f) {
		if len(f.Cells) != len(l.Columns) && len(f.Cells) > 0 {
			t.Fatalf("%d cells under %q", len(f.Cells), l.Columns)
		}
		row := fmt.Sprint(f.Geometry.Points)
		for _, cell := range f.Cells {
			row += "," + string(cell.AppendText(nil))
		}
		rows = append(rows, row)
	}
	if err == io.EOF { //nolint:errorlint // as Next promises
		err = nil
	}
	return strings.Join(rows, " / "), l, err
}

type newWriter func(io.Writer, Schema) (Writer, error)

func written(t testing.TB, start newWriter, system crs.CRS) []byte {
	rows := [][]string{{"007", "3", "1", "Tölz"}, {"12", "", "2.5", ""}}
	cells := func(row int, cells []string) []string { return append(cells, rows[row]...) }
	schema := Schema{Name: "it's", CRS: system, HasZ: true, Cells: ColumnsOf([]string{"id", "fid", "", "geometry"}, 2, cells), Numbers: []string{"a_pred"}}
	var out bytes.Buffer
	w, err := start(&out, schema)
	need.NoError(t, err)
	defer w.Discard()
	need.NoError(t, errors.Join(w.Write(Point{5e5, 6e6, -1}, rows[0], []float64{0.1}), w.Write(Point{1, 2, 3}, rows[1], []float64{math.NaN()}), w.Close()))
	return out.Bytes()
}

func saved(t testing.TB, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	need.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	local, err := crs.Read("+proj=tmerc +lon_0=11.5 +k=0.99 +x_0=1234 +datum=WGS84")
	need.NoError(t, err)
	for want, start := range map[string]newWriter{
		"fid_,id,fid,column_3,geometry,a_pred / [{500000 6e+06 -1}],1,007,3,1,Tölz,0.1 / [{1 2 3}],2,12,,2.5,,": NewGeoPackageWriter,
		"id,fid,column_3,geometry,a_pred / [{500000 6e+06 -1}],007,3,1,Tölz,0.1 / [{1 2 3}],12,,2.5,,":          NewParquetWriter,
	} {
		for _, system := range []crs.CRS{{}, crs.FromEPSG(4326), crs.FromEPSG(32632), local} {
			got, layer, err := readAll(t, saved(t, "a #1?.out", written(t, start, system)))
			need.NoError(t, err)
			named, err := crs.Read(layer.CRS)
			if got != want || err != nil || !crs.Same(named, system) {
				t.Errorf("in %s, read as %s (%v):\ngot  %s\nwant %s", system, named, err, got, want)
			}
		}
		if _, err := start(io.Discard, Schema{Cells: []Column{{Name: "V"}}, Numbers: []string{"v"}}); !errors.Is(err, fault.ErrInput) {
			t.Errorf("a name twice: %v", err)
		}
	}
}

func TestGDALReadsTheGeoPackage(t *testing.T) {
	path := saved(t, "a.gpkg", written(t, NewGeoPackageWriter, crs.FromEPSG(32632)))
	info := string(need.Output(t, "ogrinfo", "-al", path))
	for _, want := range []string{
		"Layer name: it's", "3D Point", "Extent: (1.000000, 2.000000) - (500000.000000, 6000000.000000)", `ID["EPSG",32632]`,
		"id (String) = 007", "fid (Integer64) = 3", "column_3 (Real) = 2.5", "a_pred (Real) = (null)", "POINT Z (500000 6000000 -1)",
	} {
		if !strings.Contains(info, want) {
			t.Errorf("no %q in\n%s", want, info)
		}
	}
}

// shapefile has two points and a column of numbers. Its second row is marked as deleted.
func shapefile() (shp, shx, dbf []byte) {
	header := func(size int) []byte {
		h := append([]byte(shapeMagic), make([]byte, shapeHeaderBytes-len(shapeMagic))...)
		binary.BigEndian.PutUint32(h[24:], uint32(size/2))
		h[shapeTypeAt] = pointShape
		return h
	}
	shp, shx = header(100+3*28), header(100+3*8)
	for i := range 3 {
		shx = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(shx, uint32(len(shp)/2)), 10)
		shp = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(shp, uint32(i+1)), 10)
		shp = append(shp, appendWKB(nil, Point{X: float64(i), Y: 9}, false)[1:]...) // a point is laid out as in WKB
	}
	dbf = make([]byte, 64)
	dbf[0], dbf[4], dbf[8], dbf[10] = 3, 3, 65, 6
	dbf[32], dbf[43], dbf[48] = 'v', 'N', 5
	return shp, shx, append(dbf, "\r  1.50* 2.00 *****"...)
}

func readShapefile(t testing.TB, folder string, shp, shx, dbf []byte) (string, error) {
	stem := filepath.Join(folder, "a")
	need.NoError(t, errors.Join(os.WriteFile(stem+".shp", shp, 0o600), os.WriteFile(stem+".shx", shx, 0o600), os.WriteFile(stem+".dbf", dbf, 0o600)))
	text, _, err := readAll(t, stem+".shp")
	return text, err
}

func TestShapefileRowsStayInStep(t *testing.T) {
	shp, shx, dbf := shapefile()
	folder := t.TempDir()
	if got, err := readShapefile(t, folder, shp, shx, dbf); got != "v / [{0 9 NaN}],1.5 / [] / [{2 9 NaN}]," || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	fewer := bytes.Clone(dbf)
	fewer[4]--
	for name, parts := range map[string][3][]byte{
		"shp": {shp[:len(shp)-28], shx, dbf}, "shx": {shp, shx[:len(shx)-8], dbf}, "dbf": {shp, shx, dbf[:len(dbf)-6]}, "rows": {shp, shx, fewer},
	} {
		if _, err := readShapefile(t, folder, parts[0], parts[1], parts[2]); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("too few %s: %v", name, err)
		}
	}
}

func fixtures(t testing.TB, pattern string) (contents [][]byte) {
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	for _, path := range paths {
		contents = append(contents, load(t, path))
	}
	if len(contents) == 0 {
		t.Fatalf("no %s", pattern)
	}
	return contents
}

func TestACutFileIsRefused(t *testing.T) {
	all := append(fixtures(t, "*.parquet"), written(t, NewGeoPackageWriter, crs.CRS{}))
	path := saved(t, "cut", nil)
	for i, content := range append(all, fixtures(t, "*.nc")...) {
		for _, length := range []int{20, len(content) / 3, len(content) / 2, len(content) - 100, len(content) - 5} {
			need.NoError(t, os.WriteFile(path, content[:length], 0o600))
			if _, _, err := readAll(t, path); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("file %d, cut to %d of %d bytes: %v", i, length, len(content), err)
			}
		}
	}
}

func TestADamagedCountInParquetTakesNoMemory(t *testing.T) {
	const hugeList, hugeNumber = "\xfc\xfe\xff\xff\x07", "\xfe\xff\xff\x7f"
	content := load(t, "testdata/spark.parquet")
	footer := len(content) - 8 - int(binary.LittleEndian.Uint32(content[len(content)-8:]))
	// The length of the schema's list follows the version, and the sizes of the first page follow its type.
	for at, damage := range map[int]string{footer + 3: hugeList, 7: hugeNumber, 9: hugeNumber} {
		damaged := bytes.Clone(content)
		copy(damaged[at:], damage)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := readAll(t, saved(t, "a", damaged))
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, fault.ErrInput) || taken > 10<<20 {
			t.Errorf("byte %d: took %d bytes, and gave %v", at, taken, err)
		}
	}
}

func TestDamageWithinAParquetPageTakesNoMemory(t *testing.T) {
	const hugeNumber = "\xfe\xff\xff\xff\x03"
	path := saved(t, "a", nil)
	for _, name := range []string{"encoded", "typed"} { // with pages of version 1 and of version 2
		content := load(t, "testdata/"+name+".parquet")
		footer := len(content) - 8 - int(binary.LittleEndian.Uint32(content[len(content)-8:]))
		for at := len("PAR1"); at < footer-len(hugeNumber); at++ {
			damaged := bytes.Clone(content)
			copy(damaged[at:], hugeNumber)
			need.NoError(t, os.WriteFile(path, damaged, 0o600))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, _, err := readAll(t, path)
			runtime.ReadMemStats(&after)
			wantNoCrash(t, err, false)
			if taken := after.TotalAlloc - before.TotalAlloc; taken > 64<<20 {
				t.Fatalf("%s, byte %d: took %d bytes, and gave %v", name, at, taken, err)
			}
		}
	}
}

// wantNoCrash lets the readers of libraries panic, but not those written here.
func wantNoCrash(t *testing.T, err error, ownReader bool) {
	if err != nil && (!errors.Is(err, fault.ErrInput) || ownReader && strings.Contains(err.Error(), "runtime error")) {
		t.Fatal(err)
	}
}

func fuzzFile(f *testing.F, seeds [][]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	path := saved(f, "fuzzed", nil)
	f.Fuzz(func(t *testing.T, content []byte) {
		t.Setenv("PATH", "") // GDAL is not under test
		need.NoError(t, os.WriteFile(path, content, 0o600))
		_, _, err := readAll(t, path)
		wantNoCrash(t, err, bytes.HasPrefix(content, []byte("CDF")))
	})
}

func FuzzParquet(f *testing.F)    { fuzzFile(f, fixtures(f, "*.parquet")) }
func FuzzNetCDF(f *testing.F)     { fuzzFile(f, fixtures(f, "*.nc")) }
func FuzzGeoPackage(f *testing.F) { fuzzFile(f, [][]byte{written(f, NewGeoPackageWriter, crs.CRS{})}) }

func FuzzShapefile(f *testing.F) {
	shp, shx, dbf := shapefile()
	f.Add(shp, shx, dbf)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, shp, shx, dbf []byte) {
		t.Setenv("PATH", "")
		_, err := readShapefile(t, folder, shp, shx, dbf)
		wantNoCrash(t, err, true)
	})
}

// FuzzGeometry reaches behind the files' own structure.
func FuzzGeometry(f *testing.F) {
	f.Add(appendWKB(nil, Point{1, 2, 3}, true))
	f.Add([]byte("SRID=4326;MULTIPOINT Z ((1 2 3), (4 5 6))"))
	f.Add(append([]byte{polygonShape, 36: 1, 40: 3}, make([]byte, 60)...))
	f.Add(append([]byte{1, wkbMultiPolygon, 5: 1, 9: 1, wkbPolygon, 14: 1, 18: 3}, make([]byte, 60)...))
	f.Fuzz(func(t *testing.T, blob []byte) {
		var shape Geometry
		_ = shape.parseShape(&cursor{rest: blob, order: binary.LittleEndian})
		binaryForm, _, _ := parseWKB(blob)
		packaged, _ := parsePackageGeometry(blob)
		textForm, _, _ := ParseCell(string(blob))
		for _, g := range []Geometry{shape, binaryForm, packaged, textForm} {
			if len(g.Points)+len(g.Polygons) > len(blob) {
				t.Fatalf("%d bytes give %d points and %d polygons", len(blob), len(g.Points), len(g.Polygons))
			}
		}
	})
}

func FuzzNetCDF4(f *testing.F) {
	path := filepath.Join(f.TempDir(), "four.nc")
	need.Output(f, "nccopy", "-k", "nc4", "testdata/indexed.nc", path)
	whole := load(f, path)
	fuzzFile(f, [][]byte{whole, whole[:len(whole)/2], []byte(hdfMagic)})
}

func TestWithoutLibnetcdfTheMessageSaysWhatToInstall(t *testing.T) {
	loaded := loadNetCDFLibrary
	defer func() { loadNetCDFLibrary = loaded }()
	loadNetCDFLibrary = func() (*netCDFLibrary, error) { return nil, errors.New("libnetcdf is not installed") }
	if _, _, err := readAll(t, saved(t, "a.nc", []byte(hdfMagic))); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "apt install") {
		t.Errorf("got %v", err)
	}
}

func TestALinkToAGeoPackageThatIsBeingEdited(t *testing.T) {
	path := saved(t, "a.gpkg", written(t, NewGeoPackageWriter, crs.CRS{}))
	editor, err := sqlite3.Open(path)
	need.NoError(t, err)
	defer editor.Close()
	need.NoError(t, editor.Exec(`PRAGMA journal_mode = WAL; UPDATE "it's" SET a_pred = 77`))
	link := filepath.Join(t.TempDir(), "link.gpkg")
	need.That(t, os.Symlink(path, link) == nil, "symbolic links")
	if got, _, err := readAll(t, link); err != nil || !strings.HasSuffix(got, ",77") {
		t.Errorf("got %s, %v", got, err)
	}
}
