package installed

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestANameIsNeverAnOption(t *testing.T) {
	need.Program(t, "gdal_translate")
	t.Chdir(t.TempDir())
	need.NoError(t, os.WriteFile("--version", []byte("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\n7\n"), 0o666))
	converted, remove, err := Convert(t.Context(), "gdal_translate", []string{"-of", "XYZ"}, "--version", ".xyz")
	need.NoError(t, err)
	text, err := os.ReadFile(converted)
	if err != nil || string(text) != "1 1 7\n" {
		t.Errorf("%q, %v", text, err)
	}
	remove()
	if _, err := os.Stat(converted); err == nil {
		t.Error("the temporary file is left")
	}
}

func TestAFileThatPointsToAServerFailsWithoutARequest(t *testing.T) {
	need.Program(t, "gdal_translate")
	t.Setenv("no_proxy", "*") // or a proxy would get the request, and the server would count none
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	t.Chdir(t.TempDir())
	for _, prefix := range []string{"", "/vsicurl/"} {
		need.NoError(t, os.WriteFile("a.vrt", fmt.Appendf(nil, `<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1">
			<SimpleSource><SourceFilename>%s%s/a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>`, prefix, server.URL), 0o666))
		_, _, err := Convert(t.Context(), "gdal_translate", nil, "a.vrt", ".tif")
		if err == nil || !strings.Contains(err.Error(), "gdal_translate says") || requests.Load() != 0 {
			t.Errorf("%q: %d requests, error %v", prefix, requests.Load(), err)
		}
	}
}
