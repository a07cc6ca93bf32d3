package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

// trial is a data file, d.csv, with keys as for --set, and maybe the stations in s.csv and targets in p.csv.
type trial struct{ data, keys, stations, points string }

// job saves the files in a new working folder. In their text, " / " ends a line.
func (c trial) job(t testing.TB) *config.Job {
	t.Helper()
	t.Chdir(t.TempDir())
	keys := strings.Fields(c.keys)
	for _, file := range [][3]string{{"data.file", "d.csv", c.data}, {"data.stations", "s.csv", c.stations}, {"target.points", "p.csv", c.points}} {
		if file[2] != "" {
			write(t, file[1], file[2])
			keys = append(keys, file[0]+"="+file[1])
		}
	}
	job := &config.Job{}
	need.NoError(t, errors.Join(job.Set(keys...), job.Validate()))
	return job
}

func (c trial) read(t *testing.T) *Data {
	t.Helper()
	data, err := Read(t.Context(), c.job(t))
	need.NoError(t, err)
	return data
}

// summary has the names, then each row's place, time, values and drift.
func summary(d *Data) string {
	cells := []string{d.Names.X, d.Names.Y, d.Names.Time}
	columns := slices.Concat(d.Layers, d.Drift)
	for _, column := range columns {
		cells = append(cells, column.Name)
	}
	for row := range d.X {
		if cells = append(cells, "/", fmt.Sprint(d.X[row], d.Y[row])); d.Clock != nil {
			cells = append(cells, d.Clock.Label(d.Time[row]))
		}
		for _, column := range columns {
			cells = append(cells, fmt.Sprint(column.Values[row]))
		}
	}
	return strings.Join(strings.Fields(strings.Join(cells, " ")), " ")
}

// want checks the rows and the notes, and that the resolved job reads the same without guessing.
func (c trial) want(t *testing.T, rows string, notes ...string) *Data {
	t.Helper()
	job := c.job(t)
	data, err := Read(t.Context(), job)
	if err != nil {
		t.Fatalf("%q: %v", c, err)
	}
	if got := summary(data); got != rows {
		t.Errorf("%q:\ngot  %s\nwant %s", c, got, rows)
	}
	if !containsAll(fmt.Sprint(data.Notes), notes) || len(notes) == 0 && len(data.Warnings) > 0 {
		t.Errorf("%q: notes %q, want %q", c, data.Notes, notes)
	}
	job.Data = data.Resolved
	if again, err := Read(t.Context(), job); err != nil || summary(again) != rows || strings.Contains(fmt.Sprint(again.Notices), "guessed") {
		t.Errorf("%q: the resolved %+v gives %v, %v", c, job.Data, again, err)
	}
	return data
}

func containsAll(text string, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}

func (c trial) wantError(t *testing.T, parts ...string) {
	t.Helper()
	job := c.job(t)
	data, err := Read(t.Context(), job)
	if err == nil && c.points != "" {
		_, err = ReadPoints(t.Context(), job, data)
	}
	if !errors.Is(err, fault.ErrInput) || !containsAll(err.Error(), parts) {
		t.Errorf("%q: got %v, want an input error with %q", c, err, parts)
	}
}

func TestNamedColumnsIgnoreCaseSpacesAndUnits(t *testing.T) {
	data := trial{
		data: "PM 2.5 (µg/m³),PM25,HÖHE [m],North ,EAST / 1,2,3,4,5",
		keys: "data.x=east data.y=north data.value=pm2.5,pm25 data.drift=x,hohe",
	}.want(t, "east north pm2.5 pm25 hohe / 5 4 1 2 3")
	if !data.TrendX || data.TrendY || data.Layers[0].Unit != "µg/m³" {
		t.Errorf("got %+v", data)
	}
	trial{data: "x,y,t,T / 1,2,3,4", keys: "data.value=T data.time=t"}.want(t, "x y t T / 1 2 3 4")
	trial{data: "x,y,zinc / 1,2,3", keys: "data.value=zink"}.wantError(t, "--set data.value:", `did you mean "zinc"`, `"x", "y"`)
	trial{data: "x,y,v,v / 1,2,3,4", keys: "data.value=v"}.wantError(t, "several columns")
	trial{data: "x,y,v / 1,2,3", keys: "data.value=v data.x=V"}.wantError(t, "already serves as data.value")
	trial{}.wantError(t, "data.file: missing")
	trial{keys: "data.file=absent.csv"}.wantError(t, "absent.csv:", "check the path")
}

func TestGuesses(t *testing.T) {
	trial{data: "ID,Rain (mm),Elevation,UTM_Y,X coord,Remark / 1,5,300,20,10,wet"}.
		want(t, "X coord UTM_Y Rain / 10 20 5", `guessed data.x = "X coord", data.y = "UTM_Y", data.value = "Rain (mm)"`)
	trial{data: "E,N,elevation / 1,2,3"}.want(t, "E N elevation / 1 2 3")
	trial{data: "1 2 3 / 4 5 6"}.want(t, "x y value / 1 2 3 / 4 5 6", "found no header")
	trial{data: "1 2 3", keys: "data.x=x data.y=y data.value=z"}.want(t, "x y z / 1 2 3", "in that order")
	trial{data: "9 1 2 3", keys: "data.x=2 data.y=3 data.value=1"}.want(t, "x y value / 1 2 9")
	trial{data: "x,y,t / 1,2,3"}.want(t, "x y t / 1 2 3")
	trial{data: "x,y,t,z / 1,2,0,7 / 1,2,1,8"}.want(t, "x y t z / 1 2 0 7 / 1 2 1 8", `data.time = "t"`)
	trial{data: "x,y,lon,lat,v / 500,600,8,52,1", keys: "data.crs=EPSG:4326"}.want(t, "lon lat v / 8 52 1")

	trial{data: "x,y,zinc,lead / 1,2,3,4"}.wantError(t, "data.value:", `any of "zinc", "lead"`, `The columns are "x", "y", "zinc", "lead"`)
	trial{data: "x,y,T,rh / 1,2,13.5,4 / 1,3,9.5,5"}.wantError(t, `any of "T", "rh"`)
	trial{data: "x,y,elevation,rain / 1,2,3,"}.wantError(t, `any of "elevation", "rain"`)
	trial{data: "x,y,lon,lat,v / 500,600,8,52,1"}.wantError(t, "data.x:", `any of "x", "lon"`)
	trial{data: "a,b,c / 1,2,3"}.wantError(t, "data.x:", "data.stations")
	trial{data: "1 2 3 4"}.wantError(t, "data.x:", `"4"`)
	trial{data: "x,y,from,to,v / 1,2,2005-01-01,2005-01-02,3"}.wantError(t, "data.time:", `"none"`)
}

func TestADateColumnIsNotAlwaysATime(t *testing.T) {
	const named = "data.x=x data.y=y data.value=v"
	const survey, series = "x,y,date,v / 1,2,2005-01-01,3 / 1,3,2005-01-02,4", "x,y,date,v / 1,2,2005-01-01,3 / 1,2,2005-01-02,4"
	trial{data: survey, keys: named}.want(t, "x y v / 1 2 3 / 1 3 4", "most places appear once")
	trial{data: "x,y,taken,tested,v / 1,2,2005-01-01,2005-01-05,3", keys: named}.want(t, "x y v / 1 2 3", "most places appear once")
	trial{data: survey, keys: named + " neighbours.times=2"}.want(t, "x y date v / 1 2 2005-01-01 3 / 1 3 2005-01-02 4")
	trial{data: series, keys: named}.want(t, "x y date v / 1 2 2005-01-01 3 / 1 2 2005-01-02 4", `data.time = "date"`)
	trial{data: series, keys: "data.time=none"}.want(t, "x y v / 1 2 3 / 1 2 4")
	trial{data: "x,y,date,v / 1,2,2005-01-01,3 / 1,3,2005-01-01,4"}.want(t, "x y v / 1 2 3 / 1 3 4", "the same date")
	trial{data: "x,y,v / 1,2,3", keys: "neighbours.times=2"}.wantError(t, "neighbours.times: needs data with times")
}

func TestGapsAreDroppedAndCounted(t *testing.T) {
	data := trial{
		data: "x,y,t,a,b,h / 0,0,0,1,,5 / 1,1,0,NA,-9999,5 / ,2,0,3,3,5 / 3,3,,4,4,5 / 4,4,1,5,5,0 / 5,5,1,0,6,7 / 6,-9999.0,1,7,7,5",
		keys: "data.value=a,b data.drift=h data.missing=-9999,0",
	}.want(t, "x y t a b h / 0 0 0 1 NaN 5 / 5 5 1 NaN 6 7",
		"4 missing values", `d.csv:4: has a value but no "x"`, `d.csv:5: has a value but no "t"`, `d.csv:6: has a value but no "h"`)
	if data.Missing != 4 || data.Dropped != 4 || data.Describe(1) != "d.csv:7" {
		t.Errorf("%d missing, %d dropped, the second row at %s", data.Missing, data.Dropped, data.Describe(1))
	}
	trial{data: "x,y,v / 1,2,NA", keys: "data.value=v"}.wantError(t, `"v" has no values`)
	trial{data: "x,y,v / 1,2,<0.5 / 2,3,1"}.wantError(t, `d.csv:2: column "v": "<0.5"`)
}

func TestSentinels(t *testing.T) {
	for values, warned := range map[string]bool{
		"3 -9999 5": true, "-20 -99 25": true, "3 999.9 5": true, "3 -3.4028235e+38 5": true, "0 -999 4000": true,
		"3 999 980": false, "-95 -99 25": false, "3 99 5": false, "3 -12345 5": false,
	} {
		v := strings.Fields(values)
		data := trial{data: "x,y,v / 1,1," + v[0] + " / 2,2," + v[1] + " / 3,3," + v[2]}.read(t)
		if got := containsAll(fmt.Sprint(data.Warnings), []string{"d.csv:3:", "data.missing = [" + v[1] + "]"}); got != warned {
			t.Errorf("%s: warnings %q", values, data.Warnings)
		}
	}
}

func TestOneIDAtTwoPlaces(t *testing.T) {
	const moved = "station,x,y,v / A,1,2,3 / B,2,2,3 / A,1,5,4"
	trial{data: moved}.want(t, "x y v / 1 2 3 / 2 2 3 / 1 5 4", `d.csv:4: the station "A" is at (1, 5), but at (1, 2) in d.csv:2`)
	for c, want := range map[trial]string{
		{data: moved, keys: "data.station=station"}:        "[A B] [0 1 0]",
		{data: "site,x,y,v / A,1,2,3 / B,2,2,3 / A,1,2,4"}: "[A B] [0 1 0]",
		{data: moved}: "[] []",
		{data: "id,x,y,t,v / 1,1,2,0,3 / 2,1,2,1,3"}: "[] []", // it numbers the rows
	} {
		if data := c.read(t); fmt.Sprint(data.StationIDs, data.Station) != want {
			t.Errorf("%q: stations %q, %v; want %s", c, data.StationIDs, data.Station, want)
		}
	}
	trial{data: "id,v / A,1", stations: "id,x,y / A,1,2 / A,1,3"}.wantError(t, `s.csv:3: the station "A" is at s.csv:2 too`)
}

func TestDegrees(t *testing.T) {
	const point = `{"type": "FeatureCollection", %s "features": [{"geometry": {"type": "Point", "coordinates": [%s]}, "properties": {"v": 1}}]}`
	const utm = `"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}},`
	for c, want := range map[trial]string{
		{data: "Longitude (°E),LAT_DD,v / 350,-52,1"}:                     "true 4326",
		{data: "x,y,v / 8,52,1", keys: "data.crs=EPSG:4258"}:              "true 4258",
		{data: "x,y,v / 8°30'W,52°N,1"}:                                   "true 4326",
		{data: "x,y,v / 8,52,1"}:                                          "false 0",
		{data: "lon,lat,v / 500000,5800000,1", keys: "data.crs=32632"}:    "false 32632",
		{data: fmt.Sprintf(point, "", "8, 52")}:                           "true 4326",
		{data: fmt.Sprintf(point, utm, "5e5, 58e5"), keys: "data.x=east"}: "false 32632",
	} {
		if data := c.read(t); fmt.Sprint(data.Geographic, data.CRS.EPSG()) != want {
			t.Errorf("%q: got %t %d, want %s", c, data.Geographic, data.CRS.EPSG(), want)
		}
	}
	trial{data: "x,y,v / 8.5,52,1"}.want(t, "x y v / 8.5 52 1", "in a plane")
	trial{data: "x,y,v / 8,52,1", keys: "data.crs=32632"}.want(t, "x y v / 8 52 1", "look like degrees")
	trial{data: "lon,lat,v / 8,52,1 / 9,51,1 / 52,8.5,1 / 7,53,1 / 8,50,1"}.
		want(t, "lon lat v / 8 52 1 / 9 51 1 / 52 8.5 1 / 7 53 1 / 8 50 1", "d.csv:4: (52, 8.5)", "swapped")
	trial{data: "lon,lat,v / 8,52,1 / 9,51,1 / 0,0,1 / 7,53,1 / 8,50,1"}.
		want(t, "lon lat v / 8 52 1 / 9 51 1 / 0 0 1 / 7 53 1 / 8 50 1", "d.csv:4: (0, 0) lies far")

	trial{data: "x,y,v / 500000,5800000,1", keys: "data.crs=EPSG:4326"}.wantError(t, "d.csv:2:", "metres", "data.crs")
	trial{data: "lon,lat,v / 500000,5800000,1"}.wantError(t, "d.csv:2:", `named "lon" and "lat"`, "data.crs")
	trial{data: "lon,lat,v / 8,52,1", keys: "data.crs=32632"}.wantError(t, "data.crs:", "EPSG:4326")
	trial{data: "lon,lat,v / 35,139,1"}.wantError(t, "d.csv:2:", "swapped")
	trial{data: "lon,lat,v / 8,52,1", keys: "data.x=lat data.y=lon"}.wantError(t, "data.x:", "swapped")
	trial{data: fmt.Sprintf(point, utm, "5e5, 58e5"), keys: "data.crs=4326"}.wantError(t, "data.crs:", "EPSG:32632")
}

func TestEveryLayoutGivesTheSameRows(t *testing.T) {
	const (
		stations = "name;code;x;y;h / Aa;007;1;2;10 / Bb;8;3,5;4;20 / Unused;9;;;"
		rows     = "x y date rain h / 1 2 2005-01-01 5 10 / 1 2 2005-01-02 6 10 / 3.5 4 2005-01-02 7 20"
		keys     = "data.value=rain data.drift=h "
	)
	trial{data: "code,date,rain / 7,2005-01-01,5 / 7,2005-01-02,6 / 8,2005-01-02,7", stations: stations, keys: keys}.
		want(t, rows, `"7" to "007"`, `data.station = "code"`)
	trial{data: "site,date,rain,h / Aa,2005-01-01,5,10 / Aa,2005-01-02,6,10 / Bb,2005-01-02,7,20", stations: stations, keys: keys + "data.station=site"}.
		want(t, rows, `"site" is joined to "name"`)
	trial{data: "date,007,8 / 2005-01-01,5, / 2005-01-02,6,7", stations: stations, keys: keys + "data.layout=wide data.station=code"}.want(t, rows)
	data := trial{data: "date,AA (mm),BB (mm),note / 2005-01-01,5,, / 2005-01-02,6,7,wet", stations: stations, keys: keys}.
		want(t, rows, `data.layout = "wide"`, `"note" is left out`)
	if data.Missing != 1 || data.Describe(2) != "d.csv:3, column 3" {
		t.Errorf("%d missing, the last row at %s", data.Missing, data.Describe(2))
	}
	trial{data: "x,y,h,2005-01-01,2005-01-02 / 1,2,10,5,6 / 3.5,4,20,,7", keys: keys}.want(t, strings.Replace(rows, "date", "time", 1))
	trial{data: "code,1990,1991 / 8,5,6", stations: stations}.want(t, "x y time value / 3.5 4 1990 5 / 3.5 4 1991 6")
	trial{data: "code,v / 8,1 / 9,2", stations: stations}.want(t, "x y v / 3.5 4 1", `d.csv:3: has a value but no "x"`)

	trial{data: "name,v / Aa,1 / Bbb,2", stations: stations}.wantError(t, `d.csv:3: the station "Bbb" is not in s.csv (is it "Bb"?)`)
	trial{data: "date,Aa,Cc / 2005-01-01,1,2", stations: stations}.wantError(t, `the station "Cc" is not in s.csv`)
	trial{data: "site,v / Zz,1", stations: stations}.wantError(t, "data.station: no id")
	trial{data: "date,Aa,Bb / 2005-01-01,1,2", keys: "data.layout=wide"}.wantError(t, "data.stations")
}

func TestInitPrintsTheJobThatADataFileRuns(t *testing.T) {
	c := trial{data: "Site;Lon;Lat;Datum;Rain \"total\" (mm) / A;8,5;52;13.02.2005;1 / B;9,0045;52,259;14.02.2005;2"}
	direct := c.read(t)
	text, _, err := Init(t.Context(), "d.csv")
	need.NoError(t, err)
	job, err := config.Parse("job.toml", []byte(text))
	need.NoError(t, err)
	data, err := Read(t.Context(), job)
	if err != nil || summary(data) != summary(direct) || len(data.Notices) > 0 || !data.Geographic {
		t.Errorf("%v, %+v from\n%s", err, data, text)
	}
	// Every suggestion is a key that loads.
	suggested := 0
	for line := range strings.Lines(text) {
		if key, isComment := strings.CutPrefix(line, "# "); isComment && strings.Contains(key, " = ") {
			_, err := config.Parse("job.toml", []byte(strings.Replace(text, line, key, 1)))
			need.NoError(t, err)
			suggested++
		}
	}
	if suggested < 10 || !strings.Contains(text, "extent = [8.499, 51.999, 9.006, 52.26]") {
		t.Errorf("%d suggestions in\n%s", suggested, text)
	}
}

func TestInitKeepsEveryOverride(t *testing.T) {
	trial{data: "x,y,v / 1,2,3"}.job(t)
	text, _, err := Init(t.Context(), "d.csv", "method=simulation", "simulation.realisations=7", "models.v.transform=sqrt", "compute.device=go", "fit.bins=9")
	need.NoError(t, err)
	job, err := config.Parse("job.toml", []byte(text))
	need.NoError(t, err)
	same(t, text, []any{job.Method, job.Simulation.Realisations, job.Models["v"].Transform, job.Compute.Device, job.Fit.Bins}, "[simulation 7 sqrt go 9]")
}

func FuzzRead(f *testing.F) {
	f.Add("station,x,y,date,hour,v\nA,1,2,13/02/2005,7,3\nB,2,2,14/02/2005,8,", "", "x,y,date\n1,2,2005-02-13")
	f.Add("year,month,A,B\n2005,1,1,2\n2005,2,3,4", "id,lon,lat\nA,1,2\nB,3,4", "1 2")
	f.Add("x;y;1990;1991\n1;2;3,5;4", "", "")
	f.Fuzz(func(t *testing.T, text, stations, points string) {
		job := trial{data: text, stations: stations, points: points}.job(t)
		data, err := Read(t.Context(), job)
		if err == nil && points != "" {
			_, err = ReadPoints(t.Context(), job, data)
		}
		if err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatalf("%v is no input error", err)
		}
		if data != nil && (len(data.X) == 0 || slices.ContainsFunc(slices.Concat(data.X, data.Y, data.Time), math.IsNaN) || summary(data) == "") {
			t.Fatalf("got %+v", data)
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	const rows = 1_000_000
	start := time.Date(2005, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name, header string
		row          func(i int) string
	}{
		{"scattered", "x,y,z", func(i int) string {
			return fmt.Sprintf("%.2f,%.2f,%.4f", float64(i%9973)*50.07, float64(i)*0.49, math.Sin(float64(i)))
		}},
		{"stations", "station,x,y,date,z", func(i int) string {
			return fmt.Sprintf("S%d,%d,%d,%s,%.3f", i%500, i%500*997, i%500*499%7001, start.AddDate(0, 0, i/500).Format(time.DateOnly), math.Sin(float64(i)))
		}},
		{"timestamps", "lon;lat;time;z", func(i int) string {
			return fmt.Sprintf("8,%05d;52,%05d;%s;%d,5", i%99991, i%9973, start.Add(time.Duration(i)*3*time.Second).Format("02.01.2006 15:04:05"), i%97)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			lines := []string{c.header}
			for i := range rows {
				lines = append(lines, c.row(i))
			}
			job := trial{data: strings.Join(lines, "\n")}.job(b)
			for b.Loop() {
				if data, err := Read(b.Context(), job); err != nil || len(data.X) != rows {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestDataAndStationsInOneWorkbook(t *testing.T) {
	job := trial{keys: "data.file=b.xlsx data.stations=b.xlsx"}.job(t)
	book := excelize.NewFile()
	_, err := book.NewSheet("Sites")
	need.NoError(t, errors.Join(err,
		book.SetSheetRow("Sheet1", "A1", &[]any{"date", 101}),
		book.SetSheetRow("Sheet1", "A2", &[]any{time.Date(2005, 2, 8, 0, 0, 0, 0, time.UTC), 1.234}),
		book.SetSheetRow("Sheet1", "A3", &[]any{time.Date(2005, 2, 9, 0, 0, 0, 0, time.UTC), 640}),
		book.SetSheetRow("Sites", "B2", &[]any{"id", "x", "y"}),
		book.SetSheetRow("Sites", "B3", &[]any{101, 4100, 5200}),
		book.SaveAs("b.xlsx"), book.Close()))
	data, err := Read(t.Context(), job)
	need.NoError(t, err)
	if got := summary(data); got != "x y date value / 4100 5200 2005-02-08 1.234 / 4100 5200 2005-02-09 640" {
		t.Errorf("got %s", got)
	}
}

func TestAColumnWithTextMayBeTheValue(t *testing.T) {
	for _, cells := range [][3]any{{"ND", "ND", "2"}, {"n.d.", "BDL", "ND"}, {"12 mm", "1.5mm", "3 mm"}, {"", "", ""}, {"lost", "lost", "2"}} {
		for _, other := range []string{"depth", "elevation"} {
			trial{data: "x,y," + other + fmt.Sprintf(",rain / 1,1,7,%s / 2,2,8,%s / 3,3,9,%s", cells[:]...)}.
				wantError(t, "data.value:", `any of "`+other+`", "rain"`)
		}
	}
	trial{data: "x,y,rain / 1,2,12 mm"}.wantError(t, `d.csv:2: column "rain": "12 mm"`)
	trial{data: "x,y,soil,rain,Field notes / 1,2,clay,3,"}.want(t, "x y rain / 1 2 3")
}
