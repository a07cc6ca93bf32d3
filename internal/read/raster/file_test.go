package raster

import (
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
)

func open(t *testing.T, path string, missing ...float64) *File {
	t.Helper()
	f, err := Open(t.Context(), path, missing)
	need.NoError(t, err)
	t.Cleanup(f.Close)
	return f
}

// wantParts reads a window, and cells in no order with one repeated and one absent.
func wantParts(t *testing.T, f *File, want func(column, row int) float64) {
	t.Helper()
	cells := image.Rect(7, 3, 35, 19)
	window, err := f.Window(t.Context(), cells)
	need.NoError(t, err)
	picked := []int32{-1, 20}
	for cell := int32(f.Grid.Cells() - 1); cell > 40; cell -= 3 {
		picked = append(picked, cell)
	}
	values, err := f.Pick(t.Context(), append(picked, 20))
	need.NoError(t, err)
	if f.Grid != sampleGrid || !math.IsNaN(values[0]) || !same(values[len(picked)], want(20, 0)) {
		t.Fatalf("grid %+v, values %v", f.Grid, values)
	}
	for i, cell := range picked[1:] {
		column, row := int(cell)%37, int(cell)/37
		inWindow := math.NaN()
		if image.Pt(column, row).In(cells) {
			inWindow = want(column, row)
		}
		if !same(values[i+1], want(column, row)) || !same(window.At(column, row), inWindow) {
			t.Fatalf("column %d, row %d: %v and %v, want %v", column, row, values[i+1], window.At(column, row), want(column, row))
		}
	}
}

func TestMasksAndAlpha(t *testing.T) {
	const alpha = "-a_nodata none -b 1 -b mask -co ALPHA=YES "
	for _, options := range []string{
		"-a_nodata none -mask mask --config GDAL_TIFF_INTERNAL_MASK YES",
		"-a_nodata none -mask mask --config GDAL_TIFF_INTERNAL_MASK NO" + tiled,
		"-a_nodata none -mask mask -of COG -co BLOCKSIZE=128 -co OVERVIEW_COUNT=1",
		alpha + "-ot Byte",
		alpha + "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2" + tiled,
		alpha + "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3",
		alpha + "-ot Float32 -co INTERLEAVE=BAND -co BLOCKYSIZE=4",
	} {
		t.Run(options, func(t *testing.T) {
			path := translate(t, 1, 0, options)
			hideGDAL(t)
			wantParts(t, open(t, path), sampleValue)
		})
	}
}

func TestTheCureForSeveralBandsKeepsEmptyCells(t *testing.T) {
	path := translate(t, 1, 0, "-ot Byte -a_nodata none -b 1 -b 1 -b 1 -b mask -co PHOTOMETRIC=RGB -co ALPHA=YES")
	_, err := Read(path)
	if err == nil {
		t.Fatal("four bands were read")
	}
	_, cure, _ := strings.Cut(err.Error(), "gdal_translate")
	need.Output(t, "gdal_translate", append(strings.Fields("-q "+cure), path, path+".tif")...)
	wantParts(t, open(t, path+".tif"), sampleValue)
}

func TestFilesBesideARaster(t *testing.T) {
	utm33, _ := crs.FromEPSG(32633).PRJ()
	auxiliary := func(band string) string {
		return `<PAMDataset><PAMRasterBand band="1">` + band + "</PAMRasterBand></PAMDataset>"
	}
	const bare = "-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO"
	noData := auxiliary("<NoDataValue>2.55E+02</NoDataValue>")
	for name, c := range map[string]struct {
		options       string
		files         map[string]string
		scale, offset float64
		code          int
	}{
		"no data":    {"-a_nodata none", map[string]string{"out.tif.aux.xml": noData}, 1, 0, 0},
		"overruled":  {"-a_scale 7 -a_offset 1", map[string]string{"out.tif.aux.xml": auxiliary("<Scale>0.5</Scale><Offset>-3</Offset>")}, 0.5, -3, 0},
		"all in XML": {"-co PROFILE=BASELINE -a_srs EPSG:2154 -a_scale 2", nil, 2, 0, 2154},
		"other CRS":  {"-a_srs EPSG:32632", map[string]string{"out.tif.aux.xml": "<PAMDataset><SRS>" + utm33 + "</SRS></PAMDataset>"}, 1, 0, 32633},
		"world file": {bare + " -co TFW=YES", map[string]string{"out.PRJ": utm33, "out.tif.aux.xml": noData}, 1, 0, 32633},
		"stale ones": {"-a_srs EPSG:32632", map[string]string{"out.tfw": "1 0 0 -1 0 0", "out.prj": utm33, "out.aux": `\relax`}, 1, 0, 32632},
	} {
		t.Run(name, func(t *testing.T) {
			path := translate(t, 1, 0, c.options)
			for name, text := range c.files {
				need.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o666))
			}
			hideGDAL(t)
			f := open(t, path)
			if f.CRS != crs.FromEPSG(c.code) {
				t.Errorf("the CRS is %s", f.CRS)
			}
			wantParts(t, f, func(column, row int) float64 { return c.scale*sampleValue(column, row) + c.offset })
		})
	}
}

func TestTheCRSBesideAnASCIIGrid(t *testing.T) {
	path := writeFile(t, asciiStart+"1 2 3 4")
	need.Output(t, "gdal_translate", "-q", "-of", "AAIGrid", "-a_srs", "EPSG:27700", path, path+".asc")
	if got := open(t, path+".asc").CRS; got != crs.FromEPSG(27700) {
		t.Errorf("the CRS is %s", got)
	}
}

func TestAFileBesideARasterIsNeverPassedOver(t *testing.T) {
	hideGDAL(t)
	for name, text := range map[string]string{
		"grid.asc.aux.xml": "<PAMDataset><PAMRasterBand", "grid.prj": `PROJCS["cut`, "grid.PRJ": "Projection UTM\nZone 32\n",
		"grid.asc.msk": "II*\x00", "grid.aux": "EHFA_HEADER_TAG",
	} {
		path := writeFile(t, asciiStart+"1 2 3 4")
		need.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o666))
		wantRefusal(t, path, name)
	}
}

func TestMissingValues(t *testing.T) {
	wantParts(t, open(t, translate(t, 1, 0.1, "-ot Float32 -a_nodata none"), 255, 17.1), func(column, row int) float64 {
		if sampleValue(column, row) == 17 {
			return math.NaN()
		}
		return float64(float32(sampleValue(column, row) + 0.1))
	})
}

func TestSystemsWithoutACode(t *testing.T) {
	for _, text := range []string{
		"+proj=utm +zone=33 +south +ellps=intl +towgs84=-87,-98,-121",
		"+proj=tmerc +lat_0=10 +lon_0=11.5 +k=0.9999 +x_0=200000 +y_0=-5 +datum=WGS84 +units=us-ft",
		"+proj=lcc +lat_0=40 +lon_0=-97 +lat_1=33 +lat_2=45 +x_0=7 +datum=NAD83",
		"+proj=aea +lat_0=-5 +lon_0=25 +lat_1=20 +lat_2=-23 +y_0=9 +datum=WGS84",
		"+proj=laea +lat_0=45 +lon_0=20 +ellps=GRS80",
		"+proj=stere +lat_0=-90 +lat_ts=-65 +lon_0=30 +datum=WGS84",
		"+proj=sinu +R=6371007.181",
		"+proj=longlat +ellps=bessel",
	} {
		t.Run(text, func(t *testing.T) {
			want, err := crs.Read(text)
			need.NoError(t, err)
			path := translate(t, 1, 0, "")
			need.Output(t, "gdal_translate", "-q", "-a_srs", text, path, path+".tif")
			hideGDAL(t)
			if got := open(t, path+".tif").CRS; !crs.Same(got, want) {
				t.Errorf("got %s", got.Text())
			}
		})
	}
}

func TestOtherFormatsGoThroughGDAL(t *testing.T) {
	for _, options := range []string{
		"-of HFA -ot Float32", "-of netCDF -ot Int16 -a_scale 1", "-co COMPRESS=LZMA -a_nodata none -mask mask", "-ot UInt16 -co NBITS=12",
		"-of PNG -ot Byte -a_nodata none -b 1 -b mask",
	} {
		t.Run(options, func(t *testing.T) {
			t.Parallel()
			f := open(t, translate(t, 1, 0, "-a_srs EPSG:32632 "+options))
			if f.CRS != crs.FromEPSG(32632) {
				t.Errorf("the CRS is %s", f.CRS)
			}
			wantParts(t, f, sampleValue)
		})
	}
}

func TestSouthUpThroughGDAL(t *testing.T) {
	path := translate(t, 1, 0, "-co COMPRESS=LZMA -a_scale 2 -a_ullr 300000 5280000 303700 5281050")
	wantParts(t, open(t, path), func(column, row int) float64 { return 2 * sampleValue(column, 20-row) })
}

func TestWithoutGDALTheFormatIsNamed(t *testing.T) {
	hideGDAL(t)
	wantRefusal(t, writeFile(t, "GRIB"), "a GRIB file, which krigo reads only through GDAL; convert it with gdal_translate")
}

func TestAHugeRasterIsReadInPart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.tif")
	need.Output(t, "gdal_create", append(strings.Fields("-outsize 44000 44000 -a_ullr 0 1 1 0 -co SPARSE_OK=YES -co TILED=YES"), path)...)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f := open(t, path)
	values, err := f.Pick(t.Context(), []int32{0, int32(f.Grid.Cells() - 1)})
	need.NoError(t, err)
	window, err := f.Window(t.Context(), image.Rect(30000, 30000, 30100, 30100))
	need.NoError(t, err)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 10<<20 || !slices.Equal(values, []float64{0, 0}) || window.At(30099, 30099) != 0 {
		t.Errorf("%d bytes for the values %v", allocated, values)
	}
}

func TestNetCDFWithoutGDAL(t *testing.T) {
	paths := []string{translate(t, 1, 0, "-a_srs EPSG:32632 -of netCDF"), translate(t, 1, 0, "-a_srs EPSG:32632 -of netCDF -co FORMAT=NC4 -co COMPRESS=DEFLATE")}
	want := open(t, paths[0]).Grid
	hideGDAL(t)
	for _, path := range paths {
		f := open(t, path)
		if f.CRS != crs.FromEPSG(32632) || f.Grid != want {
			t.Errorf("got %v in %s, want %v", f.Grid, f.CRS, want)
		}
		wantParts(t, f, sampleValue)
	}
	wantRefusal(t, writeFile(t, "CDF\x01"), "cut short")
}
