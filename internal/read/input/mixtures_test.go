package input

import (
	"fmt"
	"strings"
	"testing"
)

func TestDifferentQuantitiesAreNoDuplicates(t *testing.T) {
	const rows, read = " / 1,1,rain,1 / 5,5,rain,3 / 1,1,temp,21 / 5,5,temp,23", "x y v / 1 1 1 / 5 5 3 / 1 1 21 / 5 5 23"
	trial{data: "x,y,parameter,v" + rows}.want(t, read, `"parameter" names several quantities, such as "rain" and "temp"`)
	trial{data: "x,y,what,v" + rows}.want(t, read, `differ in the column "what"`, "data.duplicates")
	trial{data: "x,y,what,v" + rows, keys: "data.duplicates=mean"}.want(t, read)
	trial{data: "x,y,replicate,v" + rows}.want(t, read)
	trial{data: "x,y,parameter,jar,v / 1,1,rain,a,1 / 5,5,rain,b,3 / 1,1,rain,c,21 / 5,5,rain,d,23"}.want(t, read)
	sorted := trial{data: "x,y,variable,v" + strings.Repeat(" / 1,1,rain,1", 3000) + " / 1,1,temp,2"}.read(t)
	if !strings.Contains(fmt.Sprint(sorted.Warnings), `"variable" names several`) {
		t.Errorf("warnings %q", sorted.Warnings)
	}
}

func TestAHeadingTwiceInAWideTable(t *testing.T) {
	trial{data: "date,A,B,b / 2005-01-01,1,2,3", stations: "id,x,y / A,1,1 / B,2,2"}.
		want(t, "x y value / 1 1 1 / 2 2 2 / 2 2 3", `the station "B" heads both column 3 and column 4`)
	trial{data: "x,y,1990,1991,1991 / 1,1,4,5,6"}.
		want(t, "x y time value / 1 1 1990 4 / 1 1 1991 5 / 1 1 1991 6", `the time "1991" heads both column 4 and column 5`)
}
