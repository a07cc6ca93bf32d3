package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestTheCRPSIsThatOfTheDistribution(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(9, 300, func(x, y, noise float64) float64 { return skewedField(x, y) + 0.3*noise }), "job.toml", fixedModel)
	scores := w.object("cv job.toml -o r.csv" + onGo)
	// The mean of |X - y| - |X - X'| / 2 over draws X and X'.
	const draws = 400
	r := rand.New(rand.NewPCG(1, 1))
	variances := w.column("r.csv", "v_var")
	var drawn float64
	for i, residual := range w.column("r.csv", "v_residual") {
		for range draws {
			one, other := r.NormFloat64()*math.Sqrt(variances[i]), r.NormFloat64()*math.Sqrt(variances[i])
			drawn += (math.Abs(one-residual) - math.Abs(one-other)/2) / float64(draws*len(variances))
		}
	}
	w.between("the CRPS", scores["crps"].(float64), 0.99*drawn, 1.01*drawn)

	idw := w.object("cv v.csv --set method=idw" + onGo)
	w.equal("the CRPS of IDW", idw["crps"], idw["mae"])

	// Noise is the same to a left-out measurement whether it is a nugget or a known error.
	noisy := w.object("cv job.toml --set model.space.nugget=0 --set data.error=0.3" + onGo)
	for _, key := range []string{"crps", "coverage95"} {
		w.between(key+" with measurement errors", noisy[key].(float64), scores[key].(float64)-1e-6, scores[key].(float64)+1e-6)
	}
}

// surveyLines runs six lines north, with a sample every 8.
func surveyLines(value func(x, y float64) float64) string {
	r := rand.New(rand.NewPCG(2, 2))
	var text strings.Builder
	text.WriteString("x,y,line,v\n")
	for line := range 6 {
		for y := 0.0; y <= 1000; y += 8 {
			x := 200*float64(line) + 0.2*r.NormFloat64()
			fmt.Fprintf(&text, "%.2f,%g,%d,%.4f\n", x, y, line, value(x, y)+0.02*r.NormFloat64())
		}
	}
	return text.String()
}

func TestLeavingOutAreasTestsBetweenSurveyLines(t *testing.T) {
	need.Time(t)
	// The field is rough, as terrain is. A very smooth one is easier to follow along a line than across, whatever the disc.
	broad, middling, fine := normalField(3, 200), normalField(4, 60), normalField(5, 18)
	depth := func(x, y float64) float64 { return broad(x, y) + 0.55*middling(x, y) + 0.3*fine(x, y) }
	const job = "[data]\nfile = \"v.csv\"\nvalue = \"v\"\n[target]\npoints = \"truth.csv\"\n"
	const model = "[model]\nspace = { shape = \"exponential\", psill = 1.4, range = 250 }\n"
	w := newWorkspace(t, "v.csv", surveyLines(depth), "truth.csv", survey(1, 600, func(x, y, _ float64) float64 { return depth(x, y) }),
		"kriging.toml", job+model, "idw.toml", "method = \"idw\"\n"+job)
	for _, file := range []string{"kriging.toml", "idw.toml"} {
		w.krigo("run " + file + " -o o.csv -o o.html" + onGo)
		actual := rootMeanSquare(w.column("o.csv", "v"), w.column("o.csv", "v_pred"))
		w.mentions(w.read("o.html"), "only along the survey lines", "--leave area", "A disc around each tested observation")

		plain := w.object("cv " + file + onGo)
		w.mentions(fmt.Sprint(plain["warnings"]), "only along the survey lines", "--leave area")
		w.between(file+": the RMSE along the lines over the map's", plain["rmse"].(float64)/actual, 0, 0.3)
		areas := w.object("cv " + file + " --leave area" + onGo)
		w.between(file+": the RMSE by areas over the map's", areas["rmse"].(float64)/actual, 0.65, 1.5)
		w.equal("the warnings by areas", areas["warnings"], "[]")
	}
	w.isSilentOn(fmt.Sprint(w.object("cv idw.toml --set data.station=line --leave station" + onGo)["warnings"]), "--leave area")
}

func TestValidationDownHolesSaysSo(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	text := "x,y,z,v\n"
	for range 12 {
		x, y := 1000*r.Float64(), 1000*r.Float64()
		for z := range 20 {
			text += fmt.Sprintf("%.0f,%.0f,%d,%.3f\n", x, y, -z, skewedField(x/3, y/3+30*float64(z)))
		}
	}
	w := newWorkspace(t, "v.csv", text)
	_, said := w.krigo("cv v.csv --set data.z=z --set method=idw" + onGo)
	w.mentions(said, "only down the holes", "--leave area")
}

func TestAreasAmongEvenDataAreSingleObservations(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(9, 200, func(x, y, noise float64) float64 { return skewedField(x, y) + 0.3*noise }), "job.toml", fixedModel)
	plain, areas := w.object("cv job.toml"+onGo), w.object("cv job.toml --leave area"+onGo)
	w.equal("the warnings", plain["warnings"], "[]")
	w.equal("the number tested", areas["n"], 200)
	w.between("the RMSE by areas over the plain one", areas["rmse"].(float64)/plain["rmse"].(float64), 0.95, 1.1)
	status, _, said := w.try("cv job.toml --leave area --folds 5")
	w.equal("the status with folds", status, 2)
	w.mentions(said, "--folds")
}
