package input

import (
	"fmt"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestRowsThatStartWithAHash(t *testing.T) {
	const both, second = "x y v / 1 2 3 / 4 5 6", "x y v / 4 5 6"
	trial{data: "well,x,y,v / #1,1,2,3 / # checked, twice / W2,4,5,6"}.want(t, both)
	trial{data: "well,x,y,v / #1,1,2,3 / #2,4,5,6"}.want(t, both, "d.csv:2: read as data", "2 rows")
	trial{data: "#1,1,2,3 / W2,4,5,6", keys: "data.x=2 data.y=3 data.value=4"}.want(t, "x y value / 1 2 3 / 4 5 6")
	trial{data: "id,v / #1,3 / #2,6", stations: "id,x,y / #1,1,2 / #2,4,5"}.want(t, both)
	trial{data: "id,v / #A,3 / B,6", stations: "x,y,id / 1,2,#A / 4,5,B"}.want(t, both)
	trial{data: "x,y,v / #1,2,3 / 4,5,6"}.want(t, second)
	trial{data: "date,x,y,v / #2005-01-01,1,2,3 / 2005-01-02,4,5,6"}.want(t, second)
	for _, unclear := range []string{"well,x,y,v / #W1,1,2,3 / W2,4,5,6", "well,x,y,v / #1,1,2,3 / 2,4,5,6"} {
		data := trial{data: unclear}.want(t, second, "d.csv:2: skipped as a comment, though")
		if len(data.Warnings) != 1 {
			t.Errorf("%q: warnings %q", unclear, data.Warnings)
		}
	}
}

func TestRowsNamedLikeASummary(t *testing.T) {
	const rows, read = "site,x,y,v / A,10,20,1 / B,30,60,2 / ", "x y v / 10 20 1 / 30 60 2"
	trial{data: rows + "SUM,15,60,3"}.want(t, read+" / 15 60 3", "d.csv:4: named like a total")
	for _, summary := range []string{"Total,,,3", "Total,40,80,3", "Mean,20,40,1.5", "Sum,0,0,3", "Total,40,80,3 / Mean,20,40,1.5"} {
		if data := (trial{data: rows + summary}).want(t, read, "d.csv:4: skipped as a remark"); fmt.Sprint(data.StationIDs) != "[A B]" {
			t.Errorf("%s: stations %q", summary, data.StationIDs)
		}
	}
	trial{data: rows + "Subtotal,40,80,3 / C,20,30,4"}.want(t, read+" / 20 30 4", "d.csv:4: skipped")
	trial{data: "id,v / A,1 / SUM,2 / Total,3", stations: "x,y,id / 10,20,A / 30,60,SUM"}.want(t, read, "d.csv:4: skipped")
}

func TestEveryRowWithCoordinatesIsATarget(t *testing.T) {
	for points, want := range map[string]string{
		"name,x,y / #1,1,2 / P2,3,4":                                "[1 3]",
		"name,x,y / 7,1,2 / Total,1,2 / #3,3,4 / # soon / Mean,5,6": "[1 1 3 5]",
		"name,x,y / Mean,1,2":                                       "[1]",
		"name,x,y / #A,1,2 / #B,3,4":                                "[1 3]",
		"x,y / #1,2 / 3,4":                                          "[3]",
	} {
		job := trial{data: "x,y,v / 1,2,3", points: points}.job(t)
		data, err := Read(t.Context(), job)
		need.NoError(t, err)
		p, err := ReadPoints(t.Context(), job, data)
		need.NoError(t, err)
		if fmt.Sprint(p.X) != want {
			t.Errorf("%q: got %v, want %s", points, p.X, want)
		}
	}
}
