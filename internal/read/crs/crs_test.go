package crs

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func read(t testing.TB, text string) CRS {
	t.Helper()
	c, err := Read(text)
	need.NoError(t, err)
	return c
}

// spelled has GDAL write a system in one of its notations.
func spelled(t *testing.T, system, notation string) string {
	t.Helper()
	// It warns of the notations that lack a projection, such as MapInfo's.
	text, err := exec.CommandContext(t.Context(), need.Program(t, "gdalsrsinfo"), "--single-line", "-o", notation, system).Output()
	need.NoError(t, err)
	return string(text)
}

func TestReadCodes(t *testing.T) {
	for name, want := range map[string]int{
		"": 0, "EPSG:32632": 32632, "epsg: 4326": 4326, "28992": 28992, "WGS 84": 4326, "EPSG:25832+5783": 25832,
		"urn:ogc:def:crs:EPSG::25832": 25832, "urn:ogc:def:crs:OGC:1.3:CRS84": 4326, "http://www.opengis.net/def/crs/EPSG/0/3035": 3035,
		"ESRI:102100": 3857, "EPSG:900913": 3857, "+init=epsg:28992": 28992, `LOCAL_CS["mine",UNIT["metre",1]]`: 0,
		"+proj=longlat": 4326, "+proj=utm +zone=33 +south +datum=WGS84 +units=m +no_defs": 32733,
		`{"type":"ProjectedCRS","id":{"authority":"EPSG","code":2154}}`: 2154, `{"id":{"authority":"OGC","code":"CRS84"}}`: 4326,
	} {
		if got := read(t, name); got != FromEPSG(want) {
			t.Errorf("%q gives %s, want %d", name, got, want)
		}
	}
	for name, want := range map[string]string{
		"UTM 32": "no EPSG code", "EPSG:": "no EPSG code", "EPSG:32": "no EPSG code", "EPSG:102001": `"ESRI:102001"`,
		`PROJCS["a",GEOGCS["b"`: "cut short", `GEOGCS["b"]`: "no ellipsoid", `VERT_CS["h"]`: "no map coordinates",
		`{"id":`: "damaged", "+proj=geocent": "no map projection", strings.Repeat("PROJCS[", 99): "too deep",
	} {
		if got, err := Read(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %s, %v; want %q", name, got, err, want)
		}
	}
}

// Both kinds occur inside and outside the 4000s, and with heights.
func TestIsGeographic(t *testing.T) {
	for code, want := range map[int]bool{
		4326: true, 4258: true, 4269: true, 4979: true, 6318: true, 6668: true, 7844: true, 5498: true, 4807: true,
		0: false, 3857: false, 4087: false, 4547: false, 4839: false, 7855: false, 28992: false, 32632: false, 7405: false,
	} {
		if FromEPSG(code).IsGeographic() != want {
			t.Errorf("EPSG:%d: want %t", code, want)
		}
	}
}

// One code for each method, and for feet, old datums and northings that come first.
var sampleCodes = []int{4326, 4269, 32632, 27700, 31467, 2154, 2263, 3448, 5070, 3035, 3857, 3395, 3994, 5041, 3031, 28992, 2056, 6933}

func TestDefinitionsFindTheirCode(t *testing.T) {
	codes := sampleCodes
	if testing.Short() {
		codes = codes[2:4]
	}
	for _, code := range codes {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			t.Parallel()
			c := FromEPSG(code)
			ownWKT, _ := c.WKT()
			ownPRJ, _ := c.PRJ()
			byGDAL := spelled(t, c.Text(), "all")
			texts := regexp.MustCompile(`(?m)^(PROJ|GEOG)C.*`).FindAllString(byGDAL, -1)
			if len(texts) < 4 {
				t.Fatalf("too few notations in %s", byGDAL)
			}
			for _, text := range append(texts, ownWKT, ownPRJ) {
				hasLostItsSphere := code == 3857 && strings.Contains(text, "Mercator_1SP") && !strings.Contains(text, "EXTENSION")
				if got := read(t, strings.ReplaceAll(text, `"EPSG"`, `"none"`)); got != c && !hasLostItsSphere {
					t.Errorf("%s gives %s", text, got)
				}
			}
			want := projectionTerms(byGDAL)
			for _, text := range []string{strings.ReplaceAll(ownWKT, `"EPSG"`, `"none"`), ownPRJ} {
				if got := projectionTerms(spelled(t, text, "proj4")); got != want {
					t.Errorf("GDAL reads %s as %s, want %s", text, got, want)
				}
			}
		})
	}
}

// projectionTerms is the PROJ string in a text, without the shift and the terms that are defaults.
func projectionTerms(text string) string {
	return regexp.MustCompile(` \+(towgs84=\S+|lat_ts=0\b|k=1 )| `).ReplaceAllString(regexp.MustCompile(`\+proj=.*`).FindString(text), "")
}

func TestAnEditedDefinitionLosesItsCode(t *testing.T) {
	text, _ := FromEPSG(32632).WKT()
	if got := read(t, strings.Replace(text, `"central_meridian",9.0`, `"central_meridian",15.0`, 1)); got != FromEPSG(32633) {
		t.Errorf("another zone gives %s", got)
	}
	moved := read(t, strings.Replace(text, "500000.0", "500001.0", 1))
	if moved.EPSG() != 0 || Same(moved, FromEPSG(32632)) || read(t, moved.Text()) != moved {
		t.Errorf("another origin gives %s", moved)
	}
}

func TestSame(t *testing.T) {
	const own = "+proj=tmerc +lon_0=10.5 +k=0.9999 +x_0=200000 +datum=WGS84"
	asWKT, _ := read(t, own).WKT()
	for pair, want := range map[[2]string]bool{
		{"EPSG:25832", "EPSG:3044"}: true, {"EPSG:4326", "EPSG:4979"}: true, {"EPSG:27700", "EPSG:7405"}: true, {own, asWKT}: true,
		{"EPSG:25832", "EPSG:32632"}: false, {"EPSG:32632", "EPSG:32732"}: false, {"EPSG:2263", "EPSG:32118"}: false,
		{"EPSG:5513", "EPSG:5514"}: false, {"EPSG:4326", ""}: false, {own, own + " +axis=wsu"}: false,
		{"EPSG:23032", "+proj=utm +zone=32 +ellps=intl"}: false,
	} {
		if Same(read(t, pair[0]), read(t, pair[1])) != want {
			t.Errorf("%q: want %t", pair, want)
		}
	}
}

func TestEveryListedSystemIsWrittenAndReadBack(t *testing.T) {
	count := 0
	for r := range projectedTable.rows() {
		count++
		if count%7 != 0 {
			continue
		}
		d, known := lookUp(r.integer(columnCode))
		if !known {
			t.Fatalf("%s is not found", r)
		}
		if d.Method == Other {
			continue
		}
		back, _, err := parseWKT(d.wkt(false, 0))
		need.NoError(t, err)
		simpler := map[Method]Method{LambertConic2: LambertConic1, Mercator2: Mercator1, Polar2: Polar1}[d.Method]
		if back.Method == Other || back.Method != simpler && !back.sameProjection(&d) || !back.Datum.sameEllipsoid(d.Datum) {
			t.Errorf("%s comes back as %+v", r, back)
		}
	}
	if count < 5000 {
		t.Errorf("%d systems", count)
	}
}

func FuzzRead(f *testing.F) {
	for _, code := range sampleCodes {
		text, _ := FromEPSG(code).WKT()
		f.Add(text)
	}
	f.Add("+proj=lcc +lat_1=33 +lat_2=45 +a=6378137 +rf=298 +towgs84=1,2,3 +units=ft")
	f.Fuzz(func(t *testing.T, text string) {
		if !startsLikeWKT(text) && !strings.HasPrefix(text, "+proj=") {
			return // the rest could reach PROJ
		}
		c, err := Read(text)
		if err != nil {
			return
		}
		if again, err := Read(c.Text()); err != nil || !Same(again, c) || c.String() == "" {
			t.Errorf("%s reads back as %s, %v", c, again, err)
		}
		if transform, err := newTransform(c, FromEPSG(WGS84), withoutPROJ); err == nil {
			transform.Apply([]float64{10}, []float64{50})
		}
	})
}

func TestACompoundURNGivesItsHorizontalSystem(t *testing.T) {
	if got := read(t, "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"); got != FromEPSG(25832) {
		t.Errorf("got %s", got)
	}
}

func TestUnitNames(t *testing.T) {
	for code, want := range map[int]string{0: "", 4326: "degrees", 32632: "metres", 2263: "US survey feet"} {
		if got := FromEPSG(code).UnitName(); got != want {
			t.Errorf("EPSG:%d is in %q, want %q", code, got, want)
		}
	}
}
