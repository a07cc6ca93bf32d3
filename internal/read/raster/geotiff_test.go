package raster

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

const tiled = " -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"

// sampleGrid is no multiple of a tile of 16 either way.
var sampleGrid = Grid{300000, 5280000, 300000 + 37*100, 5280000 + 21*50, 37, 21}

// sampleValue fits in a byte. One whole tile has no value, and so does a cell in every row.
func sampleValue(column, row int) float64 {
	if column < 16 && row < 16 || column == row+5 {
		return math.NaN()
	}
	return float64((column*31 + row*row*17) % 251)
}

// translate has GDAL convert the sample, stored as scale * value + offset with 255 for no value.
func translate(t *testing.T, scale, offset float64, options string) string {
	text := "ncols 37\nnrows 21\nxllcorner 300000\nyllcorner 5280000\ndx 100\ndy 50\nNODATA_value 255.0\n"
	for cell := range sampleGrid.Cells() {
		text += strings.Replace(fmt.Sprintln(scale*sampleValue(cell%37, cell/37)+offset), "NaN", "255", 1)
	}
	source := writeFile(t, text)
	name := "out.tif"
	if strings.Contains(options, "FORMAT=NC4") {
		name = "out.nc" // under another name GDAL cannot open it again
	}
	path := filepath.Join(filepath.Dir(source), name)
	need.Time(t)
	need.Output(t, "gdal_translate", append(strings.Fields("-q -oo DATATYPE=Float64 "+options), source, path)...)
	return path
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "grid.asc")
	need.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestReadsWhatGDALWrites(t *testing.T) {
	for _, c := range []struct {
		scale, offset float64
		options       string
	}{
		{1, 0, "-ot Byte"},
		{1, 0, "-ot Byte -co COMPRESS=PACKBITS"},
		{0.25, -9, "-ot Float32 -co COMPRESS=PACKBITS" + tiled},
		{200, -30000, "-ot Int16 -co COMPRESS=ZSTD -co PREDICTOR=2 -co ZSTD_LEVEL=22"},
		{0.25, -9, "-ot Float32 -co COMPRESS=ZSTD -co PREDICTOR=3" + tiled},
		{1, 0, "-ot Byte -co COMPRESS=LZW -co PREDICTOR=2" + tiled},
		{200, -30000, "-ot Int16 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co ENDIANNESS=BIG -co BLOCKYSIZE=4"},
		{256, 0, "-ot UInt16 -co COMPRESS=LZW -co BIGTIFF=YES -co ENDIANNESS=BIG" + tiled},
		{1e7, -1e9, "-ot Int32 -co COMPRESS=LZW -co PREDICTOR=2"},
		{1.7e7, 1, "-ot UInt32 -co SPARSE_OK=YES" + tiled},
		{0.25, -9, "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3" + tiled},
		{0.25, -9, "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co BIGTIFF=YES"},
		{0.25, -9, "-ot Float32 -co ENDIANNESS=BIG -mo AREA_OR_POINT=Point"},
		{0.25, -9, "-ot Float32 -of COG"},
		{math.Pi, -9, "-ot Float64 -co COMPRESS=LZW -co PREDICTOR=3 -co BLOCKYSIZE=5"},
		{math.Pi, -9, "-ot Float64 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG"},
	} {
		t.Run(c.options, func(t *testing.T) {
			path := translate(t, c.scale, c.offset, "-a_srs EPSG:32632 "+c.options)
			hideGDAL(t)
			r, err := Read(path)
			need.NoError(t, err)
			if want := (Header{Grid: sampleGrid, EPSG: 32632}); r.Header != want {
				t.Errorf("header %+v, want %+v", r.Header, want)
			}
			wantValues(t, r, func(column, row int) float64 { return c.scale*sampleValue(column, row) + c.offset })
		})
	}
}

func wantValues(t *testing.T, r *Raster, want func(column, row int) float64) {
	t.Helper()
	for row := range r.Grid.Rows {
		for column := range r.Grid.Columns {
			if got := r.At(r.Grid.X(column), r.Grid.Y(row)); !same(got, want(column, row)) {
				t.Fatalf("column %d, row %d: %v, want %v", column, row, got, want(column, row))
			}
		}
	}
}

func TestScaledSouthUpDegrees(t *testing.T) {
	r, err := Read(translate(t, 1, 0, "-ot Int16 -a_scale 0.5 -a_offset -3 -a_srs EPSG:4326 -a_ullr 0 10 37 31"))
	need.NoError(t, err)
	if want := (Header{Grid{0, 10, 37, 31, 37, 21}, 4326, true}); r.Header != want {
		t.Errorf("header %+v", r.Header)
	}
	wantValues(t, r, func(column, row int) float64 { return 0.5*sampleValue(column, 20-row) - 3 })
}

func TestNoDataIsComparedAsStored(t *testing.T) {
	r, err := Read(translate(t, 1, 0.1, "-ot Float32 -a_nodata 17.1"))
	need.NoError(t, err)
	wantValues(t, r, func(column, row int) float64 {
		switch value := sampleValue(column, row); {
		case math.IsNaN(value):
			return 255
		case value == 17:
			return math.NaN()
		default:
			return float64(float32(value + 0.1))
		}
	})
}

func wantRefusal(t *testing.T, path, want string) {
	t.Helper()
	if _, err := Read(path); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
		t.Errorf("error %v, want %q", err, want)
	}
}

func TestUnsupportedValuesStillGiveTheirGrid(t *testing.T) {
	for options, want := range map[string]string{
		"-b 1 -b 1":               "2 bands",
		"-co COMPRESS=LZMA":       "LZMA compression, which krigo reads only through GDAL; convert it with gdal_translate",
		"-ot CFloat32":            "complex",
		"-ot UInt16 -co NBITS=12": "12 bits",
	} {
		t.Run(options, func(t *testing.T) {
			path := translate(t, 1, 0, options)
			hideGDAL(t)
			wantRefusal(t, path, want)
			if grid := open(t, path).Grid; grid != sampleGrid {
				t.Errorf("grid %+v", grid)
			}
		})
	}
}

func hideGDAL(t *testing.T) { t.Setenv("PATH", "") }

func TestUnplacedFilesAreRefused(t *testing.T) {
	wantRefusal(t, translate(t, 1, 0, "-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO"), "no origin")
	wantRefusal(t, translate(t, 1, 0, "-a_ullr 37 21 0 0"), "mirrored")
	source := writeFile(t, `<VRTDataset rasterXSize="3" rasterYSize="2"><GeoTransform>0, 1, 0.1, 9, 0.1, -1</GeoTransform>
		<VRTRasterBand dataType="Byte" band="1"/></VRTDataset>`)
	need.Output(t, "gdal_translate", "-q", source, source+".tif")
	wantRefusal(t, source+".tif", "rotated")
}

func TestHeightsUnderAVerticalCRS(t *testing.T) {
	wantParts(t, open(t, translate(t, 1, 0, "-a_srs EPSG:32632+5783 -a_scale 0.5 -a_offset 20")), func(column, row int) float64 { return 0.5*sampleValue(column, row) + 20 })
}
