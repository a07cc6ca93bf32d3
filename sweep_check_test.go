package krigo_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// check compares a run's values with the reference's, to a tolerance that is a share of each.
func (tr *trial) check(t *testing.T, got *krigo.Prediction, tolerance float64) {
	places, targets := tr.places, tr.targetsOf(got)
	if tr.Drift {
		places.Drift, targets.Drift = tr.driftAt(t, places), tr.driftAt(t, targets)
	}
	layer, c := got.Layers[0], comparison{t, tr, targets, tolerance}
	switch {
	case tr.isIDW():
		c.values(layer.Prediction, mapped(targets.X, func(i int, _ float64) float64 { return tr.weighted(targets, int32(i)) }))
	case tr.Method == "classes":
		c.classes(layer, tr.probabilities(got, places, targets))
	default:
		c.distributions(got, places)
	}
}

// targetsOf lists the targets in the order of a Prediction's values.
func (tr *trial) targetsOf(got *krigo.Prediction) (targets reference.Places) {
	times, levels, xs, ys := []float64{0}, []float64{0}, got.X, got.Y
	if tr.Timed {
		times = []float64{1, 3}
	}
	if tr.Volume {
		levels = got.Levels
	}
	if got.Grid {
		xs = slices.Repeat(got.X, len(got.Y))
		ys = mapped(xs, func(i int, _ float64) float64 { return got.Y[i/len(got.X)] })
	}
	for _, time := range times {
		for _, z := range levels {
			targets.X, targets.Y = append(targets.X, xs...), append(targets.Y, ys...)
			if tr.Volume {
				targets.Z = append(targets.Z, slices.Repeat([]float64{z}, len(xs))...)
			}
			if tr.Timed {
				targets.Time = append(targets.Time, slices.Repeat([]float64{time}, len(xs))...)
			}
		}
	}
	return targets
}

// indexed is the first layer's Set, with its frame.
func (tr *trial) indexed(t *testing.T) *stdom.Set {
	d := tr.data
	o := stdom.Observations{X: d.X, Y: d.Y, Z: d.Z, Time: d.Times, Geographic: tr.Degrees}
	for _, column := range slices.Concat(d.Layers, d.Secondary) {
		o.Layers = append(o.Layers, column.Values)
	}
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	return sets[0]
}

// driftAt is the altitude, or what a trend in x follows: for degrees, metres east of the middle of the data.
func (tr *trial) driftAt(t *testing.T, places reference.Places) [][]float64 {
	switch {
	case tr.AtPoints:
		return [][]float64{altitude(places.X, places.Y)[0].Values}
	case tr.Degrees:
		return [][]float64{tr.indexed(t).Frame.Place(places.X, places.Y).X}
	}
	return [][]float64{places.X}
}

// weighted is IDW at one target, from the observations of its time.
func (tr *trial) weighted(targets reference.Places, target int32) float64 {
	pick := func(from reference.Places, rows []int32) reference.Places {
		return reference.Places{X: indices.Pick(from.X, rows), Y: indices.Pick(from.Y, rows), Z: indices.Pick(from.Z, rows)}
	}
	values := mapped(tr.data.Layers[0].Values, func(row int, value float64) float64 {
		if tr.Timed && tr.places.Time[row] != targets.Time[target] {
			return math.NaN()
		}
		return value
	})
	idw := tr.idw
	idw.Neighbours, idw.Geographic = tr.kriging.Neighbours, tr.Degrees
	return idw.Predict(pick(tr.places, indices.Below(len(values))), values, pick(targets, []int32{target})).Prediction[0]
}

// keysOf is the job's model of a layer, or the one that the run fitted.
func (tr *trial) keysOf(got *krigo.Prediction, layer int) config.Model {
	if tr.Fitted {
		return got.Variograms[layer].Model
	}
	return tr.job.Model
}

func (tr *trial) modelOf(keys config.Model) model.Model {
	job := config.Job{Data: tr.job.Data, Model: keys}
	return job.GivenModel(tr.Timed)
}

// probabilities are the kriged indicators, clamped and scaled to sum to 1.
func (tr *trial) probabilities(got *krigo.Prediction, places, targets reference.Places) (byClass [][]float64) {
	sums := make([]float64, len(targets.X))
	for class := range tr.data.Classes {
		kriging := tr.kriging
		kriging.Model = tr.modelOf(tr.keysOf(got, class))
		indicators := mapped(tr.data.Layers[0].Values, func(_ int, seen float64) float64 { return max(0, 1-math.Abs(seen-float64(class))) })
		kriged := kriging.Predict(places, indicators, targets).Prediction
		byClass = append(byClass, mapped(kriged, func(_ int, p float64) float64 { return min(max(p, 0), 1) }))
		floats.Add(sums, byClass[class])
	}
	for _, shares := range byClass {
		floats.Div(shares, sums)
	}
	return byClass
}

// estimates are the reference's, by kriging or cokriging.
func (tr *trial) estimates(keys config.Model, places reference.Places, values []float64, targets reference.Places) reference.Estimates {
	k := tr.kriging
	k.Model = tr.modelOf(keys)
	if tr.Method != "cokriging" {
		return withNoise(k, places, values, targets, !tr.Block && tr.Method != "simulation")
	}
	between := func(i, j int) model.Nested {
		structures := slices.Clone(k.Model.Space)
		for s, own := range keys.Space {
			structures[s].PSill, structures[s].Nugget = (*own.PSills)[i][j], (*own.Nuggets)[i][j]
		}
		return structures
	}
	cokriging := reference.Cokriging{Variogram: between, Neighbours: k.Neighbours, Geographic: k.Geographic, Block: k.Block, Thickness: k.Thickness}
	cokriging.Neighbours.Min = 0 // it counts for the value alone, which kriging settles below
	both := cokriging.Predict(places, [][]float64{values, tr.data.Secondary[0].Values}, targets).Estimates
	k.Model.Space = between(0, 0)
	for i, alone := range k.Predict(places, values, targets).Prediction {
		if math.IsNaN(alone) {
			both.Prediction[i], both.Variance[i] = alone, alone
		}
	}
	return both
}

// withNoise gives each observation the model's noise. A point is a new measurement, and has it too.
func withNoise(k reference.Kriging, places reference.Places, values []float64, targets reference.Places, atPoints bool) reference.Estimates {
	noise, known := k.Model.Noise, places.Noise
	k.Model.Noise, places.Noise = 0, make([]float64, len(values))
	copy(places.Noise, known)
	floats.AddConst(noise, places.Noise)
	e := k.Predict(places, values, targets)
	for i := 0; atPoints && i < len(e.Prediction); i++ {
		if !k.Log {
			e.Variance[i] += noise
			continue
		}
		ofLogarithm := math.Log1p(e.Variance[i] / (e.Prediction[i] * e.Prediction[i]))
		e.Prediction[i] *= math.Exp(noise / 2)
		e.Variance[i] = e.Prediction[i] * e.Prediction[i] * math.Expm1(ofLogarithm+noise)
	}
	return e
}

// comparison holds what the checks of one run share.
type comparison struct {
	*testing.T
	trial     *trial
	targets   reference.Places
	tolerance float64
}

// shares are the errors allowed in a value and in a variance.
func (c comparison) shares() (inValue, inVariance float64) {
	switch tr := c.trial; {
	case tr.Method == "simulation":
		return 0.07, 0.15 // five standard errors of 3,000 realisations
	case tr.Neighbours == "iterated" && tr.kriging.Log:
		return 0.01, 0.11 // the mean then depends on the approximate variance
	case tr.Neighbours == "iterated":
		return max(c.tolerance, 1e-6), 0.1
	case tr.Block && tr.Degrees:
		return max(c.tolerance, 1e-5), max(c.tolerance, 1e-5) // the engines take a block to be flat
	}
	return c.tolerance, c.tolerance
}

func (c comparison) values(got, want []float64) {
	share, _ := c.shares()
	for i, value := range want {
		if c.trial.Masked && c.targets.X[i] > 6 {
			value = math.NaN()
		}
		if math.IsNaN(value) != math.IsNaN(got[i]) || math.Abs(got[i]/value-1) > share {
			c.Fatalf("the prediction at %d is %g, want %g", i, got[i], value)
		}
	}
}

func (c comparison) classes(got krigo.Layer, want [][]float64) {
	plusOne := func(_ int, p float64) float64 { return 1 + p } // a share of 0 would allow no rounding
	for class := range want {
		c.values(mapped(got.More[class].Values, plusOne), mapped(want[class], plusOne))
		for i, likeliest := range got.Prediction {
			if math.IsNaN(likeliest) != math.IsNaN(got.More[class].Values[i]) {
				c.Fatalf("target %d has the class %g and a probability of %g", i, likeliest, got.More[class].Values[i])
			}
			if !math.IsNaN(likeliest) && got.More[class].Values[i] > got.More[int(likeliest)].Values[i] {
				c.Fatalf("class %d is likelier at %d than class %g", class, i, likeliest)
			}
		}
	}
}

func (c comparison) distributions(got *krigo.Prediction, places reference.Places) {
	tr, layer := c.trial, got.Layers[0]
	set, values := tr.indexed(c.T), tr.data.Layers[0].Values
	scale, err := transform.New(transform.Kind(tr.Transform), 0, set.Values[0], transform.Decluster(set))
	need.NoError(c.T, err)
	if tr.Error {
		places.Noise = scale.Noise(values, mapped(tr.data.Error, func(_ int, sd float64) float64 { return sd * sd }))
	}
	if !tr.byQuantiles() {
		want := tr.estimates(tr.keysOf(got, 0), places, values, c.targets)
		c.values(layer.Prediction, want.Prediction)
		c.variances(layer.Variance, want.Variance)
		return
	}
	want := tr.estimates(tr.keysOf(got, 0), places, scale.Scores(values), c.targets)
	median, upper := layer.More[0].Values, layer.More[1].Values
	c.values(median, mapped(want.Prediction, func(_ int, score float64) float64 { return scale.Value(score) }))
	c.variances(mapped(median, func(i int, value float64) float64 {
		deviation := scale.Score(upper[i]) - scale.Score(value)
		return deviation * deviation
	}), want.Variance)
}

// variances must agree, or under a local spread, which the reference lacks, be scaled.
func (c comparison) variances(got, want []float64) {
	_, share := c.shares()
	scaled := false
	for i, variance := range got {
		if c.trial.Masked && c.targets.X[i] > 6 || math.IsNaN(variance) && math.IsNaN(want[i]) {
			continue
		}
		agrees := math.Abs(variance/want[i]-1) <= 10*c.tolerance+share
		scaled = scaled || !agrees
		if !(variance > 0) || !agrees && !c.trial.Local {
			c.Fatalf("the variance at %d is %g, want %g", i, variance, want[i])
		}
	}
	if c.trial.Local && !scaled {
		c.Fatal("the local spread changes no variance")
	}
}

// checkFile reads the predictions back from the formats that need no other program for that.
func (tr *trial) checkFile(t *testing.T, got *krigo.Prediction) {
	if info, err := os.Stat(got.Files[0]); err != nil || info.Size() == 0 {
		t.Fatalf("the output is missing: %v", err)
	}
	want := got.Layers[0].Prediction
	switch {
	case tr.Format == "asc":
		first, err := raster.Read(got.Files[0])
		need.NoError(t, err)
		sheet, targets := want[:len(got.X)*len(got.Y)], tr.targetsOf(got)
		gstat.Agree(t, "the first grid", mapped(sheet, func(i int, _ float64) float64 { return first.At(targets.X[i], targets.Y[i]) }), sheet, 1e-6)
	case tr.Format == "csv" && tr.Method != "classes":
		gstat.Agree(t, "the table", numbersIn(t, got.Files[0], "z_pred"), slices.DeleteFunc(slices.Clone(want), math.IsNaN), 0)
	}
}

func numbersIn(t *testing.T, path, column string) (numbers []float64) {
	file, err := os.Open(path)
	need.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	need.NoError(t, err)
	for _, row := range rows[1:] {
		if number, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}
