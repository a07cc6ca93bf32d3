package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/dev/need"
)

// onGo keeps the tests of statistics off the device, whose kernels have their own.
const onGo = " --device go"

// normalField is a smooth random field of variance 1, as a sum of waves about so long.
func normalField(seed uint64, length float64) func(x, y float64) float64 {
	const waves = 60
	r := rand.New(rand.NewPCG(seed, 7))
	var terms [waves][3]float64
	for i := range terms {
		terms[i] = [3]float64{r.NormFloat64() / length, r.NormFloat64() / length, 2 * math.Pi * r.Float64()}
	}
	return func(x, y float64) (sum float64) {
		for _, term := range terms {
			sum += math.Cos(term[0]*x+term[1]*y+term[2]) * math.Sqrt(2.0/waves)
		}
		return sum
	}
}

// survey is a table of random places in a square of 1000. Each value gets a normal number of its own.
func survey(seed uint64, n int, value func(x, y, noise float64) float64) string {
	r := rand.New(rand.NewPCG(seed, 8))
	text := "x,y,v\n"
	for range n {
		x, y := 1000*r.Float64(), 1000*r.Float64()
		text += fmt.Sprintf("%.1f,%.1f,%.5g\n", x, y, value(x, y, r.NormFloat64()))
	}
	return text
}

// dailySurvey is survey for stations that report on each of some days, numbered from 1.
func dailySurvey(seed uint64, stations, days int, value func(x, y float64, day int, noise float64) float64) string {
	r := rand.New(rand.NewPCG(seed, 9))
	var text strings.Builder
	text.WriteString("x,y,date,v\n")
	for range stations {
		x, y := 1000*r.Float64(), 1000*r.Float64()
		for day := 1; day <= days; day++ {
			fmt.Fprintf(&text, "%.1f,%.1f,2021-07-%02d,%.4g\n", x, y, day, value(x, y, day, r.NormFloat64()))
		}
	}
	return text.String()
}

func (w workspace) coverage(file string, among func(row int) bool) float64 {
	values, low, high := w.column(file, "v"), w.column(file, "v_q0.025"), w.column(file, "v_q0.975")
	var inside, count float64
	for row, v := range values {
		if among(row) {
			count++
			if v >= low[row] && v <= high[row] {
				inside++
			}
		}
	}
	return inside / count
}

func rootMeanSquare(a, b []float64) float64 {
	return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a)))
}

func lognormal(x, y, noise float64) float64 { return math.Exp(skewedField(x, y) + 0.3*noise) }

var skewedField = normalField(1, 110)

const fixedModel = "[data]\nfile = \"v.csv\"\n[model]\nspace = { shape = \"gaussian\", nugget = 0.09, psill = 1, range = 155 }\n"

func TestQuantilesAndProbabilitiesAgreeUnderEveryTransform(t *testing.T) {
	data := survey(1, 60, lognormal)
	w := newWorkspace(t, "v.csv", data, "job.toml", fixedModel, "at.csv", "x,y,v\n500,500,0\n"+strings.Split(data, "\n")[1]+"\n")
	for _, transform := range []string{"none", "log --set model.offset=0.5", "sqrt", "normal-score"} {
		run := "run job.toml -o o.csv --set target.points=at.csv --set model.transform=" + transform + onGo
		w.krigo(run + " --set output.quantiles=[0.5,0.9] --set output.variance=true")
		w.mentions(w.read("o.csv"), "v_pred,v_var,v_q0.5,v_q0.9\n")
		median, high, observed := w.column("o.csv", "v_q0.5"), w.column("o.csv", "v_q0.9"), w.column("o.csv", "v")[1]
		w.equal("the quantiles at an observation", []float64{median[1], high[1]}, []float64{observed, observed})
		if mean := w.column("o.csv", "v_pred")[0]; (mean > median[0]+1e-6) == (transform == "none") {
			t.Errorf("%s: the mean is %g and the median %g", transform, mean, median[0])
		}
		w.krigo(run + fmt.Sprintf(" --set output.exceeds=[%v,%v]", high[0], observed))
		w.between(transform+": the chance of passing the 0.9 quantile", w.column("o.csv", fmt.Sprint("v_gt", high[0]))[0], 0.1-1e-6, 0.1+1e-6)
		w.equal("the chance that an observation passes itself", w.column("o.csv", fmt.Sprint("v_gt", observed))[1], 0)
	}
}

func TestSkewedDataGetsATransformAndHonestQuantiles(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(1, 250, lognormal), "new.csv", survey(2, 1500, lognormal))
	_, said := w.krigo("run v.csv -o o.csv --set target.points=new.csv --set output.quantiles=[0.025,0.975]" + onGo)
	w.mentions(said, `chose model.transform = "log" and model.spread = "constant"`)
	w.isSilentOn(said, "warning")
	predicted := w.column("o.csv", "v_pred")
	w.between("the coverage of low predictions", w.coverage("o.csv", func(row int) bool { return predicted[row] < 0.7 }), 0.9, 0.985)
	w.between("the coverage of high predictions", w.coverage("o.csv", func(row int) bool { return predicted[row] > 2 }), 0.9, 0.985)
	w.between("the mean prediction over the mean value", floats.Sum(predicted)/floats.Sum(w.column("o.csv", "v")), 0.95, 1.05)
}

func TestNormalFieldsKeepTheirScale(t *testing.T) {
	need.Time(t)
	for seed := range uint64(6) {
		field := normalField(10+seed, 150)
		w := newWorkspace(t, "v.csv", survey(seed, 150, func(x, y, noise float64) float64 { return 6 + field(x, y) + 0.3*noise }))
		table, said := w.krigo("fit v.csv" + onGo)
		w.mentions(table, `transform = "none"`, `spread = "constant"`)
		w.isSilentOn(said, "warning")
	}
}

func TestALocalSpreadFollowsTheErrors(t *testing.T) {
	need.Time(t)
	roughEast := func(x, y, noise float64) float64 { return 2*skewedField(x, y) + noise*(0.15+1.2e-9*x*x*x) }
	w := newWorkspace(t, "v.csv", survey(3, 500, roughEast), "new.csv", survey(4, 1500, roughEast))
	run := "run v.csv -o o.csv --set target.points=new.csv --set output.quantiles=[0.025,0.975] --set model.transform=none" + onGo
	x := w.column("new.csv", "x")
	inEast := func(row int) bool { return x[row] > 800 }
	w.krigo(run + " --set model.spread=constant")
	w.between("a constant spread's coverage in the east", w.coverage("o.csv", inEast), 0, 0.8)
	_, said := w.krigo(run)
	w.mentions(said, `chose model.spread = "local"`)
	w.between("the coverage in the east", w.coverage("o.csv", inEast), 0.88, 0.985)
	w.between("the coverage in the west", w.coverage("o.csv", func(row int) bool { return x[row] < 400 }), 0.9, 0.995)
}

func TestALeftOutSpikeDoesNotWidenItsOwnInterval(t *testing.T) {
	data := survey(5, 80, lognormal)
	w := newWorkspace(t, "job.toml", fixedModel+"spread = \"local\"\n")
	variances := func(lastValue string) []float64 {
		w.write("v.csv", data+"500,500,"+lastValue+"\n")
		w.krigo("cv job.toml -o r.csv" + onGo)
		return w.column("r.csv", "v_var")
	}
	calm, spiked := variances("1"), variances("60")
	w.between("the spike's own variance over that without it", spiked[80]/calm[80], 1-1e-9, 1+1e-9)
	w.between("the sum of all variances over that without it", floats.Sum(spiked)/floats.Sum(calm), 1.5, math.Inf(1))
}

// showers is 0 in most places, and everywhere on every fourth day.
func showers(x, y float64, day int, noise float64) float64 {
	if day%4 == 0 {
		return 0
	}
	return math.Round(80*math.Pow(max(skewedField(x/2+700*float64(day), y/2)+0.2*noise-0.1, 0), 1.7)) / 10
}

func TestRainIsNeverNegativeAndADryDayIsDry(t *testing.T) {
	need.Time(t)
	const job = "[data]\nfile = \"v.csv\"\n[target]\ncell = 70\ntimes = [\"2021-07-07\", \"2021-07-08\"]\n" +
		"[output]\nvariance = true\nquantiles = [0.05, 0.99]\nexceeds = [0]\n[neighbours]\nstations = 12\ntimes = 3\n"
	w := newWorkspace(t, "v.csv", dailySurvey(1, 40, 20, showers), "job.toml", job)
	for _, setting := range []string{"", " --set model.transform=none --set model.spread=constant"} {
		w.write("job.toml", job)
		_, said := w.krigo("run job.toml -o chosen.csv" + onGo + setting)
		w.mentions(said, `the map of "v" stays at 0 or above`)
		for _, name := range []string{"v_pred", "v_var", "v_q0.05", "v_q0.99", "v_gt0"} {
			values := w.column("chosen.csv", name)
			wet, dry := values[:len(values)/2], values[len(values)/2:]
			if slices.Min(wet) < 0 || slices.Max(wet) == 0 && name != "v_q0.05" || slices.Max(dry) != 0 || slices.Min(dry) != 0 {
				t.Errorf("%s runs from %g to %g on a wet day, and up to %g on a dry one", name, slices.Min(wet), slices.Max(wet), slices.Max(dry))
			}
		}
		table, _ := w.krigo("fit job.toml" + onGo + setting)
		if setting == "" {
			w.mentions(table, `transform = "sqrt"`, `spread = "local"`)
		}
		w.write("job.toml", job+table)
		w.krigo("run job.toml -o pasted.csv" + onGo)
		if w.read("pasted.csv") != w.read("chosen.csv") {
			t.Errorf("the pasted model gives another map:\n%s", table)
		}
	}
}

func TestAMapThatLeavesTheDatasSignIsCounted(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(6, 90, func(x, y, _ float64) float64 { return 5 * max(skewedField(x, y), 0) }), "job.toml", fixedModel)
	run := "run job.toml -o o.csv --set target.cell=40" + onGo
	_, said := w.krigo(run)
	w.mentions(said, "stays at 0 or above")
	w.equal("the least prediction", slices.Min(w.column("o.csv", "v_pred")), 0)

	run += " --set neighbours.stations=20" // with its model, this fixes the values
	_, said = w.krigo(run)
	negative := slices.DeleteFunc(w.column("o.csv", "v_pred"), func(v float64) bool { return v >= 0 })
	w.mentions(said, fmt.Sprintf("warning: the map has %d values on the other side of 0", len(negative)), "output.bounds")
	_, said = w.krigo(run + " --set output.bounds=[0,inf]")
	w.isSilentOn(said, "warning")

	w.write("v.csv", survey(6, 30, func(x, _, noise float64) float64 { return x - 500 + noise }))
	_, said = w.krigo("run job.toml -o o.csv --set data.drift=[\"x\"] --set target.extent=[0,0,2000,1000] --set target.cell=200" + onGo)
	w.mentions(said, "far outside the data's range", "output.bounds")
}

func TestAPeakThatNobodyMeasuredIsNoted(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(6, 60, func(x, _, _ float64) float64 { return 5000 + x }), "job.toml", fixedModel)
	run := "run job.toml -o o.csv --set data.drift=[\"x\"] --set target.extent=[0,0,1300,1000] --set target.cell=50" + onGo
	_, said := w.krigo(run)
	measured, predicted := w.column("v.csv", "v"), w.column("o.csv", "v_pred")
	limit := slices.Max(measured) + (slices.Max(measured)-slices.Min(measured))/10
	above := slices.DeleteFunc(slices.Clone(predicted), func(v float64) bool { return v <= limit })
	w.mentions(said, fmt.Sprintf("note: %.0f%% of the map lies clearly outside", 100*float64(len(above))/float64(len(predicted))), "target.clip")
	w.isSilentOn(said, "far outside")

	_, said = w.krigo(run + " --set target.clip=hull")
	w.isSilentOn(said, "clearly outside")
}

func TestALogarithmOfZeroNamesItsCures(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(1, 50, lognormal)+"300,300,0\n700,300,0\n", "job.toml", fixedModel)
	run := "run job.toml -o o.csv --set target.cell=100" + onGo
	status, _, said := w.try(run + " --set model.transform=log")
	w.equal("the status", status, 2)
	w.mentions(said, "v.csv:52 has v = 0", "model.offset", `"sqrt"`)
	for _, cure := range []string{"log --set model.offset=0.1", "sqrt"} {
		w.krigo(run + " --set model.transform=" + cure)
		predicted := w.column("o.csv", "v_pred")
		w.between("the least prediction", slices.Min(predicted), 0, 1)
		w.between("the mean prediction", stat.Mean(predicted, nil), 0.8, 3)
	}
}

func TestATypoIsNamed(t *testing.T) {
	lines := strings.SplitAfter(survey(7, 150, func(x, y, noise float64) float64 { return 30 + 4*skewedField(x, y) + 0.5*noise }), "\n")
	w := newWorkspace(t, "v.csv", strings.Join(lines, ""))
	_, said := w.krigo("cv v.csv" + onGo)
	w.isSilentOn(said, "warning")
	lines[40] = "420,610,3150\n"
	w.write("v.csv", strings.Join(lines, ""))
	_, said = w.krigo("cv v.csv" + onGo)
	w.mentions(said, "v.csv:41 (3150)", "no better than the mean")
	w.equal("the number of warnings", strings.Count(said, "warning"), 2)
}

func TestAMapOfNoiseGetsOneWarning(t *testing.T) {
	w := newWorkspace(t, "v.csv", survey(8, 150, func(_, _, noise float64) float64 { return 10 + noise }))
	for _, command := range []string{"run v.csv -o o.csv --set target.cell=200", "cv v.csv", "cv v.csv --set method=idw"} {
		_, said := w.krigo(command + onGo)
		w.mentions(said, "no better than the mean")
		w.equal("the number of warnings of "+command, strings.Count(said, "warning"), 1)
	}
}

func TestSpikesStayLocalInSpaceAndTime(t *testing.T) {
	need.Time(t)
	calm := dailySurvey(2, 40, 25, func(x, y float64, day int, noise float64) float64 {
		return 20 * math.Exp(0.25*skewedField(x/3+40*float64(day), y/3)+0.1*noise)
	})
	w := newWorkspace(t, "v.csv", calm)
	run := "run v.csv --set target.cell=50 --set target.extent=[0,0,1000,1000]" + onGo
	w.krigo(run + " -o calm.csv --set target.times=2021-07-05")

	lines := strings.SplitAfter(calm, "\n")
	const spike = 10*25 + 18 // the eleventh station, on the 18th
	lines[spike] = lines[spike][:strings.LastIndex(lines[spike], ",")] + ",1800\n"
	w.write("v.csv", strings.Join(lines, ""))
	_, said := w.krigo(run + " -o later.csv --set target.times=2021-07-05")
	w.mentions(said, fmt.Sprintf("v.csv:%d (1800)", spike+1))
	w.between("the change on another day", rootMeanSquare(w.column("calm.csv", "v_pred"), w.column("later.csv", "v_pred")), 0, 0.5)

	w.krigo(run + " -o storm.csv --set target.times=2021-07-18")
	storm := w.column("storm.csv", "v_pred")
	peak := floats.MaxIdx(storm)
	w.between("the peak's distance from the spike", math.Hypot(w.column("storm.csv", "x")[peak]-w.column("v.csv", "x")[spike-1],
		w.column("storm.csv", "y")[peak]-w.column("v.csv", "y")[spike-1]), 0, 150)
	slices.Sort(storm)
	w.between("the least prediction", storm[0], 0, 30)
	w.between("the median prediction", storm[len(storm)/2], 10, 35)
}

func TestThreeTimesCannotSettleATimeModel(t *testing.T) {
	w := newWorkspace(t, "v.csv", dailySurvey(3, 25, 3, func(x, y float64, day int, noise float64) float64 {
		return 20 + 2*skewedField(x/2+30*float64(day), y/2) + 0.3*noise
	}))
	_, said := w.krigo("fit v.csv" + onGo)
	w.mentions(said, "warning", "3 times")
}
