package mask

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/raster"
)

func TestEveryFormatGivesTheSameMask(t *testing.T) {
	t.Chdir(t.TempDir())
	// A square with a lake, an island with a pond in that, and a square that overlaps the first.
	const area = `{"type": "FeatureCollection", "features": [
		{"type": "Feature", "properties": {"n": NaN}, "geometry": {"type": "MultiPolygon", "coordinates": [
			[[[3,3],[7,3],[7,7],[3,7],[3,3]], [[4,4],[4,6],[6,6],[6,4],[4,4]]],
			[[[0,0],[10,0],[10,10],[0,10],[0,0]], [[2,2],[2,8],[8,8],[8,2],[2,2]]]]}},
		{"type": "Feature", "properties": {"n": 1}, "geometry": {"type": "Polygon", "coordinates": [[[9,4],[12,4],[12,6],[9,6],[9,4]]]}}]}`
	need.NoError(t, os.WriteFile("a.geojson", []byte(area), 0o600))
	need.NoError(t, os.WriteFile("wells.csv", []byte("WKT,v\nPOINT (1 2),3\n"), 0o600))
	need.Output(t, "ogr2ogr", "a.shp", "a.geojson", "-a_srs", "EPSG:25832", "-dim", "XYZ")
	need.Output(t, "ogr2ogr", "a.gpkg", "a.geojson", "-a_srs", "EPSG:25832", "-nlt", "MULTIPOLYGON")
	need.Output(t, "ogr2ogr", "-update", "a.gpkg", "wells.csv", "-nlt", "POINT")
	for path, epsg := range map[string]int{"a.geojson": 0, "a.shp": 25832, "a.gpkg": 25832} {
		m, err := Load(t.Context(), path)
		need.NoError(t, err)
		across := ""
		for x := -0.5; x < 13; x++ {
			across += map[bool]string{true: "#", false: "."}[m.Contains(x, 5)]
		}
		if across != ".##.#..#.####." || m.CRS.EPSG() != epsg || m.InDegrees != (epsg == 0) {
			t.Errorf("%s: %s, in %s; in degrees: %v", path, across, m.CRS, m.InDegrees)
		}
	}
	if _, err := Load(t.Context(), "a.gpkg|layername=wells"); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), `feature 1: the type is "Point"`) {
		t.Errorf("points as a mask: %v", err)
	}
}

func TestClosedLinesAndCurves(t *testing.T) {
	t.Chdir(t.TempDir())
	for shapes, want := range map[string]string{
		// A shore in two pieces that run towards each other, and an island.
		"LINESTRING (0 0,8 0,8 9)|LINESTRING (0 0,0 9,8 9)|LINESTRING (3 3,5 3,5 7,3 7,3 3)":       "###..###..",
		"MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 5,8 5,0 5),(3 3,5 3,5 7,3 7,3 3)))":         "###..###..",
		"CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (2 0,7 5,2 10),(2 10,2 0)))":                  "..#####...",
		"CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (6 1,2 5,6 9),CIRCULARSTRING (6 9,6 5,6 1)))": "..####....",
	} {
		need.NoError(t, os.WriteFile("a.csv", []byte("id,WKT\n1,\""+strings.ReplaceAll(shapes, "|", "\"\n1,\"")+"\"\n"), 0o600))
		need.Output(t, "ogr2ogr", "-overwrite", "a.gpkg", "a.csv")
		m, err := Load(t.Context(), "a.gpkg")
		need.NoError(t, err)
		if got := picture(m, raster.Grid{XMax: 10, YMin: 4.5, YMax: 5.5, Columns: 10, Rows: 1}); got != want+" " {
			t.Errorf("%s: got %s", shapes, got)
		}
	}
	if _, err := parse(t, []byte(`{"type": "LineString", "coordinates": [[0, 0], [4, 0], [4, 3]]}`)); err == nil || !strings.Contains(err.Error(), "ends at (4, 3)") {
		t.Errorf("an open line: %v", err)
	}
}
