package input

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// rowsOf has a line for each of so many rows.
func rowsOf(header string, count int, row func(i int) string) string {
	for i := range count {
		header += " / " + row(i)
	}
	return header
}

func TestAColumnThatSplitsQuantitiesIsNoticedWhereRowsDoNotCoincide(t *testing.T) {
	warnings := func(column string, kinds [2]string, factor float64, keys string) string {
		return fmt.Sprint(trial{keys: keys, data: rowsOf("x,y,"+column+",v", 40, func(i int) string {
			return fmt.Sprintf("%d,%d,%s,%g", 1000+i, 1000+i*i%17, kinds[i%2], (10+float64(i%7))*math.Pow(factor, float64(i%2)))
		})}.read(t).Warnings)
	}
	for column, c := range map[string]struct {
		kinds  [2]string
		factor float64
	}{"Compound name": {[2]string{"PFOA", "PFOS"}, 1}, "Was": {[2]string{"Fe", "Cl"}, 30}, "Depth class": {[2]string{"0-30 cm", "30-60 cm"}, 1}} {
		if got := warnings(column, c.kinds, c.factor, "data.value=v"); !containsAll(got, []string{column, c.kinds[0], c.kinds[1], "data.where"}) {
			t.Errorf("%s: %s", column, got)
		}
	}
	same(t, "rocks that overlap", warnings("rock", [2]string{"sand", "clay"}, 1.5, ""), "[]")
	same(t, "geological units", warnings("unit", [2]string{"Qal", "Tv"}, 1, ""), "[]")
	trial{data: "x,y,what,v / 1,1,a,1 / 1,1,a,2 / 1,1,b,3 / 2,2,a,1 / 2,2,b,2"}.want(t, "x y v / 1 1 1 / 1 1 2 / 1 1 3 / 2 2 1 / 2 2 2", `as in "a" and "b"`)
}

func TestUnitsAreConvertedOrRefused(t *testing.T) {
	data := trial{data: "x,y,As,sd,Unit / 1,1,2,0.5,mg/L / 2,2,3,0.5,mg/l / 3,3,4100,100,µg/l / 4,4,-999,1,ug/l / 5,5,1,0.5,mg/L", keys: "data.value=As data.error=sd data.missing=-999"}.
		want(t, "x y As / 1 1 2 / 2 2 3 / 3 3 4.1 / 5 5 1", `1 value from "µg/l" to "mg/L"`)
	same(t, "unit and errors", []any{data.Layers[0].Unit, data.Error}, "[mg/L [0.5 0.5 0.1 0.5]]")
	trial{data: "x,y,cu,cu_unit,au,au_unit / 1,1,2,%,1,g/t / 2,2,3,%,500,ppb / 3,3,5000,ppm,2,g/t", keys: "data.value=cu,au"}.
		want(t, "x y cu au / 1 1 2 1 / 2 2 3 0.5 / 3 3 0.5 2", `"ppm" to "%"`, `"ppb" to "g/t"`)
	trial{data: "x,y,v,depth,depth unit / 1,1,2,5,m / 2,2,3,9,ft", keys: "data.value=v"}.want(t, "x y v / 1 1 2 / 2 2 3")
	trial{data: "x,y,v,units / 1,1,2,mg/l / 2,2,3,mg/kg"}.wantError(t, "d.csv:3", `"mg/l" and "mg/kg"`, "data.where")
}

func TestALongTableOfAnalytesGivesLayers(t *testing.T) {
	const table = "well,x,y,Analyte,CAS,Result,Units,limit / A,1,1,Zinc,7440-66-6,5,ug/l,1 / A,1,1,pH,,high,,1 / A,1,1,Nitrate,14797-55-8,9,mg/l,1 / " +
		"B,2,2,Nitrate,14797-55-8,8,mg/l,1 / B,2,2,Zinc,7440-66-6,0.007,mg/l,1 / C,3,3,Zinc,7440-66-6,6,ug/l,1 / C,3,3,Zinc,7440-66-6,4,ug/l,1"
	data := trial{data: table, keys: "data.value=Nitrate,Zinc"}.want(t, "x y Nitrate Zinc / 1 1 9 5 / 2 2 8 7 / 3 3 NaN 6 / 3 3 NaN 4")
	same(t, "units and missing values", []any{data.Layers[0].Unit, data.Layers[1].Unit, data.Missing}, "[mg/l ug/l 0]")
	trial{data: strings.Replace(table, "Nitrate", "NITRATE", 1), keys: "data.value=Nitrate"}.want(t, "x y Nitrate / 2 2 8", `"NITRATE" in the column "Analyte" are left out`)
	trial{data: table, keys: "data.value=Zinc,Lead"}.wantError(t, `"Lead" has no values`)
	trial{data: strings.Replace(table, "Result", "found", 1), keys: "data.value=Zinc"}.wantError(t, `"Analyte"`, `name that one "value"`)
}

func TestTwoTablesSideBySide(t *testing.T) {
	trial{data: "Bore,level,,ID,x,y / B2,5,,B1,1,1 / B3,6,,B2,2,2 / B1,7,,B3,3,3"}.wantError(t, "side by side", `"Bore"`, `"ID"`, "data.stations")
	trial{data: "site,x,y,site,v / 1,1,1,2,5 / 2,2,2,1,6 / 3,3,3,3,7"}.wantError(t, "column 1", "column 4")
	trial{data: "Bore,level,,ID,x,y / B1,5,,B1,1,1 / B2,6,,B2,2,2"}.want(t, "x y level / 1 1 5 / 2 2 6")
	trial{data: "site,x,y,upstream,v / A,1,1,B,5 / B,2,2,A,6"}.want(t, "x y v / 1 1 5 / 2 2 6")
}

func TestDegreesAndMinutesInColumnsOfTheirOwn(t *testing.T) {
	trial{data: "lat_deg,lat_min,lon_deg,lon_min,v / 52,30,-0,15,1 / -33,45,18,7.5,2"}.want(t, "lon_deg lat_deg v / -0.25 52.5 1 / 18.125 -33.75 2", `"lat_min"`)
	trial{data: "LatD,LatM,LatS,LatHem,LonD,LonM,LonS,LonHem,v / 10,29,60,S,20,15,0,W,1"}.want(t, "LonD LatD v / -20.25 -10.5 1")
	trial{data: "Lat (deg),Lat (min),Long (deg),Long (min),v / 52,30,8,45,1"}.want(t, "Long (deg) Lat (deg) v / 8.75 52.5 1")
	trial{data: "lat,lon,lat_min,v / 52.5,8.5,52.1,1", keys: "data.value=v"}.want(t, "lon lat v / 8.5 52.5 1")
	trial{data: "lat_deg,lat_min,lon_deg,lon_min,v / 52,75,8,0,1"}.wantError(t, "d.csv:2", "beyond 60")
}

func TestTheCentresOfABlockModel(t *testing.T) {
	c := trial{data: "X,Y,RL,au / 100,200,300,1", keys: "data.z=RL data.drift=RL", points: "XINC,YINC,ZINC,XC,YC,ZC / 5,5,2,110,210,310"}
	job := c.job(t)
	data, err := Read(t.Context(), job)
	need.NoError(t, err)
	points, err := ReadPoints(t.Context(), job, data)
	need.NoError(t, err)
	same(t, "centre", []any{points.X, points.Y, points.Z, points.Drift}, "[[110] [210] [310] [[310]]]")
	c.keys += " data.z_positive=down"
	c.wantError(t, "the third coordinate")
}

func TestDirectionsAcrossNorth(t *testing.T) {
	north, spread := []float64{350, 355, 2, 8, 12, 344, 359, 20, 5, 338}, []float64{5, 40, 90, 130, 170, 200, 250, 290, 320, 355}
	for _, c := range []struct {
		Column
		wraps bool
	}{
		{Column{Name: "v", Values: north}, true}, {Column{Name: "Wind dir", Values: spread}, true},
		{Column{Name: "zinc", Values: spread}, false}, {Column{Name: "aspect", Values: spread[2:8]}, false},
	} {
		if got := DescribeWrap(c.Column); strings.Contains(got, "data.period") != c.wraps {
			t.Errorf("%v: %q", c.Column, got)
		}
	}
}
