package crs

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

func withoutPROJ() (*projLibrary, error) { return nil, errors.New("PROJ is not installed") }

func needPROJ(t *testing.T) {
	t.Helper()
	_, err := loadPROJ()
	need.That(t, err == nil, "PROJ")
}

func gdalTransform(t *testing.T, from, to string, x, y []float64) (toX, toY []float64) {
	t.Helper()
	var lines strings.Builder
	for i := range x {
		fmt.Fprintln(&lines, x[i], y[i])
	}
	command := exec.CommandContext(t.Context(), need.Program(t, "gdaltransform"), "-s_srs", from, "-t_srs", to, "-output_xy")
	command.Stdin = strings.NewReader(lines.String())
	command.Env = append(command.Environ(), "PROJ_NETWORK=OFF")
	text, err := command.Output()
	need.NoError(t, err)
	numbers, err := parseNumbers(strings.Fields(string(text)))
	need.NoError(t, err)
	for pair := range slices.Chunk(numbers, 2) {
		toX, toY = append(toX, pair[0]), append(toY, pair[1])
	}
	return toX, toY
}

// worstError is in metres, and NaN if any point is.
func worstError(transform *Transform, x, y, wantX, wantY []float64) (worst float64) {
	x, y = slices.Clone(x), slices.Clone(y)
	transform.Apply(x, y)
	for i := range x {
		distance := math.Hypot(x[i]-wantX[i], y[i]-wantY[i])
		if transform.To.IsGeographic() {
			distance = 111e3 * math.Hypot(math.Remainder(x[i]-wantX[i], 360), y[i]-wantY[i])
		}
		worst = max(worst, distance)
	}
	return worst
}

func TestAgainstGDAL(t *testing.T) {
	const needsPROJ = -1
	cases := []struct {
		degrees, system            string
		longitude, latitude, reach float64
		builtin                    float64 // the error allowed without PROJ, in metres
		shifts                     bool
	}{
		{"EPSG:4326", "EPSG:32632", 9, 50, 25, 1e-4, false},
		{"EPSG:4326", "EPSG:27700", -2, 53, 2, 0.02, true},
		{"EPSG:4326", "EPSG:28992", 5.3, 52.2, 1, needsPROJ, true},
		{"EPSG:4326", "EPSG:32760", 179, -20, 4, 1e-4, false},
		{"EPSG:4326", "EPSG:3857", 0, 0, 80, 1e-4, false},
		{"EPSG:4326", "EPSG:25833", 15, 65, 4, 1e-3, true},
		{"EPSG:4326", "EPSG:26915", -93, 40, 3, 1e-3, true},
		{"EPSG:4326", "EPSG:28355", 147, -35, 3, 1e-3, true},
		{"EPSG:4258", "EPSG:3035", 10, 52, 25, 2e-3, false},
		{"EPSG:4269", "EPSG:5070", -96, 38, 25, 1e-4, false},
		{"EPSG:4283", "EPSG:3577", 132, -25, 18, 1e-4, false},
		{"EPSG:4283", "EPSG:3112", 134, -25, 18, 1e-4, false},
		{"EPSG:4269", "EPSG:2263", -73, 41, 1, 1e-4, false},
		{"EPSG:4758", "EPSG:3448", -77, 18, 1, 1e-4, false},
		{"EPSG:4326", "EPSG:2154", 3, 46, 4, 1e-3, true},
		{"EPSG:4314", "EPSG:31467", 9, 50, 3, 1e-4, false},
		{"EPSG:4326", "+proj=laea +lat_0=-30 +lon_0=20 +ellps=GRS80", 20, -30, 20, 2e-3, true},
		{"EPSG:4326", "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", 9, 48, 3, 0.01, true},
		{"EPSG:4326", "EPSG:23032", 9, 48.5, 0.2, needsPROJ, true},
		{"EPSG:4326", "EPSG:3413", -45, 75, 10, needsPROJ, false},
		{"EPSG:4326", "+proj=sinu +R=6371007.181", 10, 40, 30, needsPROJ, true},
	}
	if testing.Short() {
		cases = cases[:3]
	}
	for _, c := range cases {
		t.Run(c.system, func(t *testing.T) {
			t.Parallel()
			needPROJ(t)
			var longitudes, latitudes []float64
			for i := range 49 {
				longitudes = append(longitudes, math.Remainder(c.longitude+c.reach*float64(i%7-3)/3, 360))
				latitudes = append(latitudes, c.latitude+c.reach*float64(i/7-3)/3)
			}
			x, y := gdalTransform(t, c.degrees, c.system, longitudes, latitudes)
			backX, backY := gdalTransform(t, c.system, c.degrees, x, y)
			degrees, system := read(t, c.degrees), read(t, c.system)
			for name, load := range map[string]func() (*projLibrary, error){"with PROJ": loadPROJ, "without": withoutPROJ} {
				there, err := newTransform(degrees, system, load)
				if name == "without" && c.builtin == needsPROJ {
					wantRefusal(t, err, degrees, system)
					continue
				}
				need.NoError(t, err)
				back, err := newTransform(system, degrees, load)
				need.NoError(t, err)
				tolerance := 2e-3
				if name == "without" {
					tolerance = c.builtin
				}
				worst := max(worstError(there, longitudes, latitudes, x, y), worstError(back, x, y, backX, backY))
				t.Logf("%s: %.2g m; %s", name, worst, there.Notice())
				if !(worst <= tolerance) || (there.Notice() != "") != c.shifts {
					t.Errorf("%s: off by %g m, with the notice %q", name, worst, there.Notice())
				}
			}
		})
	}
}

func wantRefusal(t *testing.T, err error, from, to CRS) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), from.String()) || !strings.Contains(err.Error(), to.String()) {
		t.Errorf("error %v, want one that names %s and %s", err, from, to)
	}
}

func TestAnUnknownShiftIsNeverGuessed(t *testing.T) {
	needPROJ(t)
	for _, text := range []string{"+proj=utm +zone=32 +ellps=intl", "+proj=longlat +ellps=bessel", "EPSG:4160"} {
		for _, load := range []func() (*projLibrary, error){loadPROJ, withoutPROJ} {
			from, to := read(t, text), FromEPSG(4283)
			_, err := newTransform(from, to, load)
			wantRefusal(t, err, from, to)
		}
	}
}

func TestPointsOutOfReachBecomeNaN(t *testing.T) {
	for _, c := range []struct {
		from, to int
		x, y     float64
	}{{4326, 32632, 9, 91}, {4326, 32632, 99, 0}, {32632, 4326, 5e5, 1e9}, {3035, 4258, 1e8, 0}, {4326, 3857, math.NaN(), 0}} {
		transform, err := newTransform(FromEPSG(c.from), FromEPSG(c.to), withoutPROJ)
		need.NoError(t, err)
		x, y := []float64{c.x}, []float64{c.y}
		transform.Apply(x, y)
		if !math.IsNaN(x[0]) || !math.IsNaN(y[0]) {
			t.Errorf("%v gives %v, %v", c, x, y)
		}
	}
}

func TestESRICodesComeFromPROJ(t *testing.T) {
	needPROJ(t)
	d, _ := read(t, "ESRI:102001").Definition()
	if d.Method != Albers || d.Parameters[Longitude] != -96 || d.Parameters[Parallel2] != 70 {
		t.Errorf("%+v", d)
	}
}

func TestPROJJSONIsReadBackWithoutItsCode(t *testing.T) {
	needPROJ(t)
	text, _ := FromEPSG(2154).PROJJSON()
	if got := read(t, strings.ReplaceAll(text, `"code":2154`, `"code":"none"`)); got != FromEPSG(2154) || !strings.HasPrefix(text, "{") {
		t.Errorf("%s gives %s", text, got)
	}
}

func BenchmarkUTMToDegrees(b *testing.B) {
	transform, err := NewTransform(FromEPSG(32632), FromEPSG(WGS84))
	need.NoError(b, err)
	for b.Loop() {
		transform.Apply([]float64{612345}, []float64{5432100})
	}
}
