package raster

import (
	"bytes"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func seedFiles(t testing.TB) [][]byte {
	paths, err := filepath.Glob("testdata/*.tif")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no seed files: %v", err)
	}
	files := [][]byte{[]byte(asciiStart + "NODATA_value -9\n1 2\n-9 4\n")}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		need.NoError(t, err)
		files = append(files, data)
	}
	return files
}

func decodeBytes(data []byte, withValues bool) (*Raster, error) {
	n, err := openNative(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return nil, err
	}
	grid, err := n.grid()
	if err != nil || !withValues {
		return &Raster{Header: Header{Grid: grid}}, err
	}
	w := &Window{grid.Bounds(), make([]float64, grid.Cells())}
	return &Raster{Header{Grid: grid}, w.values}, n.read(context.Background(), w, nil)
}

// checkAnyBytes demands an error or a whole raster. Sparse files can rightly be huge, so those are passed over.
func checkAnyBytes(t *testing.T, data []byte) {
	header, err := decodeBytes(data, false)
	if err != nil || header.Grid.Cells() > 1e6 {
		return
	}
	r, err := decodeBytes(data, true)
	if err != nil {
		return
	}
	if r.Grid.Validate() != nil || math.IsInf(r.At(r.Grid.XMax, r.Grid.YMin), 0) ||
		slices.ContainsFunc(r.values, func(v float64) bool { return math.IsInf(v, 0) }) {
		t.Errorf("%d values under %+v", len(r.values), r.Header)
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range seedFiles(f) {
		f.Add(data)
	}
	f.Fuzz(checkAnyBytes)
}

func FuzzSidecars(f *testing.F) {
	f.Add("10\n0\n0\n-10\n5\n95\n")
	f.Add(`<PAMDataset><GeoTransform>0,1,0,9,0,-1</GeoTransform><PAMRasterBand band="1"><NoDataValue>3</NoDataValue></PAMRasterBand></PAMDataset>`)
	f.Add(`{"size":[2,2],"geoTransform":[0,1,0,9,0,-1],"bands":[{}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		n := &native{bands: 1, placement: placement{columns: 2, rows: 2}}
		if converted, err := parseGDALInfo([]byte(text)); err == nil {
			n.placement = converted.placement
		} else if n.applyWorldFile(text) != nil && n.applyAuxiliary(text) != nil {
			return
		}
		if grid, err := n.grid(); err == nil && !(grid.XMin < grid.XMax && grid.YMin < grid.YMax) || n.alphaBand >= n.bands {
			t.Errorf("%+v", n)
		}
	})
}

func TestDamagedFiles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, whole := range seedFiles(t) {
		want, err := decodeBytes(whole, true)
		need.NoError(t, err)
		for length := range whole {
			if got, err := decodeBytes(whole[:length], true); err == nil && !slices.EqualFunc(got.values, want.values, same) {
				t.Errorf("%d of %d bytes give other values", length, len(whole))
			}
		}
		for range 600 {
			data := slices.Clone(whole)
			for range 1 + random.IntN(3) {
				data[random.IntN(len(data))] = []byte{0, 1, 0xff, byte(random.Uint32())}[random.IntN(4)]
			}
			checkAnyBytes(t, data)
		}
	}
}
