package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

const stationDays = "lon,lat,date,h,v / 8,52,13/02/2005,1,3 / 9,53,14/02/2005,2,4"

func TestPoints(t *testing.T) {
	for _, c := range []struct{ points, keys, want, note string }{
		{
			"name;DATE;LAT;LON;h / \"a;b\";01/03/2005;52,5;8,25;7", "data.drift=h",
			`[8.25] [52.5] [16] [[7]] [name DATE LAT LON h] ["a;b" "01/03/2005" "52.5" "8.25" "7"]`, "",
		},
		{"x,y,day / 8.50,52,2005-02-14", "", `[8.5] [52] [1] [] [x y day] ["8.50" "52" "2005-02-14"]`, `taken from "x", "y"`},
		{"8 52", "target.times=2005-02-14", `[8] [52] [] [] [lon lat] ["8" "52"]`, ""},
		{"lon,lat,h / 8,52,-9999", "data.drift=h data.missing=-9999", `[8] [52] [] [[NaN]] [lon lat h] ["8" "52" "-9999"]`, `p.csv:2: targets without "h"`},
		{"lon,lat / 52,8", "", `[52] [8] [] [] [lon lat] ["52" "8"]`, "swapped"},
		{
			`{"type": "FeatureCollection", "features": [{"geometry": {"type": "Point", "coordinates": [8, 52]}}]}`, "",
			`[8] [52] [] [] [lon lat] ["8" "52"]`, "",
		},
	} {
		job := trial{data: stationDays, keys: "data.value=v " + c.keys, points: c.points}.job(t)
		data, err := Read(t.Context(), job)
		need.NoError(t, err)
		p, err := ReadPoints(t.Context(), job, data)
		need.NoError(t, err)
		got := fmt.Sprintf("%v %v %v %v %v %q", p.X, p.Y, p.Time, p.Drift, p.Header, p.Row(0, nil))
		if got != c.want || !strings.Contains(fmt.Sprint(p.Notes), c.note) {
			t.Errorf("got  %s with %q\nwant %s with %q", got, p.Notes, c.want, c.note)
		}
	}
}

func TestWrongPoints(t *testing.T) {
	for _, c := range []struct{ points, keys, want string }{
		{"a,b / 8,52", "", "target.points: p.csv has no lon and lat"},
		{"lon,lat / 8,52", "data.drift=h", "p.csv has no h, the drift"},
		{"lon,lat / 8,52 / 9,", "", `p.csv:3: the target has no "lat"`},
		{"lon,lat,date / 8,52,", "", `p.csv:2: the target has no "date"`},
		{"lon,lat,date / 8,52,5", "", `p.csv:2: column "date": "5" is no date`},
		{"lon,lat,date / 8,52,2005-02-14", "target.times=2005-02-14", "has its own times"},
		{"x,y / 500000,5800000", "", "p.csv:2: (500000, 5800000) is no longitude"},
	} {
		trial{data: stationDays, keys: "data.value=v " + c.keys, points: c.points}.wantError(t, c.want)
	}
	trial{data: "x,y,v / 500000,5800000,1", points: "lon,lat / 8,52"}.wantError(t, "p.csv: in degrees, but the data is not")
}

func TestTargetsInAnotherCRSDoNotGetTheNamesOfTheData(t *testing.T) {
	const inDegrees = `{"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 52]}}`
	for _, c := range []struct{ points, keys, want string }{
		{inDegrees, "", "[lon lat]"},
		{"4200000 3200000", "target.crs=EPSG:3035", "[x y]"},
		{"500000 5800000", "", "[east north]"},
	} {
		job := trial{data: "east,north,v / 500000,5800000,1", keys: "data.crs=EPSG:32632 " + c.keys, points: c.points}.job(t)
		data, err := Read(t.Context(), job)
		need.NoError(t, err)
		p, err := ReadPoints(t.Context(), job, data)
		need.NoError(t, err)
		same(t, c.points, p.Header, c.want)
	}
}
