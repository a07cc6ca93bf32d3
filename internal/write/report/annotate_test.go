package report_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
)

func TestAMapCanStandAlone(t *testing.T) {
	table := "x,y,zinc (ppm)\n"
	for i := range 36 {
		table += fmt.Sprintf("%d,%d,%.1f\n", 1000*(i%6), 1000*(i/6), math.Exp(float64(i)/5))
	}
	job := jobtest.Job(t, `data.crs = "EPSG:28992"
model = {transform = "log", space = {shape = "exponential", psill = 4, range = 3000}}
target.cell = 250
zones = {file = "zones.geojson", id = "name"}
contours.levels = [10, 100]
output = {title = "Zinc <b>2024</b>", files = ["report.html"]}`, table, map[string]string{
		"zones.geojson": `{"type":"Feature","properties":{"name":"<i>"},"geometry":{"type":"Polygon","coordinates":[[[0,0],[2000,0],[0,2000],[0,0]]]}}`,
	})
	_, err := krigo.Run(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	page, err := os.ReadFile(job.Output.Files[0])
	need.NoError(t, err)
	for _, want := range []string{
		"<h1>Zinc &lt;b&gt;2024", `"heading">Zinc &lt;b&gt;2024`, ">zinc (ppm)<", ">1 km<", "The colour scale is logarithmic.",
		`class="contour" d="M`, "Contours at 10, 100.", `class="zone" d="M`, "<td>&lt;i&gt;</td><td>2000000</td>", "Grade and tonnage",
	} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}
