package zone_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/zone"
)

const (
	samples = "x,y,v\n1,1,3\n8,2,5\n4,5,9\n2,8,4\n9,9,7\n6,7,6\n"
	model   = "model.space = {shape = 'exponential', psill = 4, range = 3}\n"
	grid    = "target.extent = [0, 0, 10, 10]\ntarget.cell = 0.5\n"
	inFile  = "zones.file = 'zones.geojson'\nzones.id = 'name'\n"
)

func covariance(a, b [2]float64) float64 { return 4 * math.Exp(-math.Hypot(a[0]-b[0], a[1]-b[1])/3) }

func box(x0, y0, x1, y1 float64) string {
	return fmt.Sprintf("[[%[1]g,%[2]g],[%[3]g,%[2]g],[%[3]g,%[4]g],[%[1]g,%[4]g],[%[1]g,%[2]g]]", x0, y0, x1, y1)
}

// polygons takes a name and the rings of each.
func polygons(namesAndRings ...string) map[string]string {
	var features []string
	for i := 0; i < len(namesAndRings); i += 2 {
		features = append(features, fmt.Sprintf(`{"type":"Feature","properties":{"name":%q},"geometry":{"type":"Polygon","coordinates":[%s]}}`, namesAndRings[i], namesAndRings[i+1]))
	}
	return map[string]string{"zones.geojson": `{"type":"FeatureCollection","features":[` + strings.Join(features, ",") + "]}"}
}

func predict(t *testing.T, keys, table string, files map[string]string) (*krigo.Prediction, map[string][]float64) {
	t.Helper()
	got, err := krigo.Predict(t.Context(), jobtest.Job(t, keys, table, files), krigo.Options{})
	need.NoError(t, err)
	columns := map[string][]float64{}
	for _, column := range got.Zones.Columns {
		columns[column.Name] = column.Values
	}
	return got, columns
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

// blockKriging is the textbook's ordinary kriging of the samples, for the mean over a fine lattice within a shape.
func blockKriging(inside func(x, y float64) bool) (mean, deviation float64) {
	places, values := [][2]float64{{1, 1}, {8, 2}, {4, 5}, {2, 8}, {9, 9}, {6, 7}}, []float64{3, 5, 9, 4, 7, 6}
	var points [][2]float64
	for i := range 80 * 80 {
		if x, y := (float64(i%80)+0.4)/8, (float64(i/80)+0.5)/8; inside(x, y) {
			points = append(points, [2]float64{x, y})
		}
	}
	toBlock := func(from [2]float64) (sum float64) {
		for _, p := range points {
			sum += covariance(from, p) / float64(len(points))
		}
		return sum
	}
	n := len(places)
	system, right := mat.NewDense(n+1, n+1, nil), mat.NewVecDense(n+1, nil)
	right.SetVec(n, 1)
	for i, a := range places {
		for j, b := range places {
			system.Set(i, j, covariance(a, b))
		}
		system.Set(i, n, 1)
		system.Set(n, i, 1)
		right.SetVec(i, toBlock(a))
	}
	var weights mat.VecDense
	if err := weights.SolveVec(system, right); err != nil {
		panic(err)
	}
	variance := -mat.Dot(&weights, right)
	for _, p := range points {
		variance += toBlock(p) / float64(len(points))
	}
	return floats.Dot(weights.RawVector().Data[:n], values), math.Sqrt(variance)
}

func TestZonesAgreeWithBlockKrigingOfTheirPolygons(t *testing.T) {
	const realisations = 4000
	files := polygons("triangle", "[[1,1],[7,1],[1,7],[1,1]]", "frame", box(3.25, 3.25, 9, 9)+","+box(5, 5, 8, 8))
	shapes := []func(x, y float64) bool{
		func(x, y float64) bool { return x > 1 && y > 1 && x+y < 8 },
		func(x, y float64) bool { return min(x, y) > 3.25 && max(x, y) < 9 && (min(x, y) < 5 || max(x, y) > 8) },
	}
	for _, method := range []string{"", "method = 'simulation'\noutput.realisations = false\n"} {
		_, got := predict(t, method+model+grid+inFile+fmt.Sprint("simulation.realisations = ", realisations), samples, files)
		for i, inside := range shapes {
			mean, deviation := blockKriging(inside)
			t.Logf("mean %.4f for %.4f, deviation %.4f for %.4f", got["v_mean"][i], mean, got["v_mean_sd"][i], deviation)
			near(t, "the mean", got["v_mean"][i], mean, 4*deviation/math.Sqrt(realisations))
			near(t, "the deviation", got["v_mean_sd"][i], deviation, 4*deviation/math.Sqrt(2*realisations))
			near(t, "the area", got["area"][i], []float64{18, 5.75*5.75 - 9}[i], 1e-9)
		}
	}
}

func TestIntervalsHoldOnLognormalFields(t *testing.T) {
	const side, fields = 12, 60
	place := func(cell int) [2]float64 { return [2]float64{float64(cell%side) + 0.5, float64(cell/side) + 0.5} }
	covariances := mat.NewSymDense(side*side, nil)
	for i := range side * side {
		for j := range i + 1 {
			covariances.SetSym(i, j, covariance(place(i), place(j))/4)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	normal, _ := distmv.NewNormal(make([]float64, side*side), covariances, random)
	var shapes []string
	for zone := range 9 {
		x, y := float64(zone%3*4), float64(zone/3*4)
		shapes = append(shapes, fmt.Sprint(zone), box(x, y, x+4, y+4))
	}
	held := 0.0
	for seed := range fields {
		field, table, truth := normal.Rand(nil), "x,y,v\n", make([]float64, 9)
		for _, cell := range random.Perm(side * side)[:25] {
			table += fmt.Sprintf("%g,%g,%g\n", place(cell)[0], place(cell)[1], math.Exp(field[cell]))
		}
		for cell, score := range field {
			truth[cell%side/4+cell/side/4*3] += math.Exp(score) / 16
		}
		_, got := predict(t, "model.transform = 'log'\nmodel.space = {shape = 'exponential', psill = 1, range = 3}\n"+
			"target.extent = [0, 0, 12, 12]\ntarget.cell = 1\n"+inFile+fmt.Sprint("simulation.seed = ", seed+1), table, polygons(shapes...))
		for zone, mean := range truth {
			if got["v_mean_q0.05"][zone] <= mean && mean <= got["v_mean_q0.95"][zone] {
				held++
			}
		}
	}
	t.Logf("%.3f of the intervals hold", held/9/fields)
	near(t, "the share of the intervals that hold", held/9/fields, 0.9, 0.05)
}

func TestAVarianceScaleWidensTheZones(t *testing.T) {
	const keys = "model.space = {shape = 'exponential', psill = 0.1, range = 3}\n" + grid + "zones.density = 1\n"
	_, plain := predict(t, keys, samples, nil)
	_, scaled := predict(t, keys+"model.variance_scale = 4", samples, nil)
	near(t, "the ratio of the deviations", scaled["v_mean_sd"][0]/plain["v_mean_sd"][0], 2, 1e-6)
}

func TestSmallZonesGetValuesAndPartialOnesSayByHowMuch(t *testing.T) {
	files := polygons("small", box(4.1, 4.1, 4.2, 4.2), "half", box(8, 0, 12, 2), "beyond", box(20, 0, 21, 1))
	got, columns := predict(t, model+grid+inFile+"zones.density = 2\noutput.exceeds = [-100]", samples, files)
	for i, want := range [][3]float64{{0.01, 0, 0.02}, {8, 0.5, 8}} {
		near(t, "the area", columns["area"][i], want[0], 1e-9)
		near(t, "the tonnes", columns["tonnes"][i], 2*want[0], 1e-9)
		near(t, "the missing share", columns["v_missing"][i], want[1], 0)
		near(t, "the tonnes above a low threshold", columns["v_gt-100_tonnes"][i], want[2], 1e-9)
		near(t, "their mean", columns["v_gt-100_mean"][i], columns["v_mean"][i], 1e-9)
	}
	if !math.IsNaN(columns["v_mean"][2]) || columns["v_missing"][2] != 1 || !strings.Contains(fmt.Sprint(got.Warnings), "beyond") {
		t.Errorf("a zone beyond the grid has %v, with the warnings %q", columns, got.Warnings)
	}
}

func TestAreasAreTrueOnDegreesAndInAnotherCRS(t *testing.T) {
	const degrees = "lon,lat,v\n9,50,1\n10,60,2\n11,55,4\n"
	const keys = "data.crs = 'EPSG:4326'\nmodel.space = {shape = 'exponential', psill = 1, range = 3e5}\n" + inFile
	_, got := predict(t, keys+"target.extent = [0, 45, 20, 55]\ntarget.cell = 1", degrees, polygons("a", box(8, 50, 12, 60)))
	sine := func(latitude float64) float64 { return math.Sin(latitude * math.Pi / 180) }
	near(t, "the share of the true area", got["area"][0]/(6371007*6371007*4*math.Pi/180*(sine(60)-sine(50))), 1, 1e-4)
	near(t, "the missing share", got["v_missing"][0], (sine(60)-sine(55))/(sine(60)-sine(50)), 1e-4)

	const metres = "x,y,v\n500000,5540000,1\n520000,5560000,2\n510000,5530000,4\n"
	_, got = predict(t, strings.Replace(keys, "4326", "32632", 1)+"target.cell = 2000", metres, polygons("a", box(9.1, 50, 9.2, 50.1)))
	near(t, "the share of the ellipsoid's area", got["area"][0]/(7162.2*11123), 1, 2e-3)
}

func TestLevelsCountByTheirThickness(t *testing.T) {
	const keys = "method = 'simulation'\ndata.z = 'z'\nzones.density = 2\ntarget.extent = [0, 0, 10, 10]\ntarget.cell = 5\n" + model
	for _, levels := range []string{"[1, 3, 5, 7, 9]", "[1, 3, 3.5, 4, 7, 9]"} {
		got, columns := predict(t, keys+"target.levels = "+levels, "x,y,z,v\n1,1,1,3\n8,2,4,5\n4,5,9,9\n", nil)
		near(t, "the zone's volume", columns["volume"][0], 1000, 1e-9)
		near(t, "the region's volume", got.Regions[0].Area, 1000, 1e-9)
		near(t, "the region's mean", got.Regions[0].Mean.Mean, columns["v_mean"][0], 1e-9)
	}
}

func TestLabelledBlocksHaveTheVarianceOfBlockKriging(t *testing.T) {
	files := map[string]string{"blocks.csv": "x,y,pit,rho\n3,3,007,2\n7,4,b,3\n8,4,b,4\n5,5,,1\n"}
	got, columns := predict(t, model+"target.points = 'blocks.csv'\ntarget.block = [2, 2]\noutput.variance = true\n"+
		"zones.column = 'pit'\nzones.density = 'rho'\nsimulation.realisations = 4000", samples, files)
	if fmt.Sprint(got.Zones.IDs, columns["area"], columns["tonnes"]) != "[007 b] [4 8] [8 28]" {
		t.Errorf("the zones are %v with %v", got.Zones.IDs, columns)
	}
	deviation := math.Sqrt(got.Layers[0].Variance[0])
	near(t, "the mean", columns["v_mean"][0], got.Layers[0].Prediction[0], 4*deviation/math.Sqrt(4000))
	near(t, "the deviation", columns["v_mean_sd"][0], deviation, 4*deviation/math.Sqrt(8000))
}

func TestEachTimeHasItsRow(t *testing.T) {
	const table = "x,y,day,v\n1,1,2020-01-01,1\n8,8,2020-01-01,1\n1,1,2020-01-02,50\n8,8,2020-01-02,50\n"
	got, columns := predict(t, "model.type = 'metric'\nmodel.time_scale = 100\nmodel.joint = {shape = 'exponential', psill = 0.01, range = 100}\n"+
		"target.extent = [0, 0, 10, 10]\ntarget.cell = 2\n"+inFile, table, polygons("a", box(0, 0, 4, 4), "b", box(2, 2, 9, 9)))
	if rows := fmt.Sprint(got.Zones.IDs, got.Zones.Times); rows != "[a a b b] [2020-01-01 2020-01-02 2020-01-01 2020-01-02]" {
		t.Fatalf("the rows are %s", rows)
	}
	for row, mean := range columns["v_mean"] {
		near(t, "the mean", mean, []float64{1, 50}[row%2], 1)
	}
}

func TestGDALReadsTheZonesWithTheirIdsAsText(t *testing.T) {
	for _, name := range []string{"out.gpkg", "out.geojson"} {
		job := jobtest.Job(t, model+grid+inFile+"data.crs = 'EPSG:28992'\nzones.output = '"+name+"'", samples, polygons("007", box(1, 1, 4, 4)+","+box(2, 2, 3, 3)))
		_, err := krigo.Run(t.Context(), job, krigo.Options{})
		need.NoError(t, err)
		text := string(need.Output(t, "ogrinfo", "-al", job.Zones.Output))
		for _, want := range []string{"name (String) = 007", "area (Real) = 8", "MULTIPOLYGON (((1 1,4 1,", "28992"} {
			if !strings.Contains(strings.ReplaceAll(text, "(Integer)", "(Real)"), want) { // JSON has one type of number
				t.Errorf("%s lacks %q:\n%s", name, want, text)
			}
		}
	}
}

func TestParquetZonesServeAsZones(t *testing.T) {
	job := jobtest.Job(t, model+grid+inFile+"zones.output = 'out.parquet'", samples, polygons("007", box(1, 1, 4, 4)))
	first, err := krigo.Run(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	job.Zones.File, job.Zones.Output = job.Zones.Output, ""
	second, err := krigo.Predict(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	if fmt.Sprint(*first.Zones) != fmt.Sprint(*second.Zones) {
		t.Errorf("got %v, and then %v", first.Zones, second.Zones)
	}
}

func TestWrongZonesNameTheKeyAndWriteNothing(t *testing.T) {
	for keys, want := range map[string]string{
		"zones.file = 'zones.geojson'\nzones.id = 'nam'": `zones.id: `,
		"zones.file = 'absent.gpkg'":                     "zones.file: ",
		"zones.column = 'pit'":                           "zones.column: ",
		"zones.density = -1":                             "zones.density: ",
		"zones.file = 'zones.geojson'":                   "no zone holds a target",
	} {
		job := jobtest.Job(t, model+grid, samples, polygons("far", box(50, 50, 60, 60)))
		folder := filepath.Dir(job.Data.File)
		t.Chdir(folder)
		err := job.Set(append(strings.Split(strings.ReplaceAll(keys, " ", ""), "\n"), "zones.output=out.csv")...)
		if err == nil {
			_, err = krigo.Run(t.Context(), job, krigo.Options{})
		}
		if !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", keys, err)
		}
		if _, err := os.Stat("out.csv"); err == nil {
			t.Errorf("%s: the output was written", keys)
		}
	}
}

func TestACheckpointOfASimulationKnowsItsZones(t *testing.T) {
	fingerprint := func(right float64) string {
		job := jobtest.Job(t, "method = 'simulation'\n"+model+grid+inFile, samples, polygons("a", box(1, 1, right, 4)))
		study, targets := jobtest.Study(t, job)
		log := notes.New(notes.Listener{})
		zones, err := zone.Read(t.Context(), job, study.Data, targets, log)
		need.NoError(t, err)
		study.Zones = zones
		planned, err := plan.New(t.Context(), study, targets, nil, log)
		need.NoError(t, err)
		head, err := planned.Head()
		need.NoError(t, err)
		return fmt.Sprint(head.Fingerprint)
	}
	if first := fingerprint(4.1); first != fingerprint(4.1) || first == fingerprint(4.2) {
		t.Error("the fingerprint should change with the zones, and only then")
	}
}
