package dates

import (
	"errors"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/krigo/krigo/internal/dev/proptest"
)

func TestSpellings(t *testing.T) {
	for want, texts := range map[string][]string{
		"2005-02-18": {
			"2005-02-18", "2005/2/18", "2005.02.18", "20050218", "18/02/2005", "2/18/2005", "18.2.05", "18 Feb 2005", "18-FEB-05",
			"18Feb2005", "February 18th, 2005", "Friday, 18 February 2005", "18. Februar 2005", "18 de febrero de 2005",
			"18 févr. 2005", "2005-Feb-18", "2005年2月18日", "2005. 2. 18.",
		},
		"2005-04":    {"2005-04", "2005/4", "04/2005", "04.2005", "200504", "Apr 2005", "Apr-05", "2005M04", "2005-Q2", "Q2 2005"},
		"2005":       {"2005"},
		"1961-01-01": {"1/1/61"},
		"2039-12-31": {"31/12/39"},
		"2005-02-18T13:30:00Z": {
			"2005-02-18 13:30", "2005-02-18T13:30:00Z", "2005-02-18T14:30:00+01:00", "2005-02-18 08:00 -0530", "2005-02-18 14:30 CET",
			"2005-02-18 15:30:00+02", "2005-02-18 14:30 UTC+1", "2/18/2005 1:30 PM", "18.02.2005 13.30", "18/02/2005 13h30", "20050218T133000Z",
			"200502181330", "20050218 1330", "Fri Feb 18 13:30:00 UTC 2005", "Fri, 18 Feb 2005 13:30:00 GMT", "2005-02-19 03:30+14:00",
			"2005-02-18 14:30:00 +0100 CET", "2005-02-18T14:30+01:00[Europe/Paris]", "2005-02-18 13:30:00.000000", "18FEB2005:13:30:00",
		},
		"2005-02-18T00:00:00Z":     {"2005-02-17 24:00", "2/18/2005 12:00 am", "2005021800", "2005-02-18 00"},
		"2005-02-18T12:00:00.124Z": {"2005-02-18 12:00:00.1236", "2005-02-18 12:00:00,124 p.m."},
	} {
		for _, text := range texts {
			if stamp, err := Parse(text, ""); err != nil || Format(stamp.Millis, stamp.Detail) != want {
				t.Errorf("%q gives %s, %v; want %s", text, Format(stamp.Millis, stamp.Detail), err, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, texts := range map[error][]string{
		ErrNoDate:     {"", "rain", "12:30", "5", "-2005", "18 Feb", "1/2", "2005-039", "2005-02-18 about noon?", "2005-02-18 1:2", "2005-02 12:00"},
		ErrNoSuchDay:  {"2005-02-29", "2005-13", "31/04/2005", "13/13/2005", "0000-01-01"},
		ErrNoSuchTime: {"2005-02-18 25:00", "2005-02-18 24:01", "2005-02-18 12:60", "2005-02-18 13:00 pm"},
		ErrZone:       {"2005-02-18 12:00 IST", "2005-02-18 12:00+15:00", "2005-02-18 12:00 Europe/Paris"},
		ErrAmbiguous:  {"01/02/2005", "1.2.05", "13-02-05"},
	} {
		for _, text := range texts {
			if _, err := Parse(text, ""); !errors.Is(err, want) {
				t.Errorf("%q gives %v, want %v", text, err, want)
			}
		}
	}
}

func TestTheWholeColumnSettlesTheOrder(t *testing.T) {
	for _, c := range []struct {
		texts []string
		want  Verdict
	}{
		{[]string{"2005-02-01", "1 Feb 2005", "NA"}, Verdict{nil, -1, -1}},
		{[]string{"01/02/2005", "13/02/2005", "02/03/2005"}, Verdict{[]Order{DMY}, 1, -1}},
		{[]string{"1/2/05", "1/13/05 10:00"}, Verdict{[]Order{MDY}, 1, -1}},
		{[]string{"99/02/01", "01/02/03"}, Verdict{[]Order{YMD}, 0, -1}},
		{[]string{"01/01/2005", "01/01/2006"}, Verdict{[]Order{DMY}, 0, -1}},
		{[]string{"01/01/2005", "01/02/2005"}, Verdict{[]Order{DMY, MDY}, 1, -1}},
		{[]string{"13-02-05", "14-02-05"}, Verdict{[]Order{DMY, YMD}, 0, -1}},
		{[]string{"01/02/2005", "13/02/2005", "02/13/2005"}, Verdict{nil, 1, 2}},
	} {
		if got := Settle(c.texts); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%q: got %v, want %v", c.texts, got, c.want)
		}
	}
}

func TestSerials(t *testing.T) {
	for _, c := range []struct {
		days     float64
		from1904 bool
		want     string
	}{
		{1, false, "1900-01-01"}, {59, false, "1900-02-28"}, {61, false, "1900-03-01"}, {25569, false, "1970-01-01"},
		{38391.04167, false, "2005-02-08T01:00:00Z"}, {0, true, "1904-01-01"}, {36929, true, "2005-02-08"},
	} {
		if stamp, err := FromSerial(c.days, c.from1904); err != nil || Format(stamp.Millis, stamp.Detail) != c.want {
			t.Errorf("%v gives %s, %v", c, Format(stamp.Millis, stamp.Detail), err)
		}
	}
	for _, days := range []float64{-1, 0, 60, 3e6} {
		if _, err := FromSerial(days, false); err == nil {
			t.Errorf("%g passes for a day", days)
		}
	}
}

func TestAnInstantSurvivesAnyLayoutAndZone(t *testing.T) {
	layouts := map[string]Order{
		time.RFC3339: "", time.RFC1123Z: "", time.RubyDate: "", "20060102T150405-0700": "",
		"02.01.2006 15:04:05 -07:00": DMY, "1/2/2006 3:04:05 PM -0700": MDY,
	}
	proptest.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "quarter hours"))
		instant := time.Unix(rapid.Int64Range(-1e10, 1e10).Draw(t, "seconds"), 0).In(zone)
		for layout, order := range layouts {
			if stamp, err := Parse(instant.Format(layout), order); err != nil || stamp.Millis != instant.UnixMilli() {
				t.Fatalf("%q gives %s, %v", instant.Format(layout), Format(stamp.Millis, ToClock), err)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2005-02-18T14:30:00.5+01:00", "2/18/05 1:30 pm", "Apr-05", "20050218133000", "Fri Feb 18 13:30:00 UTC 2005"} {
		f.Add(seed, "13/02/2005")
	}
	f.Fuzz(func(t *testing.T, text, other string) {
		order := Order("")
		if verdict := Settle([]string{text, other}); len(verdict.Orders) > 0 {
			order = verdict.Orders[0]
		}
		stamp, err := Parse(text, order)
		if year := time.UnixMilli(stamp.Millis).UTC().Year(); err != nil || year < 1 || year > 9999 {
			return
		}
		if again, err := Parse(Format(stamp.Millis, stamp.Detail), ""); err != nil || again.Millis != stamp.Millis || again.Detail != stamp.Detail {
			t.Fatalf("%q is %v, but written and read again it is %v, %v", text, stamp, again, err)
		}
	})
}
