package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestGDALReadsTheMapOfARun(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	w.krigo("run job.toml -o map.tif -o map.csv --set data.crs=EPSG:32632 --set output.variance=true")
	w.mentions(string(need.Output(t, "gdalinfo", "map.tif")),
		"Origin = (1000.0", ",2000.0", "Pixel Size = (100.0", `ID["EPSG",32632]`, "Description = rain_pred", "Description = rain_var")
	x, y, want := w.column("map.csv", "x")[37], w.column("map.csv", "y")[37], w.column("map.csv", "rain_pred")[37]
	var got float64
	_, err := fmt.Sscan(string(need.Output(t, "gdallocationinfo", "-valonly", "-geoloc", "map.tif", fmt.Sprint(x), fmt.Sprint(y))), &got)
	need.NoError(t, err)
	w.equal("the cell", []any{x, y, float32(got)}, []any{1750, 1650, float32(want)})
}

func TestMaskedCellsAreLeftOutAndTheRestUnchanged(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob,
		"west.geojson", `{"type":"Polygon","coordinates":[[[1000,1000],[1300,1000],[1300,2000],[1000,2000],[1000,1000]]]}`)
	for _, method := range []string{"job.toml", "rain.csv --set method=idw --set target.extent=1000,1000,2000,2000 --set target.cell=100"} {
		w.krigo("run " + method + " -o all.csv")
		w.equal("missing", w.object("run " + method + " -o west.csv --set target.mask=west.geojson")["missing"], 70)
		all := w.column("all.csv", "rain_pred")
		for i, v := range w.column("west.csv", "rain_pred") {
			if inside := i%10 < 3; inside == math.IsNaN(v) || math.Abs(v-all[i]) > 1e-6 {
				t.Fatalf("%s: cell %d is %v, and %v without the mask", method, i, v, all[i])
			}
		}
	}
}

// Values that are a linear function of the drift and the coordinates must come back exactly.
func TestDriftFromARasterAndATrend(t *testing.T) {
	field := func(x, y, height float64) float64 { return 3 + x/100 - y/50 + 2*height }
	w := newWorkspace(t, "job.toml", strings.Split(rainJob, "[target]")[0],
		"dem.asc", "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 1000\ncellsize 300\nNODATA_value -1\n1 2 3\n4 -1 6\n")
	x, y, text := w.column("rain.csv", "x"), w.column("rain.csv", "y"), "x,y,height,rain\n"
	for i := range x {
		text += fmt.Sprintf("%v,%v,%d,%v\n", x[i], y[i], i%7, field(x[i], y[i], float64(i%7)))
	}
	w.write("rain.csv", text)
	const run = "run job.toml -o out.csv --set data.drift=height,x,y --quiet"
	w.refuses(run, "target.rasters", "height")
	for _, grid := range []string{"", " --set target.like=dem.asc --set neighbours.stations=12"} {
		w.equal("causes", w.object(run + " --set target.rasters.height=dem.asc" + grid)["missing_causes"], "map[without a drift value:1]")
		for i, got := range w.column("out.csv", "rain_pred") {
			want := field(1150+300*float64(i%3), 1450-300*float64(i/3), float64(i+1))
			if math.IsNaN(got) != (i == 4) || math.Abs(got-want) > 1e-7 {
				t.Errorf("cell %d is %v, want %v", i, got, want)
			}
		}
	}
}

func TestObservationsComeBackExactlyOnEveryDevice(t *testing.T) {
	w := newWorkspace(t, "job.toml", strings.Split(rainJob, "[target]")[0])
	w.write("points.csv", w.read("rain.csv"))
	for _, flags := range []string{"--device go", "--precision single", "--device all --set model.transform=log", "--device all --set neighbours.stations=5"} {
		w.krigo("run job.toml -o out.csv --set target.points=points.csv --set output.variance=true " + flags)
		w.equal(flags, w.column("out.csv", "rain_pred"), w.column("rain.csv", "rain"))
		w.equal(flags+": the greatest variance", slices.Max(w.column("out.csv", "rain_var")), 0)
	}
}

func TestBoundsHoldAndAreReported(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	_, notes := w.krigo("run job.toml -o out.csv --set output.bounds=19,21")
	w.mentions(notes, "output.bounds")
	values := w.column("out.csv", "rain_pred")
	w.equal("the extremes", []float64{slices.Min(values), slices.Max(values)}, "[19 21]")
}

func TestDefaultGridSpansTheDateLine(t *testing.T) {
	w := newWorkspace(t, "fiji.csv", "lon,lat,rain\n178,-17,1\n179.5,-16,2\n-179,-18,3\n-178.2,-16.5,4\n")
	w.krigo("run fiji.csv -o out.csv --set method=idw --set target.cell=0.5")
	longitudes := w.column("out.csv", "lon")
	w.equal("the first and last column", []float64{slices.Min(longitudes), slices.Max(longitudes)}, "[178.25 181.75]")

	w.write("fiji.geojson", `{"type":"MultiPolygon","coordinates":[[[[177,-18],[180,-18],[180,-16],[177,-16],[177,-18]]],
		[[[-180,-18],[-178,-18],[-178,-16],[-180,-16],[-180,-18]]]]}`)
	facts := w.object("run fiji.csv -o out.csv --set method=idw --set target.cell=0.5 --set target.mask=fiji.geojson")
	w.equal("the masked grid's targets, and those missing", []any{facts["targets"], facts["missing"]}, "[40 0]")
}

func TestExtentGrowsToWholeCellsAndSaysSo(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	facts := w.object("run job.toml -o out.csv --set target.cell=300")
	w.equal("targets", facts["targets"], 16)
	w.mentions(fmt.Sprint(facts["notices"]), "x = 2200 and y = 800")
}

func TestIDWTakesEachTimeOnItsOwn(t *testing.T) {
	w := newWorkspace(t, "days.csv", "x,y,day,rain\n0,0,1,1\n20,0,1,3\n0,0,2,10\n20,0,2,30\n", "points.csv", "x,y,day\n10,5,2\n10,5,1\n10,5,1.5\n")
	facts := w.object("run days.csv -o out.csv --device go --set method=idw --set data.time=day --set target.points=points.csv")
	w.equal("the values", w.column("out.csv", "rain_pred"), "[20 2 NaN]")
	w.equal("causes", facts["missing_causes"], "map[at a time without observations:1]")
	w.equal("the neighbourhood", facts["neighbourhood"], "local, all stations at one time")
}

func TestMovingSensorsGetAllTheDataOrElseTheNearest(t *testing.T) {
	need.Time(t)
	text := "x,y,t,rain\n"
	for i := range 400 {
		x, y, time := 1000+math.Mod(618.3*float64(i), 1000), 1000+math.Mod(414.7*float64(i), 1000), float64(i)/7.3
		text += fmt.Sprintf("%.2f,%.2f,%.4f,%.3f\n", x, y, time, math.Sin(x/300)+math.Cos(time/9)+0.1*math.Sin(float64(i*i)))
	}
	w := newWorkspace(t, "cars.csv", text)
	for keys, want := range map[string]string{"": "global, all 400", " --set neighbours.max_distance=900": "nearest observations with time_scale"} {
		scores := w.object("cv cars.csv --device go" + keys)
		w.mentions(fmt.Sprint(scores["notices"]), want)
		if scores["correlation"].(float64) < 0.9 {
			t.Errorf("correlation %v", scores["correlation"])
		}
	}
}
