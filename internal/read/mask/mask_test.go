package mask

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/raster"
)

const islands = `{"type": "FeatureCollection", "features": [
	{"type": "Feature", "properties": {"type": 3}, "geometry": {"type": "Polygon", "coordinates": [
		[[0, 0, 9], [4, 0, 9], [4, 4, 9], [0, 4, 9], [0, 0, 9]], [[1, 1], [3, 1], [3, 3], [1, 3]]]}},
	{"type": "Feature", "geometry": null},
	{"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": [{"type": "MultiPolygon", "coordinates": [
		[[[2, 2], [5, 2], [5, 4], [2, 4], [2, 2]]], [[[6, 0], [7, 0], [7, 1], [6, 1], [6, 0]]]]}]}}]}`

func picture(m *Mask, grid raster.Grid) string {
	var text strings.Builder
	inside := slices.Repeat([]bool{true}, grid.Columns)
	for row := range grid.Rows {
		m.Row(grid, row, inside)
		for _, in := range inside {
			text.WriteString(map[bool]string{true: "#", false: "."}[in])
		}
		text.WriteString(" ")
	}
	return text.String()
}

func TestHolesOverlapsAndIslands(t *testing.T) {
	path := filepath.Join(t.TempDir(), "islands.geojson")
	need.NoError(t, os.WriteFile(path, []byte("\ufeff"+islands), 0o666))
	m, err := Load(t.Context(), path)
	need.NoError(t, err)
	const want = "....... #####.. #.###.. #..#... ####..# "
	if got := picture(m, raster.Grid{XMax: 7, YMax: 5, Columns: 7, Rows: 5}); got != want {
		t.Errorf("got %s", got)
	}
	// Here every centre lies on a corner.
	if got := picture(m, raster.Grid{XMin: -0.5, YMin: -0.5, XMax: 6.5, YMax: 4.5, Columns: 7, Rows: 5}); got != want {
		t.Errorf("on the borders, got %s", got)
	}
	if xMin, yMin, xMax, yMax := m.Bounds(); [4]float64{xMin, yMin, xMax, yMax} != [4]float64{0, 0, 7, 4} {
		t.Errorf("bounds %v %v %v %v", xMin, yMin, xMax, yMax)
	}
}

func TestLongitudesInEitherConvention(t *testing.T) {
	m := newMask(orb.MultiPolygon{{{{-180, 0}, {-170, 0}, {-170, 9}, {-180, 9}}}, {{{170, 0}, {180, 0}, {180, 9}, {170, 9}}}})
	grid := raster.Grid{XMin: 160, XMax: 200, YMax: 9, Columns: 4, Rows: 1}
	plane := picture(m, grid)
	m.Geographic = true
	if sphere := picture(m, grid); plane != ".#.. " || sphere != ".##. " || !m.Contains(185, 1) {
		t.Errorf("plane %s, sphere %s", plane, sphere)
	}
}

func star(random *rand.Rand, x, y, radius float64, corners int) orb.Ring {
	var ring orb.Ring
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		r := radius * (0.6 + 0.4*random.Float64())
		ring = append(ring, orb.Point{x + r*cos, y + r*sin})
	}
	return append(ring, ring[0])
}

func TestAgreesWithOrb(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	grid := raster.Grid{XMin: -5, YMin: -5, XMax: 15, YMax: 15, Columns: 41, Rows: 37}
	inside := make([]bool, grid.Columns)
	for range 20 {
		var polygons orb.MultiPolygon
		for range 1 + random.IntN(4) {
			x, y := 10*random.Float64(), 10*random.Float64()
			polygons = append(polygons, orb.Polygon{star(random, x, y, 5, 6+random.IntN(300)), star(random, x, y, 2, 7)})
		}
		m := newMask(polygons)
		for row := range grid.Rows {
			m.Row(grid, row, inside)
			for column, got := range inside {
				p := orb.Point{grid.X(column), grid.Y(row)}
				if want := planar.MultiPolygonContains(polygons, p); got != want || m.Contains(p.X(), p.Y()) != want {
					t.Fatalf("%v: want %v", p, want)
				}
			}
		}
	}
}

func parse(t *testing.T, text []byte) (*Mask, error) {
	path := filepath.Join(t.TempDir(), "m.json")
	need.NoError(t, os.WriteFile(path, text, 0o600))
	return Load(t.Context(), path)
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\n oops": "m.json:3: invalid character",
		"":           "as GeoJSON",
		`{"type": "FeatureCollection", "features": []}`: "without features",
		`{"type": "FeatureCollection", "features": [null, {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}]}`: `feature 2: the type is "Point"`,
		`{"type": "Polygon", "coordinates": [[0, 0], [1, 1]]}`:                                                                         "lack x or y",
		`{"type": "Polygon", "coordinates": [[[0, 0], [1, null], [1, 1]]]}`:                                                            "lack x or y",
		`{"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [0, 2]]]}`:                                                               "no polygon",
	} {
		if _, err := parse(t, []byte(text)); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
	if _, err := Load(t.Context(), filepath.Join(t.TempDir(), "absent")); !errors.Is(err, fault.ErrInput) {
		t.Errorf("a missing file: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(islands))
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := parse(t, text)
		if err != nil {
			return
		}
		xMin, yMin, xMax, yMax := m.Bounds()
		grid := raster.Grid{XMin: xMin, YMin: yMin, XMax: xMax, YMax: yMax, Columns: 5, Rows: 1}
		inside := make([]bool, grid.Columns)
		m.Row(grid, 0, inside)
		for column, got := range inside {
			if got != m.Contains(grid.X(column), grid.Y(0)) {
				t.Errorf("Row and Contains differ in column %d", column)
			}
		}
	})
}

func BenchmarkMillionCells(b *testing.B) {
	m := newMask(orb.MultiPolygon{{star(rand.New(rand.NewPCG(1, 2)), 0, 0, 1, 5000)}})
	grid := raster.Grid{XMin: -1, YMin: -1, XMax: 1, YMax: 1, Columns: 1000, Rows: 1000}
	inside := make([]bool, grid.Columns)
	for b.Loop() {
		for row := range grid.Rows {
			m.Row(grid, row, inside)
		}
	}
}
