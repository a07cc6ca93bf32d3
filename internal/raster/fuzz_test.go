package raster

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/need"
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
	return decode(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), withValues)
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
	if r.Header != header.Header || len(r.values) != r.Grid.Cells() || math.IsInf(r.At(r.Grid.XMax, r.Grid.YMin), 0) {
		t.Errorf("%d values under %+v", len(r.values), r.Header)
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range seedFiles(f) {
		f.Add(data)
	}
	f.Fuzz(checkAnyBytes)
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
		for range 2000 {
			data := slices.Clone(whole)
			for range 1 + random.IntN(3) {
				data[random.IntN(len(data))] = []byte{0, 1, 0xff, byte(random.Uint32())}[random.IntN(4)]
			}
			checkAnyBytes(t, data)
		}
	}
}
