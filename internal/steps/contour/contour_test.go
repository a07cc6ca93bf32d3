package contour_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/steps/contour"
	"github.com/krigo/krigo/internal/write/output"
)

var grid = raster.Grid{XMin: 500_000, YMin: 5_000_000, XMax: 500_060, YMax: 5_000_040, Columns: 30, Rows: 20}

// roughMap has saddles and gaps everywhere. With whole numbers, many of its values equal a level.
func roughMap(seed uint64, whole bool) (values []float64, area float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range grid.Cells() {
		value := 4 * random.Float64()
		if whole {
			value = math.Round(value)
		}
		if random.Float64() < 0.04*float64(seed) {
			value = math.NaN()
		} else {
			area += 4
		}
		values = append(values, value)
	}
	return values, area
}

func TestPolygonsAreValidAndFillTheCellsWithValues(t *testing.T) {
	var features []output.Feature
	for seed := range uint64(12) {
		values, want := roughMap(seed, seed%2 == 0)
		tracing, area := contour.Trace(grid, values, []float64{1, 1.5, 2, 3}), 0.0
		for band := range 5 {
			shape := tracing.Polygons(band)
			area += planar.Area(shape)
			features = append(features, output.Feature{Shape: shape, Numbers: []float64{float64(band)}})
		}
		if !(math.Abs(area-want) < 0.02) {
			t.Errorf("the bands of map %d have an area of %g, want %g", seed, area, want)
		}
	}
	path := filepath.Join(t.TempDir(), "bands.gpkg")
	need.NoError(t, output.SaveFeatures([]string{path}, nil, output.Features{Geometry: "MultiPolygon", Numbers: []string{"band"}, Each: output.EachOf(features)}))
	text := need.Output(t, "ogrinfo", path, "-dialect", "sqlite", "-sql", "SELECT sum(ST_IsValid(geom) = 1) AS valid FROM bands")
	if !strings.Contains(string(text), fmt.Sprint("valid (Integer) = ", len(features))) {
		t.Errorf("of %d bands: %s", len(features), text)
	}
}

// furthest is the greatest distance from a corner of some lines to some others.
func furthest(from, to orb.MultiLineString) (distance float64) {
	for _, p := range slices.Concat(from...) {
		distance = max(distance, planar.DistanceFrom(to, p))
	}
	return distance
}

func linesIn(t *testing.T, path string) (lines orb.MultiLineString) {
	t.Helper()
	text := need.Output(t, "ogr2ogr", "-f", "GeoJSON", "-dim", "XY", "/vsistdout/", path)
	var collection struct {
		Features []struct {
			Geometry struct{ Coordinates orb.LineString }
		}
	}
	need.NoError(t, json.Unmarshal(text, &collection))
	for _, feature := range collection.Features {
		lines = append(lines, feature.Geometry.Coordinates)
	}
	return lines
}

func TestEachFormatHasTheLinesOfGDAL(t *testing.T) {
	random, table := rand.New(rand.NewPCG(1, 1)), "x,y,v\n"
	for range 150 {
		table += fmt.Sprintf("%.2f,%.2f,%.3f\n", 30*random.Float64(), 20*random.Float64(), 10*random.Float64())
	}
	var want orb.MultiLineString
	for _, name := range []string{"lines.gpkg", "lines.geojson", "lines.dxf"} {
		job := jobtest.Job(t, "method = 'idw'\ntarget = {cell = 1, clip = 1.5}\noutput.files = ['map.tif']\n"+
			"contours = {interval = 2, output = '"+name+"'}", table, nil)
		_, err := krigo.Run(t.Context(), job, krigo.Options{})
		need.NoError(t, err)
		if want == nil {
			path := filepath.Join(t.TempDir(), "gdal.geojson")
			need.Output(t, "gdal_contour", "-i", "2", job.Output.Files[0], path)
			want = linesIn(t, path)
		}
		got := linesIn(t, job.Contours.Output)
		apart := max(furthest(got, want), furthest(want, got))
		t.Logf("%s: %d lines for %d, at most %.2g cells apart", name, len(got), len(want), apart)
		if len(want) < 20 || !(apart < 0.1) {
			t.Errorf("%s has %d lines for GDAL's %d, up to %g cells from them", name, len(got), len(want), apart)
		}
	}
}

func TestBandsNameTheirFieldTimeAndEnds(t *testing.T) {
	const table = "x,y,day,v\n0,0,2020-01-01,0\n9,9,2020-01-01,10\n0,0,2020-01-02,20\n9,9,2020-01-02,30\n"
	job := jobtest.Job(t, "method = 'idw'\ntarget.cell = 1\ncontours = {levels = [25, 5], filled = true, output = 'bands.geojson'}", table, nil)
	_, err := krigo.Run(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	text, err := os.ReadFile(job.Contours.Output)
	need.NoError(t, err)
	for _, day := range []string{"01", "02"} {
		if want := `{"field":"v_pred","time":"2020-01-` + day + `","low":5,"high":25}`; strings.Count(string(text), want) != 1 {
			t.Errorf("want one %s in %s", want, text)
		}
	}
}

func TestAFailedRunLeavesNoFile(t *testing.T) {
	for _, keys := range []string{"interval = 1e-9", "field = 'v_var'"} {
		job := jobtest.Job(t, "model.space = {shape = 'exponential', psill = 4, range = 3}\ntarget.cell = 1\noutput.files = ['map.csv']\n"+
			"zones.output = 'zones.csv'\ncontours = {output = 'lines.dxf', "+keys+"}", "x,y,v\n0,0,1\n9,9,5\n", nil)
		_, err := krigo.Run(t.Context(), job, krigo.Options{})
		if key, _, _ := strings.Cut(keys, " "); !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), "contours."+key) {
			t.Errorf("%s: got %v", keys, err)
		}
		for _, path := range append(job.SideOutputs(), job.Output.Files...) {
			if _, err := os.Stat(path); err == nil {
				t.Errorf("%s: %s was written", keys, path)
			}
		}
	}
}
