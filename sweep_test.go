package krigo_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/dev/need"
)

var sweepFactor = flag.Int("sweep", 1, "multiplies the number of combinations that TestFeaturesCombine draws")

// combination is one draw of the features that a job can have together.
type combination struct {
	Method, Transform, Neighbours, Format                  string
	Volume, Timed, Degrees, Error, Drift, KnownMean, Local bool
	Masked, Block, AtPoints, Fitted, OtherRank             bool
}

func drawCombination(r *rand.Rand) combination {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	one := func(in int) bool { return r.IntN(in) == 0 }
	c := combination{
		Method:     pick("kriging", "kriging", "kriging", "kriging", "cokriging", "classes", "simulation", "simulation", "idw", "aidw"),
		Format:     pick("csv", "tif", "nc", "asc", "vti", "gpkg", "parquet", "png", "html"),
		Neighbours: pick("all", "count", "nearest", "radius", "sectors", "iterated"),
		Volume:     one(2), Timed: one(2), Masked: one(3), AtPoints: one(4), OtherRank: one(3),
	}
	c.Degrees = !c.Volume && one(3)                    // the reference measures a volume in degrees in its own way
	c.OtherRank = c.OtherRank && c.Format != "html"    // only rank 0 writes a report
	if !c.isIDW() && c.Method != "classes" || one(4) { // most draws should get as far as a map
		c.Transform = pick("", "", "log", "sqrt", "normal-score")
		c.Error, c.Drift, c.KnownMean, c.Local, c.Block = one(3), one(3), one(4), one(5), one(4)
	}
	if c.Method == "cokriging" && !one(4) {
		c.Timed, c.Drift, c.KnownMean = false, false, false
	}
	c.Block = c.Block && !c.byQuantiles() // a block's quantile is no image of its score's; package kriging tests it by simulation
	c.Fitted = !c.isIDW() && one(8)
	return c
}

func (c combination) isIDW() bool { return c.Method == "idw" || c.Method == "aidw" }

// refusals are parts of the messages that the combination may get. With none it must yield a map.
func (c combination) refusals() (reasons []string) {
	iterated := c.Neighbours == "iterated"
	for reason, applies := range map[string]bool{
		"applies only to method": c.isIDW() && (c.Transform != "" || c.Error || c.Drift || c.KnownMean || c.Local || c.Block || iterated) ||
			c.Method == "simulation" && (c.Block || iterated || c.Neighbours == "sectors" || c.Neighbours == "radius"),
		"cannot go with": c.KnownMean && c.Drift || c.Method == "cokriging" && (c.KnownMean || c.Drift) ||
			c.Method == "classes" && (c.Error || c.KnownMean),
		"the spread of the model itself":     c.Method == "simulation" && c.Local,
		"cokriging takes no times":           c.Method == "cokriging" && c.Timed,
		"cokriging solves its systems exact": c.Method == "cokriging" && iterated,
		"classes cannot be transformed":      c.Method == "classes" && c.Transform != "",
		"classes have no interval":           c.Method == "classes" && c.Local,
		"this format holds a grid":           c.AtPoints && slices.Contains([]string{"tif", "nc", "asc", "vti"}, c.Format),
	} {
		if applies {
			reasons = append(reasons, reason)
		}
	}
	return reasons
}

// Each combination agrees with the reference, or is refused with a reason. So no key is ignored in silence.
func TestFeaturesCombine(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, engine conformingEngine) {
		draws := 300
		if engine.Device != "go" || testing.Short() {
			draws = 10 // on a device most compile a kernel of their own
		}
		for seed := range draws * *sweepFactor {
			r := rand.New(rand.NewPCG(uint64(seed), 19))
			c := drawCombination(r)
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Logf("%+v", c)
				c.spell(t, r).run(t, engine)
			})
		}
	})
}

func (tr *trial) run(t *testing.T, engine conformingEngine) {
	predict := krigo.Predict
	if tr.OtherRank {
		predict = krigo.PredictAsAnotherRank
	}
	tr.job.Compute = engine.Compute
	got, err := predict(t.Context(), tr.job, krigo.Options{Data: tr.data, Points: tr.points})
	if reasons := tr.refusals(); reasons != nil {
		if !errors.Is(err, krigo.ErrInput) || !slices.ContainsFunc(reasons, func(reason string) bool { return strings.Contains(err.Error(), reason) }) {
			t.Fatalf("error %v, want one with any of %q", err, reasons)
		}
		return
	}
	need.NoError(t, err)
	tr.check(t, got, 10*engine.tolerance)
	tr.checkFile(t, got)
}

// gob leaves out a pointer to 0, which would turn simple kriging into ordinary kriging on all ranks but the first.
func TestAKnownMeanOfZeroReachesOtherRanks(t *testing.T) {
	c := combination{Method: "kriging", Transform: "normal-score", Neighbours: "count", Format: "csv", KnownMean: true, OtherRank: true}
	c.spell(t, rand.New(rand.NewPCG(1, 2))).run(t, engines[0])
}

func TestKeysWithoutEffectAreNotPassedOver(t *testing.T) {
	const ofCokriging = "data.secondary = 'height'\nmodel.space = { shape = 'spherical', range = 3, psills = [[1, 0], [0, 1]] }\n"
	for _, c := range []struct {
		times     int
		job, want string
	}{
		{0, "model = { offset = 1, mean = 5 }", "model.offset: has no effect"},
		{0, "models.z = { offset = 1, mean = 5 }", "models.z.offset: has no effect"},
		{0, ofCokriging + "models.height.offset = 1", "models.height.offset: has no effect"},
		{0, ofCokriging + "model.transform = 'log'\nmodels.z.transform = 'sqrt'", "give them in one place"},
		{3, inSpace + inTime + "neighbours = { tolerance = 1e-4, time_scale = 2 }", "neighbours.tolerance: applies only"},
		{0, inSpace + "models.z.transform = 'log'", "[model] is unused"},
	} {
		var said string
		job := unfinished{places: 20, times: c.times, job: small + c.job}.load(t)
		_, err := krigo.Predict(t.Context(), job, krigo.Options{Warning: func(message string) { said += message }})
		said += fmt.Sprint(err)
		if !strings.Contains(said, c.want) {
			t.Errorf("%s\ngives %q, want %q", c.job, said, c.want)
		}
	}
}
