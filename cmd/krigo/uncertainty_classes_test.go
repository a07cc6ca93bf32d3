package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/need"
)

var rocks = []string{"basalt", "granite", "shale"}

func rockAt(x, y float64) int {
	return floats.MaxIdx([]float64{skewedField(x/2, y/2), skewedField(x/2+3000, y/2), skewedField(x/2, y/2+3000) - 0.3})
}

func rockTable(seed uint64, n int) string {
	r := rand.New(rand.NewPCG(seed, 5))
	text := "x,y,rock\n"
	for range n {
		x, y := float64(r.IntN(1000)), float64(r.IntN(1000))
		text += fmt.Sprintf("%g,%g,%s\n", x, y, rocks[rockAt(x, y)])
	}
	return text
}

const rockJob = "[data]\nfile = \"rock.csv\"\nvalue = \"rock\"\ncategorical = true\n"

func TestClassesGetProbabilities(t *testing.T) {
	need.Time(t)
	w := newWorkspace(t, "rock.csv", rockTable(1, 200), "new.csv", rockTable(2, 500), "job.toml", rockJob)
	_, said := w.krigo("run job.toml -o o.csv -o o.html --set target.points=new.csv" + onGo)
	w.isSilentOn(said, "warning", "0 or above", "transform")
	w.mentions(w.read("o.csv"), "rock_pred,rock_p_basalt,rock_p_granite,rock_p_shale\n")
	w.mentions(w.read("o.html"), "Likeliest class", "Probability of shale", "The probabilities beat", "Brier", "Observed classes", "Variograms")
	byClass := [][]float64{w.column("o.csv", "rock_p_basalt"), w.column("o.csv", "rock_p_granite"), w.column("o.csv", "rock_p_shale")}
	var right, brier float64
	for i, line := range strings.Split(strings.TrimSpace(w.read("o.csv")), "\n")[1:] {
		cells, own := strings.Split(line, ","), []float64{byClass[0][i], byClass[1][i], byClass[2][i]}
		w.between("the sum of the probabilities", floats.Sum(own), 1-1e-6, 1+1e-6)
		w.between("the least probability", floats.Min(own), 0, 1)
		w.equal("the likeliest class", cells[3], rocks[floats.MaxIdx(own)])
		for class, p := range own {
			if rocks[class] == cells[2] {
				p--
			}
			brier += p * p / 500
		}
		if cells[2] == cells[3] {
			right += 1.0 / 500
		}
	}
	w.between("the share right at new places", right, 0.85, 1)
	scores := w.object("cv job.toml -o r.csv" + onGo)
	w.between("the share right", scores["share_right"].(float64), right-0.06, right+0.06)
	w.between("the Brier score", scores["brier"].(float64), brier-0.06, brier+0.06)
	w.mentions(w.read("r.csv"), "x,y,rock,rock_pred,rock_p_basalt,")

	tables, _ := w.krigo("fit job.toml" + onGo)
	w.write("job.toml", rockJob+tables)
	w.krigo("run job.toml -o pasted.csv --set target.points=new.csv" + onGo)
	if w.read("pasted.csv") != w.read("o.csv") {
		t.Errorf("the pasted models give another map:\n%s", tables)
	}
}

// Under a pure nugget every other observation has the same weight, so the probabilities are the classes' shares.
func TestClassProbabilitiesOnEveryEngine(t *testing.T) {
	const table = "x,y,rock\n0,0,basalt\n0,0,shale\n100,0,basalt\n0,100,basalt\n100,100,granite\n"
	w := newWorkspace(t, "rock.csv", table, "at.csv", "x,y\n40,50\n0,0\n100,100\n",
		"job.toml", rockJob+"[model]\nspace = { shape = \"exponential\", nugget = 0.1, psill = 0.1, range = 0.1 }\n[target]\npoints = \"at.csv\"\n")
	engines := []string{"go"}
	if !testing.Short() {
		engines = append(engines, "opencl", "opencl --precision single")
	}
	for _, engine := range engines {
		w.krigo("run job.toml -o o.csv --device " + engine)
		for class, want := range map[string][]float64{"basalt": {0.625, 0.5, 0}, "granite": {0.25, 0, 1}, "shale": {0.125, 0.5, 0}} {
			w.between(engine+": the error for "+class, floats.Distance(w.column("o.csv", "rock_p_"+class), want, 1), 0, 1e-5)
		}
	}
	// Left out, the merged pair gets (2/3, 1/3, 0), each basalt (1/2, 1/3, 1/6), and the granite (5/6, 0, 1/6).
	scores := w.object("cv job.toml" + onGo)
	const brier = (8.0/9 + 2*7.0/18 + 31.0/18) / 4
	w.between("the Brier score", scores["brier"].(float64), brier-1e-9, brier+1e-9)
	w.equal("the share right", scores["share_right"], 0.625)

	status, _, said := w.try("run job.toml -o o.csv --set models.slate.space.shape=spherical" + onGo)
	w.equal("the status for an unknown class", status, 2)
	w.mentions(said, "no such class", "basalt")
}
