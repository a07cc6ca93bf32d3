package raster

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

const asciiStart = "ncols 2\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\n"

func TestASCIIAsGDALWritesIt(t *testing.T) {
	r, err := Read(translate(t, 0.5, -7, "-of AAIGrid -a_ullr 0 210 370 0"))
	need.NoError(t, err)
	if r.Grid != (Grid{0, 0, 370, 210, 37, 21}) {
		t.Errorf("grid %+v", r.Grid)
	}
	wantValues(t, r, func(column, row int) float64 { return 0.5*sampleValue(column, row) - 7 })
}

func TestASCIIVariants(t *testing.T) {
	for _, text := range []string{
		asciiStart + "1 -2.5\nnan 4e2",
		asciiStart + "NODATA_value -3.40282e+38\n1 -2.5 -3.4028234663852886e+38\n400\n\x1a",
		"\ufeffNROWS\t2\r\nNCOLS 2\r\nXLLCENTER 12.5\r\nYLLCENTER 22.5\r\nCELLSIZE 5\r\nnodata_value -9999\r\n1 -2.5\r\n-9999.0 400\r\n",
	} {
		r, err := Read(writeFile(t, text))
		need.NoError(t, err)
		if r.Grid != (Grid{10, 20, 20, 30, 2, 2}) || !slices.EqualFunc(r.values, []float64{1, -2.5, math.NaN(), 400}, same) {
			t.Errorf("%q: %+v", text, r)
		}
	}
}

func TestBadASCII(t *testing.T) {
	for text, want := range map[string]string{
		asciiStart + "1 2\n3 4,5\n":   `line 7: "4,5"`,
		asciiStart + "1 2\n3":         "3 values for 4 cells",
		asciiStart + "1 2\n3 4\n\n5":  "line 9: more values",
		asciiStart + "ncols 3\n1 2":   "line 6: ncols is repeated",
		"ncols 2\nnrows 2\n1 2 3 4":   "lacks xllcorner",
		"ncols 2.5" + asciiStart[7:]:  "whole numbers",
		"ncols 1e30" + asciiStart[7:]: "whole numbers",
		"x,y,z\n":                     "neither",
		"":                            "neither",
	} {
		wantRefusal(t, writeFile(t, text), want)
	}
	wantRefusal(t, filepath.Join(t.TempDir(), "absent.tif"), "check the raster's path")
}
