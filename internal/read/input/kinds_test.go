package input

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestGSLIBColumnsGoByNameOrNumber(t *testing.T) {
	const survey = "A survey / 3 / Ylocation / Xlocation / Gold / 20 10 1.5"
	trial{data: survey}.want(t, "Xlocation Ylocation Gold / 10 20 1.5")
	trial{data: survey, keys: "data.x=2 data.y=1 data.value=3"}.want(t, "x y value / 10 20 1.5")
	trial{data: "A survey / 4 / X / Y / Declustering weight / Gold / 10 20 1 1.5"}.want(t, "X Y Gold / 10 20 1.5")
	trial{data: "A survey / 3 / a / b / Gold / 20 10 1.5"}.want(t, "a b Gold / 20 10 1.5", `data.x = "a"`)
}

func TestCoordinatesAreFoundAsPairs(t *testing.T) {
	for header, degrees := range map[string]bool{
		"NR_LATITUDE,NR_LONGITUDE": true, "dec_lat_va,dec_long_va": true, "LatitudeMeasure,LongitudeMeasure": true,
		"YCOLLAR,XCOLLAR": false, "collar_y_mine,collar_x_mine": false, "MGA_North,MGA_East": false, "midy,midx": false,
	} {
		data := trial{data: header + ",v / 50,8,1"}.read(t)
		same(t, header, []any{data.X, data.Y, data.Geographic}, fmt.Sprint("[[8] [50] ", degrees, "]"))
	}
	same(t, "metres", trial{data: "grid_lat,grid_lon,v / 5000,800,1"}.read(t).Geographic, "false")
	same(t, "named for a file without a header", trial{data: "8 50 1", keys: "data.x=lon data.y=lat"}.read(t).Geographic, "true")
	trial{data: "x,y,wind_x,wind_y / 1,2,3,4", keys: "data.value=wind_x"}.want(t, "x y wind_x / 1 2 3")
	trial{data: "xtop,ytop,xend,yend,v / 1,2,3,4,5"}.wantError(t, `any of "xtop", "xend"`)
}

func TestLongitudesPast360(t *testing.T) {
	trial{data: "lon,lat,v / 20.5,1,1 / 379.1,2,2"}.want(t, "lon lat v / 20.5 1 1 / 19.1 2 2", "took 360 from 1 longitude")
}

func TestIDsWithAnAffix(t *testing.T) {
	const bare, read = "code,x,y / 7,1,1 / 12,2,2", "x y t value / 1 1 1 5 / 1 1 2 7 / 2 2 1 6 / 2 2 2 8"
	for _, header := range []string{"t,station_7,station_12", "t,X007,X012", "t,pm10.7,pm10.12", "t,7_rain,12_rain"} {
		trial{data: header + " / 1,5,6 / 2,7,8", stations: bare}.want(t, read, "in spite of their spelling")
	}
	trial{data: "t,7,12 / 1,5,6 / 2,7,8", stations: "code,x,y / DE-7,1,1 / DE-12,2,2"}.want(t, read, `"7" to "DE-7"`)
	trial{data: "site,v / S12,5 / S7,6", stations: bare}.want(t, "x y v / 2 2 5 / 1 1 6", `"S12" to "12"`)
	trial{data: "t,no2_7,no2_12,o3_7,o3_12 / 1,5,6,7,8 / 2,5,6,7,8", stations: bare}.wantError(t, "is not in s.csv")
}

func TestASurveyKeepsItsTimesOnlyIfTheyImproveThePredictions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	day := func(n int) string { return time.Date(2020, 3, 1+n, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) }
	clock := func(i int) string { return fmt.Sprintf("%s %02d:%02d", day(0), i/60, i%60) }
	scattered := func(int) (x, y float64) { return 100 * random.Float64(), 100 * random.Float64() }
	looping := func(i int) (x, y float64) { return 50 + 50*math.Sin(float64(i)/15), 50 + 50*math.Sin(float64(i)/11) }
	mowing := func(i int) (x, y float64) { return 2.5 * math.Abs(float64(i%80)-39.4), 10 * float64(i/40) }
	for _, c := range []struct {
		name, header string
		place        func(i int) (x, y float64)
		time         func(i int) string
		change       float64 // of the field, from the first row to the last
		timed        bool
	}{
		{"at random", "date", scattered, func(int) string { return day(random.IntN(30)) }, 0, false},
		{"over years", "year", scattered, func(int) string { return fmt.Sprint(1990 + random.IntN(9)) }, 0, false},
		{"a walk", "time", looping, clock, 0, false},
		{"a harvester that counts seconds", "time", mowing, func(i int) string { return fmt.Sprint(i) }, 0, false},
		{"a cruise", "time,ship", mowing, func(i int) string { return clock(i) + ",Ada" }, 0, false},
		{"a vehicle in changing air", "time", looping, clock, 8, true},
		{"floats", "date,platform", scattered, func(i int) string { return fmt.Sprint(day(i/10), ",F", i%10) }, 8, true},
		{"numbered steps", "time", scattered, func(i int) string { return fmt.Sprint(i % 7) }, 0, true},
	} {
		rows := []string{"x,y," + c.header + ",v"}
		for i := range 400 {
			x, y := c.place(i)
			value := math.Sin(x/40) + math.Cos(y/12) + c.change*float64(i)/400 + 0.1*random.NormFloat64()
			rows = append(rows, fmt.Sprintf("%.3f,%.3f,%s,%.3f", x, y, c.time(i), value))
		}
		data := trial{data: strings.Join(rows, " / ")}.read(t)
		if timed := data.Clock != nil; timed != c.timed || !strings.Contains(fmt.Sprint(data.Notices), "data.time") || len(data.Warnings) > 0 {
			t.Errorf("%s: times kept: %v, with %q", c.name, timed, data.Notes)
		}
	}
}

func TestATrendWhereTheNorthingIsCalledX(t *testing.T) {
	for drift, want := range map[string]string{"x,y": "[true true]", "y": "[true false]", "x": "[false true]"} {
		data := trial{data: "y,x,v / 500,6000,1 / 700,6100,2", keys: "data.x=y data.y=x data.drift=" + drift}.read(t)
		same(t, "east and north for "+drift, []bool{data.TrendX, data.TrendY}, want)
	}
}

func TestLinesAreNoStationsThatMoved(t *testing.T) {
	const lines = "line,x,y,v / A,1,1,3 / A,1,2,3 / A,1,3,4 / B,2,1,3 / B,2,2,3 / B,2,3,4"
	data := trial{data: lines, keys: "data.station=line"}.read(t)
	same(t, "ids and warnings", []any{data.StationIDs, data.Warnings}, "[[A B] []]")
}

func TestKeysForTextAreNotPassedOverInSilence(t *testing.T) {
	trial{data: `[{"x": 1, "y": 2, "v": 5}]`, keys: "data.header=3 data.delimiter=;"}.
		want(t, "x y v / 1 2 5", "no use for data.delimiter", "no use for data.header")
}

func TestACodeThatIsNoMapCRS(t *testing.T) {
	trial{data: "x,y,v / 5000,6000,1", keys: "data.crs=EPSG:5783"}.want(t, "x y v / 5000 6000 1", "EPSG:5783 is not among")
}
