package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func same(t *testing.T, what string, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s: got %v, want %s", what, got, want)
	}
}

func TestThirdCoordinate(t *testing.T) {
	const holes = "hole,x,y,depth,cu / A,1,1,0,5 / A,1,1,2,6 / B,4,4,1,7 / B,4,4,3,8"
	const merged = "x y cu / 1 1 5 / 1 1 6 / 4 4 7 / 4 4 8"
	flat := trial{data: holes, keys: "data.value=cu"}.want(t, merged, `set data.z = "depth"`)
	same(t, "without data.z", []any{flat.Z == nil, flat.Warnings}, "[true []]")
	down := trial{data: holes, keys: "data.z=depth data.z_positive=down"}.want(t, merged)
	same(t, "depths", []any{down.Z, down.ZDown, down.Names.Z}, "[[0 -2 -1 -3] true depth]")

	slanting := trial{data: "hole,x,y,z,v / A,1,1,9,5 / A,2,1,,6 / A,3,1,7,7", keys: "data.z=z data.drift=z"}.
		want(t, "x y v z / 1 1 5 9 / 3 1 7 7", `d.csv:3: has a value but no "z"`)
	same(t, "a slanting hole", []any{slanting.Z, slanting.StationIDs, len(slanting.Warnings)}, "[[9 7] [A] 1]")

	const stations = "id,x,y,h / A,1,1,10 / B,2,2,20"
	for data, want := range map[string]string{
		"id,v / B,1 / A,2":                      "[20 10]",
		"date,A,B / 2005-01-01,1,2":             "[10 20]",
		"date,h,A,B / 2005-01-01,7,1,2":         "[7 7]",
		"id,2001,2002 / A,1,2 / B,,3":           "[10 10 20]",
		"id,h,2001,2002 / A,5,1,2 / B,6,NA,3.5": "[5 5 6]",
	} {
		same(t, data, trial{data: data, stations: stations, keys: "data.z=h"}.read(t).Z, want)
	}

	job := trial{data: holes, points: "depth,x,y / 4,1,2", keys: "data.z=depth data.z_positive=down"}.job(t)
	points, err := ReadPoints(t.Context(), job, down)
	need.NoError(t, err)
	same(t, "targets", []any{points.X, points.Y, points.Z, points.Drift}, "[[1] [2] [-4] []]")
	trial{data: holes, points: "x,y / 1,2", keys: "data.z=depth"}.wantError(t, "has no depth, the third coordinate")
	trial{data: holes, points: "x,y,depth / 1,2,", keys: "data.z=depth"}.wantError(t, `p.csv:2: the target has no "depth"`)
}

func TestMeasurementError(t *testing.T) {
	same(t, "a number", trial{data: "x,y,v / 1,1,5 / 2,2,6", keys: "data.error=0.5"}.read(t).Error, "[0.5 0.5]")
	same(t, "a column", trial{data: "x,y,sd,v / 1,1,2,5 / 2,2,, / 3,3,0,6", keys: "data.error=sd"}.read(t).Error, "[2 0]")
	same(t, "by station", trial{data: "id,v / B,1 / A,2", stations: "id,x,y,sd / A,1,1,3 / B,2,2,4", keys: "data.error=sd"}.read(t).Error, "[4 3]")
	trial{data: "x,y,sd,v / 1,1,2,5 / 2,2,,6", keys: "data.error=sd"}.wantError(t, `d.csv:3: has a value but no "sd"`)
	trial{data: "x,y,sd,v / 1,1,-2,5", keys: "data.error=sd"}.wantError(t, "d.csv:2", "below 0")
}

func TestSecondaryColumns(t *testing.T) {
	data := trial{data: "x,y,ni (ppm),cd / 1,1,5, / 2,2,,6 / 3,3,, / 4,4,-99,7", keys: "data.secondary=ni data.missing=-99"}.
		want(t, "x y cd / 1 1 NaN / 2 2 6 / 4 4 7")
	same(t, "secondary", []any{data.Secondary, data.Missing}, "[[{ni ppm [5 NaN NaN]}] 1]")
	trial{data: "x,y,ni,cd / 1,1,,2", keys: "data.secondary=ni"}.wantError(t, `"ni" has no values`, "data.secondary")
}

func TestClasses(t *testing.T) {
	const rocks = "x,y,rock / 1,1,Shale / 2,2,Granite / ,3,Chalk / 4,4, / 5,5,Shale"
	data := trial{data: rocks, keys: "data.categorical=true"}.want(t, "x y rock / 1 1 1 / 2 2 0 / 5 5 1", `no "x"`)
	same(t, "words", data.Classes, "[Granite Shale]")
	data = trial{data: "x,y,use / 1,1,10 / 2,2,9 / 3,3,10.0 / 4,4,0 / 5,5,2", keys: "data.categorical=true data.missing=0"}.
		want(t, "x y use / 1 1 2 / 2 2 1 / 3 3 2 / 5 5 0")
	same(t, "codes", data.Classes, "[2 9 10]")
	data = trial{data: "x,y,2001,2002 / 1,1,wood,field", keys: "data.categorical=true"}.want(t, "x y time value / 1 1 2001 1 / 1 1 2002 0")
	same(t, "wide", data.Classes, "[field wood]")
	trial{data: "x,y,rock / 1,1,Shale / 2,2,shale", keys: "data.categorical=true"}.want(t, "x y rock / 1 1 0 / 2 2 1", "are two classes")
	trial{data: rocks}.wantError(t, "data.categorical")
	trial{data: rocks, keys: "data.value=rock"}.wantError(t, "d.csv:2", "data.categorical")
}

func TestWhere(t *testing.T) {
	const mixed = "x,y,parameter,flag,v / 1,1,pm25,A,1 / 1,1,sky,A,cloudy / 2,2,pm25,B,2 / 3,3,pm25,C,3"
	data := trial{data: mixed, keys: "data.where.parameter=pm25 data.where.flag=A,B"}.want(t, "x y v / 1 1 1 / 2 2 2")
	same(t, "excluded", data.Excluded, "2")
	trial{data: mixed, keys: "data.where.flag=B,D"}.want(t, "x y v / 2 2 2", `no row has "D"`)
	trial{data: mixed, keys: "data.where.parameter=PM25"}.wantError(t, "keeps no row", `holds "pm25", "sky"`)
	trial{data: mixed, keys: "data.where.parameter=sky data.where.flag=B"}.wantError(t, "meets them all")
	trial{data: mixed, keys: "data.where.flags=B"}.wantError(t, `did you mean "flag"`)
	trial{data: mixed, keys: "data.value=v data.where.v={min=2}"}.wantError(t, `d.csv:3: column "v": "cloudy" is no number`)
	trial{data: mixed, keys: "data.where.v={min=2,max=3} data.where.parameter=pm25"}.want(t, "x y v / 2 2 2 / 3 3 3")
	trial{data: "x;y;code;v / 1;1;2,50;1 / 2;2;3;2", keys: "data.where.code=2.5"}.want(t, "x y v / 1 1 1")
	trial{data: "x,y,parameter,v / 1,1,rain,1 / 1,1,temp,2"}.want(t, "x y v / 1 1 1 / 1 1 2", `data.where = { "parameter" = "rain" }`)

	const days = "x,y,when,v / 1,1,31.01.2005 23:00,1 / 2,2,01.02.2005 00:00,2 / 3,3,28.02.2005 12:00,3 / 4,4,01.03.2005 00:00,4"
	trial{data: days, keys: "data.time=none data.where.when=2005-02"}.want(t, "x y v / 2 2 2 / 3 3 3")
	trial{data: days, keys: "data.time=none data.where.when={max=2005-01-31}"}.want(t, "x y v / 1 1 1")

	late := trial{data: "x,y,kind,v" + strings.Repeat(" / 1,1,a,1", 40_000) + " / 2,2,b,2", keys: "data.where.kind=b"}.want(t, "x y v / 2 2 2")
	same(t, "a sorted file", []any{late.Excluded, late.Describe(0)}, "[40000 d.csv:40002]")

	const stations = "id,x,y,area / A,1,1,town / B,2,2,rural"
	data = trial{data: "id,v / A,1 / B,2 / A,3", stations: stations, keys: "data.where.area=rural"}.want(t, "x y v / 2 2 2")
	same(t, "by station", data.Excluded, "2")
	trial{data: "t,A,B / 1,5,6 / 2,7,8", stations: stations, keys: "data.where.area=town"}.want(t, "x y t value / 1 1 1 5 / 1 1 2 7")
}
