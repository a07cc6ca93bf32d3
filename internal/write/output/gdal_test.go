package output

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

type gdalInfo struct {
	Size             [2]int
	GeoTransform     [6]float64
	CoordinateSystem struct{ WKT string }
	Bands            []struct {
		Description, Type string
		NoDataValue       any
		Categories        []string
		Block             [2]int
	}
}

// checkPlace has GDAL open a raster, and compares its grid and CRS with the layout's.
func checkPlace(t *testing.T, source string, l Layout) gdalInfo {
	t.Helper()
	var info gdalInfo
	need.NoError(t, json.Unmarshal(need.Output(t, "gdalinfo", "-json", source), &info))
	g := l.Grid
	want := [6]float64{g.XMin, g.CellWidth(), 0, g.YMax, 0, -g.CellHeight()}
	if info.Size != [2]int{g.Columns, g.Rows} || info.GeoTransform != want {
		t.Errorf("size %v and transform %v, want %+v", info.Size, info.GeoTransform, g)
	}
	wkt := info.CoordinateSystem.WKT
	code := l.CRS.Text()
	switch {
	case l.CRS.IsZero() && wkt != "":
		t.Errorf("a CRS was made up: %s", wkt)
	case l.CRS.IsZero():
	case l.CRS.EPSG() == 0:
		if got, err := crs.Read(wkt); err != nil || !crs.Same(got, l.CRS) {
			t.Errorf("the CRS is not %s: %s", code, wkt)
		}
	case filepath.Ext(source) != ".asc" && !strings.HasSuffix(wkt, fmt.Sprintf(`ID["EPSG",%d]]`, l.CRS.EPSG())):
		t.Errorf("the CRS lacks the code %s: %s", code, wkt)
	case strings.HasPrefix(extension(source), ".tif"): // it holds nothing but the code
	case inESRIDialect(t, wkt) != inESRIDialect(t, code):
		t.Errorf("the CRS is not %s: %s", code, wkt)
	}
	return info
}

// inESRIDialect spells a CRS with all its parameters, but without the code and the order of axes that a .prj lacks.
func inESRIDialect(t *testing.T, crs string) string {
	return string(need.Output(t, "gdalsrsinfo", "--single-line", "-o", "wkt_esri", crs))
}

// checkBands has GDAL decode a raster, and compares its bands with those of the fields at the steps.
func checkBands(t *testing.T, source string, l Layout, fields, steps []int) {
	t.Helper()
	raw := filepath.Join(t.TempDir(), "bands.raw")
	need.Output(t, "gdal_translate", "-q", "-of", "ENVI", "-co", "INTERLEAVE=BSQ", source, raw)
	data := []byte(readText(t, raw))
	got := make([]float32, len(data)/4)
	_, err := binary.Decode(data, binary.NativeEndian, got)
	need.NoError(t, err)
	var want []float32
	for _, field := range fields {
		for _, step := range steps {
			want = append(want, sampleBand(l, field, step)...)
		}
	}
	if filepath.Ext(source) == ".asc" {
		want[1] = asciiNoData
	}
	wantSamples(t, source, got, want)
}

func TestGeoTIFFBands(t *testing.T) {
	l := fullLayout()
	l.Grid.YMax += 125
	path, _ := save(t, "out.TIFF", l)
	var got, want []string
	for _, band := range checkPlace(t, path, l).Bands {
		got = append(got, fmt.Sprintf("%s %s %v", band.Description, band.Type, band.NoDataValue))
	}
	for _, name := range []string{"rain_pred", awkward + "_pred", "rain_var", awkward + "_var"} {
		for day := range 3 {
			want = append(want, fmt.Sprintf("%s 2005-02-0%d Float32 NaN", name, day+1))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("bands %q, want %q", got, want)
	}
	checkBands(t, path, l, []int{1, 2, 0, 3}, []int{0, 1, 2})
}

func TestRastersOfSeveralStripsAndWrites(t *testing.T) {
	l := spatialLayout(701, 255)
	for _, name := range []string{"out.tif", "out.nc", "out.asc"} {
		path, _ := save(t, name, l)
		checkPlace(t, path, l)
		checkBands(t, path, l, []int{0}, []int{0})
	}
}

func inSystem(t *testing.T, l Layout, name string) Layout {
	system, err := crs.Read(name)
	need.NoError(t, err)
	l.CRS, l.Geographic = system, system.IsGeographic()
	if l.Geographic {
		l.Grid = &raster.Grid{XMin: -10, YMin: 50, XMax: float64(l.Grid.Columns - 10), YMax: float64(50 + l.Grid.Rows), Columns: l.Grid.Columns, Rows: l.Grid.Rows}
	}
	return l
}

func TestCoordinateSystems(t *testing.T) {
	need.Time(t)
	for _, system := range []string{
		"", "4326", "4283", "32701", "28992", "3857", "2263", "5514",
		"+proj=laea +lat_0=45 +lon_0=20 +datum=WGS84", "+proj=longlat +ellps=intl +towgs84=-87,-98,-121",
	} {
		for _, name := range []string{"out.tif", "out.nc", "out.asc"} {
			t.Run(system+name, func(t *testing.T) {
				t.Parallel()
				l := inSystem(t, spatialLayout(3, 2), system)
				path, _ := save(t, name, l)
				checkPlace(t, path, l)
			})
		}
	}
}

// The file is sparse: only its header and its last cell are written.
func TestBigTIFFPastFourGigabytes(t *testing.T) {
	for days, wantMagic := range map[int]string{10: "II*", 11: "II+"} {
		l := withDays(spatialLayout(10000, 10000), days)
		header, size := geoTIFF{&l, []int{0}}.header()
		path := filepath.Join(t.TempDir(), "big.tif")
		file, err := os.Create(path)
		need.NoError(t, err)
		_, err = file.Write(header)
		need.NoError(t, err)
		_, err = file.WriteAt(binary.LittleEndian.AppendUint32(nil, math.Float32bits(7.5)), size-4)
		need.NoError(t, err)
		need.NoError(t, file.Close())
		checkPlace(t, path, l)
		last := string(need.Output(t, "gdallocationinfo", "-valonly", "-b", fmt.Sprint(days), path, "9999", "9999"))
		if string(header[:3]) != wantMagic || strings.TrimSpace(last) != "7.5" {
			t.Errorf("%d bytes start with %q and end with %q", size, header[:3], last)
		}
	}
}

func TestASCIIWritesOneFileABand(t *testing.T) {
	l := fullLayout()
	l.Fields, l.Times, l.CRS = l.Fields[:2], l.Times[:2], crs.CRS{}
	l.Grid.YMax += 125
	path, w := save(t, "out.asc", l)
	wantNotice(t, w, "holds rain_pred 2005-02-01; an ASCII grid has one band, so 3 more")
	wantNotice(t, w, "not square")
	names := []string{"out.asc", "out_rain_pred_2005-02-02.asc", "out_rain_var_2005-02-01.asc", "out_rain_var_2005-02-02.asc"}
	wantFiles(t, filepath.Dir(path), names...)
	for band, name := range names {
		source := filepath.Join(filepath.Dir(path), name)
		if noData := checkPlace(t, source, l).Bands[0].NoDataValue; noData != float64(asciiNoData) {
			t.Errorf("no-data value %v", noData)
		}
		checkBands(t, source, l, []int{1 - band/2}, []int{band % 2})
	}
}
