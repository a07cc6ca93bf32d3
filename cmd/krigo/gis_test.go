package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// The stations of these tests lie in a square of 2 km in zone 32 of UTM, and their value is their height.
const (
	squareWest, squareSouth = 640_000, 5_400_000
	heightModel             = "[model]\nspace = { shape = \"exponential\", psill = 1, range = 1000 }\n[compute]\ndevice = \"go\"\n"
)

// heightAt is that of the cell of 100 m that holds a place.
func heightAt(x, y float64) float64 {
	return 100 + 3*math.Floor((x-squareWest)/100) + 7*math.Floor((y-squareSouth)/100)
}

func (w workspace) reproject(from, to int, x, y []float64) (toX, toY []float64) {
	transform, err := crs.NewTransform(crs.FromEPSG(from), crs.FromEPSG(to))
	need.NoError(w, err)
	toX, toY = slices.Clone(x), slices.Clone(y)
	transform.Apply(toX, toY)
	return toX, toY
}

// newTerrain writes dem.asc, the stations in utm.csv and degrees.csv, and job.toml, which reads the second.
func newTerrain(t *testing.T) workspace {
	w := newWorkspace(t)
	dem := fmt.Sprintf("ncols 20 nrows 20 xllcorner %d yllcorner %d cellsize 100\n", squareWest, squareSouth)
	for cell := range 400 {
		dem += fmt.Sprintln(heightAt(squareWest+float64(cell%20*100), squareSouth+float64(1900-cell/20*100)))
	}
	w.write("dem.asc", dem)
	prj, _ := crs.FromEPSG(32632).PRJ()
	w.write("dem.prj", prj)
	var x, y []float64
	for i := range 16 {
		x, y = append(x, squareWest+float64(150+i%4*550+i)), append(y, squareSouth+float64(140+i/4*560+2*i))
	}
	longitudes, latitudes := w.reproject(32632, 4326, x, y)
	utm, degrees := "x,y,height,v\n", "lon,lat,height,v\n"
	for i := range x {
		utm += fmt.Sprintf("%v,%v,%v,%[3]v\n", x[i], y[i], heightAt(x[i], y[i]))
		degrees += fmt.Sprintf("%v,%v,%v,%[3]v\n", longitudes[i], latitudes[i], heightAt(x[i], y[i]))
	}
	w.write("utm.csv", utm)
	w.write("degrees.csv", degrees)
	w.write("job.toml", "[data]\nfile = \"degrees.csv\"\nvalue = \"v\"\n"+heightModel)
	return w
}

const (
	withDEM = "run job.toml --set data.drift=height --set target.rasters.height=dem.asc -o o.csv "
	inUTM   = "--set data.file=utm.csv --set data.crs=EPSG:32632 "
)

// wantHeights checks that each target of o.csv has the height of the raster's cell under it.
func (w workspace) wantHeights(code int, xName, yName string) {
	w.Helper()
	x, y := w.reproject(code, 32632, w.column("o.csv", xName), w.column("o.csv", yName))
	inside := 0
	for i, got := range w.column("o.csv", "v_pred") {
		want := math.NaN()
		if x[i] > squareWest && x[i] < squareWest+2000 && y[i] > squareSouth && y[i] < squareSouth+2000 {
			want = heightAt(x[i], y[i])
			inside++
		}
		if !(math.Abs(got-want) < 1e-6) && !(math.IsNaN(got) && math.IsNaN(want)) {
			w.Fatalf("at %v, %v: %v, want %v", x[i], y[i], got, want)
		}
	}
	if inside < 100 {
		w.Errorf("only %d targets lie on the raster", inside)
	}
}

func TestGISStationsInDegreesWithADEMInUTM(t *testing.T) {
	w := newTerrain(t)
	_, stderr := w.krigo(withDEM)
	w.mentions(stderr, "the outputs are in EPSG:32632")
	w.wantHeights(32632, "x", "y")
	w.krigo(withDEM + "--set target.cell=0.001")
	w.wantHeights(4326, "lon", "lat")
	w.krigo(withDEM + inUTM + "--set target.crs=EPSG:3857 --set target.cell=130")
	w.wantHeights(3857, "x", "y")
}

func TestGISOutputsCarryTheMapsCRS(t *testing.T) {
	w := newTerrain(t)
	for options, want := range map[string]int{
		"--set data.file=utm.csv --set target.like=dem.asc": 32632,
		"--set target.like=dem.asc":                         32632,
		"--set target.crs=EPSG:32633 --set target.cell=500": 32633,
	} {
		_, stderr := w.krigo("run job.toml -o o.tif " + options)
		f, err := raster.Open(t.Context(), "o.tif", nil)
		need.NoError(t, err)
		f.Close()
		w.equal(options, f.CRS.EPSG(), want)
		if strings.Contains(options, "utm.csv") {
			w.mentions(stderr, "the data is taken to be in EPSG:32632, as dem.asc is")
		}
	}
	w.refuses("run job.toml -o o.tif --set target.like=dem.asc --set target.crs=EPSG:3857", "EPSG:32632", "EPSG:3857")
	w.refuses("run job.toml -o o.tif --set data.file=utm.csv --set target.crs=EPSG:3857", "data.crs")
	w.write("dem.prj", "+proj=utm +zone=32 +ellps=intl")
	w.refuses(withDEM+inUTM, "EPSG:32632", "+ellps=intl")
}

func TestGISPointsInAnotherCRS(t *testing.T) {
	w := newTerrain(t)
	heights := w.column("utm.csv", "v")
	for _, options := range []string{
		inUTM + "--set target.points=degrees.csv",
		"--set target.points=utm.csv --set target.crs=EPSG:32632",
		inUTM + "--set target.points=degrees.csv --set target.crs=EPSG:3857",
	} {
		w.krigo("run job.toml -o o.csv " + options)
		for i, got := range w.column("o.csv", "v_pred") {
			if !(math.Abs(got-heights[i]) < 1e-5) {
				t.Errorf("%s: station %d gets %v, want %v", options, i, got, heights[i])
			}
		}
	}
}

// wantValuesWhere checks which cells of o.csv, a grid in UTM, have a value.
func (w workspace) wantValuesWhere(kept func(row int, x, y float64) bool) {
	w.Helper()
	x, y, count := w.column("o.csv", "x"), w.column("o.csv", "y"), 0
	for i, value := range w.column("o.csv", "v_pred") {
		if math.IsNaN(value) == kept(i, x[i]-squareWest, y[i]-squareSouth) {
			w.Fatalf("row %d, at %v, %v, has %v", i, x[i], y[i], value)
		}
		if !math.IsNaN(value) {
			count++
		}
	}
	if count == 0 || count == len(x) {
		w.Errorf("%d of %d cells have a value", count, len(x))
	}
}

func TestGISMaskInDegrees(t *testing.T) {
	w := newTerrain(t)
	x, y := w.reproject(32632, 4326, []float64{squareWest + 500, squareWest + 1500, squareWest + 500}, []float64{squareSouth + 500, squareSouth + 500, squareSouth + 1560})
	w.write("mask.geojson", fmt.Sprintf(`{"type":"Polygon","coordinates":[[[%v,%v],[%v,%v],[%v,%v],[%[1]v,%[2]v]]]}`, x[0], y[0], x[1], y[1], x[2], y[2]))
	for _, options := range []string{inUTM + "--set target.like=dem.asc", inUTM + "--set target.cell=100", "--set target.like=dem.asc"} {
		w.krigo("run job.toml -o o.csv --set target.mask=mask.geojson " + options)
		w.wantValuesWhere(func(_ int, x, y float64) bool { return x > 500 && y > 500 && (x-500)/1000+(y-500)/1060 < 1 })
	}
	w.refuses("run job.toml -o o.csv --set target.mask=mask.geojson --set data.file=utm.csv", "mask.geojson is in degrees", "data.crs")
}

// A block is a rectangle on the map, so it is the same whatever CRS the data comes in.
func TestGISBlocksUnderReprojection(t *testing.T) {
	w := newTerrain(t)
	x, y := w.reproject(32632, 32633, w.column("utm.csv", "x"), w.column("utm.csv", "y"))
	text := "x,y,v\n"
	for i, height := range w.column("utm.csv", "v") {
		text += fmt.Sprintf("%v,%v,%v\n", x[i], y[i], height)
	}
	w.write("turned.csv", text)
	const run = "run job.toml -o o.csv --set target.like=dem.asc --set target.block=[1500,100] --set output.variance=true "
	w.krigo(run + inUTM)
	want := w.column("o.csv", "v_var")
	for _, data := range []string{"", "--set data.file=turned.csv --set data.crs=EPSG:32633"} {
		w.krigo(run + data)
		for i, got := range w.column("o.csv", "v_var") {
			// The scales of the projections differ by under a thousandth.
			if !(math.Abs(got/want[i]-1) < 2e-3) {
				t.Fatalf("%q, cell %d: the variance is %v, want %v", data, i, got, want[i])
			}
		}
	}
}

func TestGISUndeclaredNoData(t *testing.T) {
	w := newTerrain(t)
	_, stderr := w.krigo(withDEM + inUTM)
	if strings.Contains(stderr, "far") {
		t.Errorf("a clean raster gets %s", stderr)
	}
	w.write("dem.asc", strings.Replace(w.read("dem.asc"), "\n233\n", "\n-9999\n", 1))
	_, stderr = w.krigo(withDEM + inUTM)
	w.mentions(stderr, "-9999 in dem.asc", "data.missing", "1 target")
	_, stderr = w.krigo(withDEM + inUTM + "--set data.missing=[-9999]")
	w.wantValuesWhere(func(row int, _, _ float64) bool { return row != 0 })
	if strings.Contains(stderr, "far outside") {
		t.Errorf("a declared mark gets %s", stderr)
	}
}

func TestGISClip(t *testing.T) {
	w := newTerrain(t)
	x, y := []float64{squareWest + 120, squareWest + 1880, squareWest + 120, squareWest + 400}, []float64{squareSouth + 120, squareSouth + 120, squareSouth + 1840, squareSouth + 400}
	longitudes, latitudes := w.reproject(32632, 4326, x, y)
	utm, degrees := "x,y,depth,v\n", "lon,lat,depth,v\n"
	for i := range x {
		utm += fmt.Sprintf("%v,%v,%d,%d\n", x[i], y[i], 100*i, i)
		degrees += fmt.Sprintf("%v,%v,%d,%d\n", longitudes[i], latitudes[i], 100*i, i)
	}
	w.write("utm.csv", utm)
	w.write("degrees.csv", degrees)
	isNear := func(cellX, cellY float64, below func(station int) float64) bool {
		return slices.ContainsFunc([]int{0, 1, 2, 3}, func(i int) bool {
			return math.Hypot(math.Hypot(cellX+squareWest-x[i], cellY+squareSouth-y[i]), below(i)) <= 310
		})
	}
	for _, data := range []string{inUTM, ""} {
		run := "run job.toml -o o.csv --set target.like=dem.asc " + data
		w.krigo(run + "--set target.clip=hull")
		w.wantValuesWhere(func(_ int, x, y float64) bool { return x > 120 && y > 120 && (x-120)/1760+(y-120)/1720 < 1 })
		w.krigo(run + "--set target.clip=310")
		w.wantValuesWhere(func(_ int, x, y float64) bool { return isNear(x, y, func(int) float64 { return 0 }) })
		w.krigo(run + "--set target.clip=310 --set data.z=depth --set data.z_positive=down --set target.levels=[0,500]")
		w.wantValuesWhere(func(row int, x, y float64) bool {
			return isNear(x, y, func(station int) float64 { return float64(row/400*500 - 100*station) })
		})
	}
}

func TestGISNoticeOfAMostlyEmptyMap(t *testing.T) {
	w := newTerrain(t)
	run := fmt.Sprintf("run job.toml -o o.csv %s--set target.size=[20,20] --set target.extent=[%d,%d,", inUTM, squareWest, squareSouth)
	_, tight := w.krigo(run + fmt.Sprintf("%d,%d]", squareWest+2000, squareSouth+2000))
	_, wide := w.krigo(run + fmt.Sprintf("%d,%d]", squareWest+4000, squareSouth+4000))
	w.equal("the notice", []bool{strings.Contains(tight, "target.clip"), strings.Contains(wide, "target.clip")}, []bool{false, true})
}

func TestGISMostStationsKeepTheirLongitudes(t *testing.T) {
	w := newTerrain(t)
	w.write("degrees.csv", "lon,lat,v\n-70,-30,1\n-75,-12,2\n-58,-34,3\n-109,-27,4\n174,-41,5\n")
	w.krigo("run job.toml -o o.csv --set target.cell=2")
	longitudes := w.column("o.csv", "lon")
	w.equal("the longitudes", []float64{slices.Min(longitudes), slices.Max(longitudes)}, []float64{-185, -59})
}

func TestGISDriftOnTheThirdCoordinate(t *testing.T) {
	w := newTerrain(t)
	w.krigo("run job.toml -o o.csv --set data.file=utm.csv --set target.size=[2,1] --set data.z=height --set data.z_positive=down " +
		"--set data.drift=height --set target.levels=[120,250]")
	for i, got := range w.column("o.csv", "v_pred") {
		if want := []float64{120, 250}[i/2]; !(math.Abs(got-want) < 1e-6) {
			t.Errorf("row %d: %v, want %v", i, got, want)
		}
	}
}

func TestAnOutputKeepsOffTheFilesBesideARaster(t *testing.T) {
	w := newTerrain(t)
	w.write("dem.txt", w.read("dem.asc"))
	before := w.read("dem.prj")
	for _, keys := range []string{"--set target.like=dem.txt", "--set data.drift=height --set target.rasters.height=dem.txt --set target.crs=3035"} {
		status, _, stderr := w.try("run job.toml -o dem.asc " + keys)
		w.equal("the status", status, exitWrongInput)
		w.mentions(stderr, "would replace the input dem.prj")
	}
	w.equal("dem.prj", w.read("dem.prj"), before)
}
