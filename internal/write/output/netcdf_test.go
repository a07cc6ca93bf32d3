package output

import (
	"encoding/json"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
)

func TestNetCDFInGDALAndNcdump(t *testing.T) {
	l := fullLayout()
	path, _ := save(t, "out.nc", l)
	for name, field := range map[string]int{"rain_pred": 1, "v_Zn__b__amp____g_l_______var": 3} {
		source := `NETCDF:"` + path + `":` + name
		checkPlace(t, source, l)
		checkBands(t, source, l, []int{field}, []int{0, 1, 2})
	}
	dump := string(need.Output(t, "ncdump", "-t", path))
	for _, want := range []string{
		`time = "2005-02-01", "2005-02-02", "2005-02-03" ;`, `:Conventions = "CF-1.8"`, "float rain_var(time, y, x)",
		`rain_pred:ancillary_variables = "rain_var"`, `crs:longitude_of_central_meridian = 9.`, `x:units = "m"`, "-2, _, -1.333333",
	} {
		if !strings.Contains(dump, want) {
			t.Errorf("no %q in\n%s", want, dump)
		}
	}
}

type xarrayView struct {
	Times     []string
	X, Y      []float64
	LongNames []string   `json:"long_names"`
	Values    []*float32 // of rain_pred
}

func openInXarray(t *testing.T, paths ...string) (views []xarrayView) {
	t.Helper()
	// Debian's packages belong to its own Python, which need not be the first on the path.
	pythons := []string{"/usr/bin/python3", "python3"}
	found := slices.IndexFunc(pythons, func(python string) bool {
		return exec.CommandContext(t.Context(), python, "-c", "from importlib.util import find_spec as f; assert f('xarray') and f('netCDF4')").Run() == nil
	})
	need.That(t, found >= 0, "Python with xarray and netCDF4")
	need.NoError(t, json.Unmarshal(need.Output(t, pythons[found], append([]string{"testdata/describe_netcdf.py"}, paths...)...), &views))
	return views
}

func TestNetCDFInXarray(t *testing.T) {
	days, hours, numbers := fullLayout(), fullLayout(), fullLayout()
	hours.Times[1].Instant = time.Date(2005, 2, 2, 7, 30, 0, 0, time.FixedZone("", 3600))
	numbers.Times = []Time{{Number: -1}, {Number: 0}, {Number: 2.5}}
	years := fullLayout()
	years.Time, years.Times = "year", []Time{{Number: 1999}, {Number: 2000}, {Number: 2004}}
	var paths []string
	for _, l := range []Layout{days, hours, numbers, years} {
		path, _ := save(t, "out.nc", l)
		paths = append(paths, path)
	}
	views := openInXarray(t, paths...)
	for i, wantTime := range []string{"2005-02-02T00:00:00", "2005-02-02T06:30:00", "0.0", "2000-01-01T00:00:00"} {
		v := views[i]
		if len(v.Times) != 3 || !strings.HasPrefix(v.Times[1], wantTime) || v.X[6] != 300650 || v.Y[0] != 5280450 ||
			!slices.Equal(v.LongNames, []string{"rain prediction", "rain variance", awkward + " prediction", awkward + " variance"}) {
			t.Errorf("xarray sees %q, %v, %v, %q", v.Times, v.X, v.Y, v.LongNames)
		}
		got := slices.Repeat([]float32{float32(math.NaN())}, len(v.Values))
		for j, value := range v.Values {
			if value != nil {
				got[j] = *value
			}
		}
		wantSamples(t, "rain_pred", got, slices.Concat(sampleBand(days, 1, 0), sampleBand(days, 1, 1), sampleBand(days, 1, 2)))
	}
}

func TestNetCDFNamesStayDistinct(t *testing.T) {
	l := spatialLayout(2, 2)
	l.Fields = []Field{{Layer: "a b"}, {Layer: "a/b"}, {Layer: "1"}}
	var got []string
	for _, v := range (netCDF{&l, l.columnOrder()}).fieldVariables(nil) {
		got = append(got, v.name)
	}
	if want := []string{"a_b_pred", "a_b_pred_2", "v1_pred"}; !slices.Equal(got, want) {
		t.Errorf("names %q, want %q", got, want)
	}
}

func TestLevelsKeepTheUnitOfTheData(t *testing.T) {
	l := inSystem(t, fullLayout(), "EPSG:4326")
	l.DataCRS, l.Z, l.Levels = crs.FromEPSG(2263), "depth", []float64{10, 20}
	path, _ := save(t, "out.nc", l)
	if header := string(need.Output(t, "ncdump", "-h", path)); !strings.Contains(header, `z:units = "US_survey_foot"`) {
		t.Errorf("got %s", header)
	}
}
