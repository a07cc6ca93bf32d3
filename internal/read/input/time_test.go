package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/proptest"
	"github.com/krigo/krigo/internal/read/table"
)

// series is one station with the given times, which are parted by "|".
func series(header, times, keys string) trial {
	return trial{data: "x;y;v;" + header + " / 1;2;3;" + strings.ReplaceAll(times, "|", " / 1;2;3;"), keys: keys}
}

func labels(clock *Clock, times []float64) string {
	var texts []string
	for _, t := range times {
		texts = append(texts, clock.Label(t))
	}
	return strings.Join(texts, " ")
}

func TestTimeColumns(t *testing.T) {
	const (
		days   = "days [0 1] 2005-02-12 2005-02-13"
		hours  = "hours [0 1] 2005-02-12T23:00:00Z 2005-02-13T00:00:00Z"
		months = "months [0 1 2] 2005-01 2005-02 2005-03"
	)
	for _, c := range []struct{ header, times, keys, want, note string }{
		{"when", "2005-02-12|13 Feb 2005", "", days, "durations are in days"},
		{"date", "12/02/2005|13/02/2005", "", days, `order dmy, which "13/02/2005" shows`},
		{"date", "2/12/05|2/13/05", "", days, "1940 to 2039"},
		{"date", "20050212|20050213", "", days, "read as dates"},
		{"date", "38395|38396", "", days, "spreadsheet's days (2005-02-12)"},
		{"time", "38395|38396", "target.times=2005-02-12", days, "spreadsheet's days"},
		{"time", "38395|38396", "", " [38395 38396] 38395 38396", `date_order = "excel"`},
		{"date", "38395|38396", "data.date_order=none", " [38395 38396] 38395 38396", ""},
		{"date", "01/02/2005|02/02/2005", "data.date_order=mdy", "months [0 1] 2005-01-02 2005-02-02", ""},
		{"year;month;day", "2005;2;12|2005;2;13", "", days, `["year", "month", "day"]`},
		{"day;month;year", "12;2;05|13;2;05", "data.time=day,month,year", days, ""},
		{"time", "2005-02-13T00:00+01:00|2005-02-12 19:00 EST", "", hours, ""},
		{"date", "38395,958333|38396", "", hours, ""},
		{"Datum;Uhrzeit", "12.02.2005;23:00|13.02.2005;0:00", "", hours, ""},
		{"date;hour", "20050212;23|20050212;24", "", hours, ""},
		{"date;time", "2005-02-12;2300|2005-02-13;0", "", hours, ""},
		{"year;month;day;hour", "2005;2;12;23|2005;2;13;0", "", hours, ""},
		{"month", "2005-01|2005-02|2005-03", "", months, ""},
		{"month", "01.2005|02.2005|03.2005", "", months, ""},
		{"month", "1.2005|2.2005|3.2005", "", months, ""},
		{"year;month", "2005;Jan|2005;Feb|2005;Mar", "", months, ""},
		{"month", "2005-01|2005-02|2005-03", "model.time_unit=days", "days [0 31 59] 2005-01 2005-02 2005-03", ""},
		{"date", "2004-01-31|2004-02-29|2004-04-30", "", "months [0 1 3] 2004-01-31 2004-02-29 2004-04-30", ""},
		{"date", "2005-01-16|2005-02-15|2005-03-16", "", "months [0 1 2] 2005-01-16 2005-02-15 2005-03-16", ""},
		{"date", "2005-03-01 00:00 CET|2005-04-01 00:00 CEST", "", "months [0 1] 2005-02-28T23:00:00Z 2005-03-31T22:00:00Z", ""},
		{"date", "2003-07-01|2004-07-01|2006-07-01", "", "years [0 1 3] 2003-07-01 2004-07-01 2006-07-01", ""},
		{"date", "2005-02-01|2005-02-15", "model.time_unit=months", "months [0 0.5] 2005-02-01 2005-02-15", ""},
		{"year", "1990|1991", "model.time_unit=years", "years [1990 1991] 1990 1991", "plain numbers"},
		{"time", "-0,5|1,25", "", " [-0.5 1.25] -0.5 1.25", ""},
	} {
		t.Run(c.times, func(t *testing.T) {
			d := series(c.header, c.times, c.keys).read(t)
			if got := fmt.Sprint(d.Clock.Unit(), " ", d.Time, " ", labels(d.Clock, d.Time)); got != c.want || !strings.Contains(fmt.Sprint(d.Notes), c.note) {
				t.Errorf("got %s with %q\nwant %s with %q", got, d.Notes, c.want, c.note)
			}
		})
	}
}

func TestWrongTimes(t *testing.T) {
	for times, want := range map[string][]string{
		"01/02/2005|02/02/2005":            {`d.csv:2: column "date": "01/02/2005" is ambiguous`, `data.date_order to "dmy" (2005-02-01) or "mdy" (2005-01-02)`},
		"13/02/2005|02/14/2005":            {"d.csv:3:", "another order than d.csv:2"},
		"2005-02-28|2005-02-30|2005-03-01": {"d.csv:3:", "no day of the calendar"},
		"20050228|20050230|20050301":       {"d.csv:3:", "no day of the calendar"},
		"2005-02-28|2005|2005-03-01":       {"d.csv:3:", "has no day"},
		"2005-02-28|2005-03-01 10:00 CST":  {"d.csv:3:", "offset"},
		"2005.09|2005.1|2005.11":           {"d.csv:3:", "lost a zero"},
		"1|2005-03-01":                     {"d.csv:3:", "write all times alike"},
	} {
		series("date", times, "data.time=date").wantError(t, want...)
	}
}

func TestDurationsWithoutAUnit(t *testing.T) {
	data := series("date", "2005-02-01|2005-02-02", "fit.lags=0,1").read(t)
	if !containsAll(fmt.Sprint(data.Warnings), []string{"fit.lags: has no unit, and is read in days", "model.time_unit"}) {
		t.Errorf("warnings %q", data.Warnings)
	}
	series("date", "2005-02-01|2005-02-08", "model.time.range=3").wantError(t, "model.time: has no unit", "model.time_unit")
	series("date", "2005-02-01|2005-02-08", "models.v.time.range=3").wantError(t, "models.v.time: has no unit")
	series("date", "2005-02-01 10:00|2005-02-01 10:15", "target.times={from=2005-02-01,to=2005-02-02}").wantError(t, "target.times: has no unit")
}

func TestTargetTimes(t *testing.T) {
	for _, c := range []struct{ times, unit, target, want string }{
		{"2005-02-01|2005-02-02", "days", "2005-02-08,2005-01-31T12:00", "[7 -0.5] 2005-02-08 2005-01-31T12:00:00Z"},
		{"13/02/2005|14/02/2005", "days", "01/03/2005", "[16] 2005-03-01"},
		{"38395|38396", "days", "38396,2005-02-14", "[1 2] 2005-02-13 2005-02-14"},
		{"2005-02-01|2005-02-02", "days", "{from=2005-02-27,to=2005-03-04,step=2}", "[26 28 30] 2005-02-27 2005-03-01 2005-03-03"},
		{"2005-01|2005-02", "months", "{from='2005-12',to='2006-02'}", "[11 12 13] 2005-12 2006-01 2006-02"},
		{"2005-01-31|2005-02-28", "months", "{from='2005-02',to='2005-04'}", "[1 2 3] 2005-02-28 2005-03-31 2005-04-30"},
		{"2003-07-01|2004-07-01", "years", "2004,2008", "[1 5] 2004-07-01 2008-07-01"},
		{"0|1", "days", "{from=-0.3,to=0.3,step=0.1}", "[-0.3 -0.2 -0.1 0 0.1 0.2 0.3] -0.3 -0.2 -0.1 0 0.1 0.2 0.3"},
		{"0|1", "days", "2005-02-08", "is no plain number"},
		{"0|1", "days", "1,1.0", "the same time"},
		{"0|1", "days", "{from=2,to=1}", "from is after to"},
		{"0|1", "days", "{from=0,to=1,step=1e-9}", "over the limit"},
		{"2005-02-01|2005-02-02", "days", "01/03/2005", "data.date_order"},
		{"2005-02-01|2005-02-02", "days", "3", "is no date"},
	} {
		job := series("date", c.times, "model.time_unit="+c.unit+" target.times="+c.target).job(t)
		data, err := Read(t.Context(), job)
		need.NoError(t, err)
		times, err := data.Clock.Times(job.Target.Times)
		if got := fmt.Sprint(times, " ", labels(data.Clock, times)); got != c.want && (err == nil || !containsAll(err.Error(), []string{"target.times", c.want})) {
			t.Errorf("%s: got %s, %v; want %s", c.target, got, err, c.want)
		}
	}
}

func TestOneInstantIsOneNumber(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		job := &config.Job{Model: config.Model{TimeUnit: rapid.SampledFrom(units[:]).Draw(t, "unit").name}}
		start := time.Unix(rapid.Int64Range(-3e9, 3e9).Draw(t, "start"), 0).UTC()
		step := rapid.SampledFrom([][2]int{{0, 1}, {0, 17}, {1, 0}, {12, 0}}).Draw(t, "months and days")
		var instants []time.Time
		for i := range rapid.IntRange(1, 30).Draw(t, "count") {
			instants = append(instants, start.AddDate(0, i*step[0], i*step[1]))
		}
		clock, err := NewClock(job, instants, &table.Notes{})
		if err != nil {
			t.Fatal(err)
		}
		other := start.Add(time.Duration(rapid.Int64Range(-1e11, 1e11).Draw(t, "offset")) * time.Millisecond)
		for _, instant := range append(instants, other) {
			number := clock.At(instant)
			labelled, _ := clock.Parse(clock.Label(number))
			zoned, _ := clock.Parse(instant.In(time.FixedZone("", -12600)).Format(time.RFC3339Nano))
			if labelled != number || zoned != number || !clock.Instant(number).Equal(instant) || clock.At(instant.Add(time.Second)) <= number {
				t.Fatalf("%v is %v, but %v by its label and %v in a zone; back it is %v", instant, number, labelled, zoned, clock.Instant(number))
			}
		}
	})
}

func TestARangeHitsTheObservedTimes(t *testing.T) {
	job := series("time", "2005-02-01 00:00|2005-02-01 02:24|2005-02-01 04:48|2005-02-01 07:12",
		"model.time_unit=days target.times={from=2005-02-01,to=2005-02-01T07:12:00,step=0.1}").job(t)
	data, err := Read(t.Context(), job)
	need.NoError(t, err)
	if times, err := data.Clock.Times(job.Target.Times); err != nil || !slices.Equal(times, data.Time) {
		t.Errorf("got %v, %v; want %v", times, err, data.Time)
	}
}

func TestSpansOfYearsAreNoMonths(t *testing.T) {
	for _, spans := range [][2]string{{"2005/06", "2006/07"}, {"2011-12", "2012-13"}, {"1999/2000", "2000/2001"}} {
		trial{data: "x,y,year,v / 1,1," + spans[0] + ",1 / 1,1," + spans[1] + ",2"}.wantError(t, "d.csv:2:", "span of two years")
	}
	trial{data: "x,y,2005/06,2006/07 / 1,1,1,2"}.wantError(t, "the header", "span of two years")
	trial{data: "x,y,date,v / 1,1,2005/06,1 / 1,1,2005/07,2"}.want(t, "x y date v / 1 1 2005-06 1 / 1 1 2005-07 2")
}
