package output

import (
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/write/chart"
)

var rocks = []string{"Granite", "Grès <rouge>, fin", "Schist"}

func withLevels(l Layout, levels ...float64) Layout {
	l.Z, l.ZDown, l.Levels = "depth", true, levels
	return l
}

// kindsLayout has every kind of field. The class is field 0.
func kindsLayout() Layout {
	l := spatialLayout(4, 3)
	l.Fields = []Field{
		{Layer: "rock", Kind: Class, Classes: rocks}, {Layer: "rock", Kind: Probability, Label: rocks[0]},
		{Layer: "zinc", Kind: Quantile, Number: 0.05}, {Layer: "zinc", Kind: Exceedance, Number: 50},
		{Layer: "zinc", Kind: Realisation, Number: 1}, {Layer: "zinc"}, {Layer: "zinc", Kind: Variance},
	}
	return l
}

func kindsValue(field, step, target int) float64 {
	if field == 0 && target != 1 {
		return float64(target % len(rocks))
	}
	return sampleValue(field, step, target)
}

func saveKinds(t *testing.T, name string, l Layout) (path string) {
	path = filepath.Join(t.TempDir(), name)
	w := start(t, l, path)
	need.NoError(t, feed(w, kindsValue))
	need.NoError(t, w.Commit())
	return path
}

// fromPyPI returns a program of the virtual environment that "make test" sets up.
func fromPyPI(t *testing.T, program string) string {
	need.Time(t)
	path := filepath.Join(os.Getenv("KRIGO_TEST_VENV"), "bin", program)
	need.That(t, filepath.IsAbs(path), "the virtual environment in KRIGO_TEST_VENV")
	return path
}

func TestEveryKindInCSV(t *testing.T) {
	lines := strings.Split(readText(t, saveKinds(t, "a.csv", withDays(withLevels(kindsLayout(), 5, 7.5), 2))), "\n")
	for line, want := range map[int]string{
		0:  "x,y,depth,date,zinc_pred,zinc_var,rock_pred,rock_p_Granite,zinc_q0.05,zinc_gt50,zinc_sim1",
		2:  "300150,5280250,5,2005-02-01,,,,,,,",
		13: "300050,5280250,7.5,2005-02-01,5098,6098,Granite,1098,2098,3098,4098",
		25: "300050,5280250,5,2005-02-02,5198,6198,Granite,1198,2198,3198,4198",
	} {
		if lines[line] != want {
			t.Errorf("line %d is %s, want %s", line, lines[line], want)
		}
	}
}

func TestLevelsAndClassesInRasters(t *testing.T) {
	l := withDays(withLevels(kindsLayout(), 5, 7.5), 2)
	bands := checkPlace(t, saveKinds(t, "a.tif", l), l).Bands
	if bands[1].Description != "zinc_pred 2005-02-01 depth=7.5" || bands[19].Categories != nil || !slices.Equal(bands[20].Categories, rocks) {
		t.Errorf("bands %+v", bands)
	}
	path := saveKinds(t, "a.nc", l)
	checkBands(t, `NETCDF:"`+path+`":zinc_q0.05`, l, []int{2}, []int{0, 1, 2, 3})
	dump := string(need.Output(t, "ncdump", path))
	for _, want := range []string{"float zinc_gt50(time, z, y, x)", "z = 5, 7.5 ;", `z:positive = "down"`, `flag_meanings = "Granite Gr_s__rouge___fin Schist"`} {
		if !strings.Contains(dump, want) {
			t.Errorf("no %q in\n%s", want, dump)
		}
	}
	l = kindsLayout()
	l.Fields = l.Fields[:2]
	if got := checkPlace(t, saveKinds(t, "a.asc", l), l).Bands[0].Categories; !slices.Equal(got, rocks) {
		t.Errorf("classes %q", got)
	}
}

func TestCompressedAndTiledGeoTIFF(t *testing.T) {
	for _, c := range []struct {
		compression string
		tiled       bool
	}{{"none", true}, {"deflate", false}, {"deflate", true}, {"zstd", false}, {"zstd", true}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			l := withLevels(spatialLayout(301, 259), 1, 2)
			l.Fields = append(l.Fields, Field{Layer: "rain", Kind: Variance})
			l.Compression, l.Tiled = c.compression, c.tiled
			path, _ := save(t, "a.tif", l)
			block, size := checkPlace(t, path, l).Bands[0].Block, len(readText(t, path))
			if (block == [2]int{256, 256}) != c.tiled || (size < 4*sampleBytes*l.targets()/2) != (c.compression != "none") {
				t.Errorf("blocks of %v, and %d bytes", block, size)
			}
			checkBands(t, path, l, []int{0, 1}, []int{0, 1})
		})
	}
}

func TestVTKReadsTheVolume(t *testing.T) {
	l := withDays(withLevels(kindsLayout(), 5, 7.5, 10), 2)
	var seen struct {
		Places  [][3]float64
		Arrays  map[string][]*float32
		Classes []string
	}
	need.NoError(t, json.Unmarshal(need.Output(t, fromPyPI(t, "python"), "testdata/describe_vtk.py", saveKinds(t, "a.vti", l)), &seen))
	if len(seen.Places) != 36 || len(seen.Arrays) != 14 || !slices.Equal(seen.Classes, rocks) {
		t.Fatalf("%+v", seen)
	}
	for i, place := range seen.Places {
		column, row, _ := l.Grid.Locate(place[0], place[1])
		want := float32(sampleValue(3, 3+slices.Index(l.Levels, -place[2]), 4*row+column))
		got := seen.Arrays["zinc_gt50 2005-02-02"][i]
		if place[0] != l.Grid.X(column) || place[1] != l.Grid.Y(row) || (got == nil) != math.IsNaN(float64(want)) || got != nil && *got != want {
			t.Errorf("at %v: %v, want %v", place, got, want)
		}
	}
}

func TestPointsInAGeoPackageAndInParquet(t *testing.T) {
	l := withDays(withLevels(pointLayout(), 5, 7.5), 2)
	l.Fields, l.CRS = kindsLayout().Fields, kindsLayout().CRS
	text := string(need.Output(t, "ogrinfo", "-al", saveKinds(t, "a.gpkg", l)))
	_, last, _ := strings.Cut(text, "OGRFeature(a):12")
	for _, want := range []string{"= -x\n", "= 2005-02-02", "depth (Real) = 7.5", "rock_pred (String) = Schist", "zinc_gt50 (Real) = 3298.66", "POINT Z (0 9 -7.5)"} {
		if !strings.Contains(strings.ReplaceAll(last, "2005/02/", "2005-02-"), want) || !strings.Contains(text, `ID["EPSG",32632]`) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	const script = "import sys, pyarrow.parquet as p; t = p.read_table(sys.argv[1]).to_pydict(); print(t['x'][9], t['rock_pred'][:3], t['zinc_q0.05'][9])"
	got := string(need.Output(t, fromPyPI(t, "python"), "-c", script, saveKinds(t, "a.parquet", kindsLayout())))
	if want := "300150.0 ['Granite', None, 'Schist'] 2001.0\n"; got != want {
		t.Errorf("pyarrow sees %s, want %s", got, want)
	}
}

func TestNetCDFPassesTheCFChecker(t *testing.T) {
	checker := fromPyPI(t, "compliance-checker")
	days, hours, years, numbers := withDays(spatialLayout(3, 2), 3), withDays(spatialLayout(3, 2), 3), spatialLayout(3, 2), spatialLayout(3, 2)
	hours.Times[1].Instant = hours.Times[1].Instant.Add(90 * time.Minute)
	years.Time, years.Times = "Year", []Time{{Number: 2001}, {Number: 2002}}
	numbers.Time, numbers.Times = "time", []Time{{Number: 0}, {Number: 2.5}}
	// Lenient leaves out the recommendations, one of which is against the dot in zinc_q0.05.
	files := map[string][]string{"lenient": {saveKinds(t, "kinds.nc", kindsLayout())}}
	// The checker's own table is faulty for both Mercators, the cylindrical equal-area and the sinusoidal projection.
	for system, l := range map[string]Layout{
		"4326": withLevels(hours, 1, 2), "4258": numbers, "27700": years, "2263": withLevels(spatialLayout(3, 2), 1, 2),
		"5070": days, "3035": numbers, "3031": days, "28992": spatialLayout(3, 2), "2056": days,
	} {
		files["normal"] = append(files["normal"], saveKinds(t, system+".nc", inSystem(t, l, system)))
	}
	for criteria, paths := range files {
		text, err := exec.CommandContext(t.Context(), checker, append([]string{"--test=cf:1.8", "--criteria=" + criteria}, paths...)...).CombinedOutput()
		if err != nil || strings.Count(string(text), "All tests passed") != len(paths) {
			t.Errorf("%v\n%s", err, text)
		}
	}
}

// CF has no scale for a cone, so it gets the two parallels that give the same map.
func TestTrueParallels(t *testing.T) {
	const origin = "+proj=lcc +lat_0=-32.5 +lon_0=68 +datum=WGS84 "
	scaled := inSystem(t, Layout{}, origin+"+lat_1=-32.5 +k_0=0.9988").CRS
	d, _ := scaled.Definition()
	south, north, _ := trueParallels(d)
	transform, err := crs.NewTransform(scaled, inSystem(t, Layout{}, origin+fmt.Sprintf("+lat_1=%v +lat_2=%v", south, north)).CRS)
	need.NoError(t, err)
	x, y := []float64{4e5}, []float64{-7e5}
	transform.Apply(x, y)
	if transform.IsIdentity() || !(math.Hypot(x[0]-4e5, y[0]+7e5) < 1e-3) {
		t.Errorf("the parallels %v and %v move a point to %v, %v", south, north, x, y)
	}
}

func TestACellOfATenthIsWrittenSo(t *testing.T) {
	l := inSystem(t, spatialLayout(7, 3), "4326")
	cell := 0.1
	l.Grid = &raster.Grid{XMin: 58 * cell, XMax: 58*cell + 7*cell, YMin: 473 * cell, YMax: 476 * cell, Columns: 7, Rows: 3}
	asc, _ := save(t, "a.asc", l)
	csv, _ := save(t, "a.csv", l)
	nc, _ := save(t, "a.nc", l)
	tif, _ := save(t, "a.tif", l)
	for want, text := range map[string]string{
		"xllcorner 5.8\nyllcorner 47.3\ncellsize 0.1\n": readText(t, asc),
		"\n6.35,47.35,":               readText(t, csv),
		"lat = 47.55, 47.45, 47.35 ;": string(need.Output(t, "ncdump", "-p", "9,16", nc)),
		"Pixel Size = (0.100000000000000,-0.100000000000000)": string(need.Output(t, "gdalinfo", tif)),
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if third := 1.0 / 3; tidy(third, 1e-11) != third {
		t.Error("a third was rounded")
	}
}

func TestPNGShowsClassesAndStations(t *testing.T) {
	l := kindsLayout()
	l.Fields, l.Stations = l.Fields[:1], Places{X: []float64{300250, 1}, Y: []float64{5280250, 1}}
	picture := decodePNG(t, saveKinds(t, "a.png", l))
	onMap, below := picture.Bounds(), picture.Bounds()
	onMap.Max.Y, below.Min.Y = titleHeight+180, titleHeight+540
	cell := areaOf(picture, onMap, chart.ClassColour(2))
	dot := areaOf(picture, cell, color.Gray{Y: inkGrey})
	if cell.Size() != image.Pt(180, 180) || dot != image.Rect(89, 89, 92, 92).Add(cell.Min) {
		t.Errorf("the third cell lies at %v, and its station at %v", cell, dot)
	}
	for class := range rocks {
		if swatch := areaOf(picture, below, chart.ClassColour(class)); swatch.Size() != image.Pt(legendHeight, legendHeight) {
			t.Errorf("class %d has the swatch %v", class, swatch)
		}
	}
}
