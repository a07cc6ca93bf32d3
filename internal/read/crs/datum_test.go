package crs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

// esriWKT is a transverse Mercator in ESRI's dialect, on the ellipsoid GRS 80.
func esriWKT(name, datum string, meridian, scale, easting float64) string {
	return fmt.Sprintf(`PROJCS[%q,GEOGCS["GCS",DATUM[%q,SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],`+
		`UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",%f],PARAMETER["False_Northing",0.0],`+
		`PARAMETER["Central_Meridian",%g],PARAMETER["Scale_Factor",%g],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`, name, datum, easting, meridian, scale)
}

func TestARenamedDatumKeepsItsCodes(t *testing.T) {
	for text, want := range map[string]int{
		esriWKT("EUREF-FIN_TM35FIN", "EUREF-FIN", 27, 0.9996, 500_000):                          3067,
		esriWKT("EUREF_FIN_TM35FIN", "D_ETRS_1989", 27, 0.9996, 500_000):                        3067,
		esriWKT("unknown", "EUREF-FIN", 25, 1, 25_500_000):                                      3879,
		esriWKT("unknown", "Korean_Geodetic_Datum_2002", 129, 0.9996, 500_000):                  0,
		esriWKT("unknown", "Croatian_Terrestrial_Reference_System_1996", 16.5, 0.9999, 500_000): 3765,
	} {
		got := read(t, text)
		if _, err := newTransform(got, FromEPSG(WGS84), withoutPROJ); err != nil || want != 0 && got.EPSG() != want {
			t.Errorf("%s gives %s, %v", text, got, err)
		}
	}
	if newer := FromEPSG(10690); !newer.IsGeographic() || !Same(newer, FromEPSG(4258)) {
		t.Errorf("EUREF-FIN in degrees is not ETRS89")
	}
}

func TestADeclaredShiftCounts(t *testing.T) {
	needPROJ(t)
	plain, _ := FromEPSG(23032).WKT()
	shifted := strings.Replace(plain, `]],PRIMEM`, `],TOWGS84[-120,-60,-160,0,0,0,0]],PRIMEM`, 1)
	forGDAL := strings.NewReplacer("datum=potsdam", "ellps=bessel", `,AUTHORITY["EPSG","23032"]`, "") // it lets a name or a code overrule the shift
	for _, text := range []string{shifted, "+proj=utm +zone=32 +datum=potsdam +towgs84=500,100,400"} {
		system := read(t, text)
		x, y := []float64{9.5}, []float64{51}
		wantX, wantY := gdalTransform(t, "EPSG:4326", forGDAL.Replace(text), x, y)
		for _, load := range []func() (*projLibrary, error){loadPROJ, withoutPROJ} {
			transform, err := newTransform(FromEPSG(WGS84), system, load)
			need.NoError(t, err)
			if worst := worstError(transform, x, y, wantX, wantY); !(worst < 0.02) || strings.Contains(transform.Notice(), "good to") {
				t.Errorf("%s: off by %g m, with %q", text, worst, transform.Notice())
			}
		}
	}
	if system := read(t, shifted); system.EPSG() != 23032 || read(t, system.Text()) != system {
		t.Errorf("the shifted system is %s", system)
	}
	plain, _ = FromEPSG(25832).WKT()
	if got := read(t, strings.Replace(plain, `]],PRIMEM`, `],TOWGS84[0,0,0,0,0,0,0]],PRIMEM`, 1)); got != FromEPSG(25832) {
		t.Errorf("EPSG's own shift gives %q", got.Text())
	}
}

func TestASatelliteDatumWithoutAShiftIsTakenForWGS84(t *testing.T) {
	needPROJ(t)
	wantX, wantY := gdalTransform(t, "EPSG:4490", "EPSG:4547", []float64{114.3}, []float64{30.5})
	for _, load := range []func() (*projLibrary, error){loadPROJ, withoutPROJ} {
		transform, err := newTransform(FromEPSG(WGS84), FromEPSG(4547), load)
		need.NoError(t, err)
		if worst := worstError(transform, []float64{114.3}, []float64{30.5}, wantX, wantY); !(worst < 0.02) || !strings.Contains(transform.Notice(), "no shift") {
			t.Errorf("off by %g m, with %q", worst, transform.Notice())
		}
	}
}

func TestWhatIsWrittenIsRecognised(t *testing.T) {
	need.Time(t)
	for _, code := range append([]int{3067, 32661, 3413, 3006}, sampleCodes...) {
		wkt, _ := FromEPSG(code).WKT()
		document, _ := FromEPSG(code).ownPROJJSON()
		for _, text := range []string{wkt, document} {
			// gdalsrsinfo prints its confidence unless the definition is that of the code.
			if got := strings.TrimSpace(string(need.Output(t, "gdalsrsinfo", "-o", "epsg", text))); got != fmt.Sprint("EPSG:", code) {
				t.Errorf("GDAL takes %s for %s", text, got)
			}
		}
	}
	own := read(t, "+proj=tmerc +lon_0=10.5 +k=0.9999 +x_0=200000 +datum=WGS84")
	if document, _ := own.ownPROJJSON(); !Same(read(t, document), own) || projectionTerms(spelled(t, document, "proj4")) != projectionTerms(spelled(t, own.Text(), "proj4")) {
		t.Errorf("%s is another system", document)
	}
}
