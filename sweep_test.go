package krigo_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/need"
	"github.com/krigo/krigo/internal/reference"
	"github.com/krigo/krigo/internal/transform"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// combination is one draw of the features that a job can have together.
type combination struct {
	Method, Transform, Neighbours, Format           string
	Volume, Timed, Degrees, Error, Drift, KnownMean bool
	Masked, Block                                   bool
}

func drawCombination(r *rand.Rand) combination {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	one := func(in int) bool { return r.IntN(in) == 0 }
	c := combination{
		Method: pick("kriging", "kriging", "kriging", "simulation", "idw"), Format: pick("csv", "tif", "nc", "asc", "png", "html"),
		Neighbours: pick("all", "count", "sectors", "iterated"), Volume: one(2), Timed: one(2), Masked: one(3),
	}
	c.Degrees = !c.Volume && one(3) // the reference measures a volume in degrees in its own way
	if c.Method != "idw" || one(4) {
		c.Transform, c.Error, c.Drift, c.KnownMean, c.Block = pick("", "", "log", "sqrt"), one(3), one(3), one(4), one(4)
	}
	return c
}

// refusal is a part of the message that the combination must get, or empty.
func (c combination) refusal() string {
	switch {
	case c.Method == "idw" && (c.Transform != "" || c.Error || c.Drift || c.KnownMean || c.Block || c.Neighbours == "iterated"),
		c.Method == "simulation" && (c.Block || c.Neighbours == "iterated" || c.Neighbours == "sectors"):
		return "applies only to method"
	case c.KnownMean && c.Drift:
		return "cannot go with"
	}
	return ""
}

// byMedian is for where the reference has no mean on the original scale.
func (c combination) byMedian() bool {
	return c.Transform == "sqrt" || c.Transform == "log" && c.Method == "simulation"
}

// trial is a combination spelt out, both for krigo and for the reference.
type trial struct {
	combination
	job     *config.Job
	data    *krigo.Data
	kriging reference.Kriging
	places  reference.Places
}

func (c combination) spell(t *testing.T, r *rand.Rand) *trial {
	tr := &trial{combination: c, data: &krigo.Data{Layers: []krigo.Column{{Name: "z"}}}}
	tr.job = &config.Job{Method: c.Method, Target: config.Target{Extent: []float64{0, 0, 8, 6}, Size: []int{4, 3}}}
	tr.job.Output.Files = []string{filepath.Join(t.TempDir(), "map."+c.Format)}
	tr.drawData(r)
	tr.setModel()
	tr.setNeighbours()
	if c.Masked {
		tr.job.Target.Mask = filepath.Join(t.TempDir(), "west.geojson")
		need.NoError(t, os.WriteFile(tr.job.Target.Mask, []byte(`{"type": "Polygon", "coordinates": [[[0, 0], [6, 0], [6, 6], [0, 6], [0, 0]]]}`), 0o600))
	}
	if c.Block {
		tr.job.Target.Block, tr.kriging.Block = []float64{0.02, 0.01}, [2]float64{0.02, 0.01}
	}
	if c.Block && c.Volume {
		tr.job.Target.Block, tr.kriging.Thickness = append(tr.job.Target.Block, 0.5), 0.5
	}
	return tr
}

func (tr *trial) drawData(r *rand.Rand) {
	d, stations, steps := tr.data, 30, 1
	if tr.Timed {
		stations, steps, tr.job.Target.Times.At = 14, 4, []string{"1", "3"}
	}
	for range stations {
		x, y, z := 8*r.Float64(), 6*r.Float64(), 3*r.Float64()
		for step := range steps {
			if step > 0 && r.IntN(6) == 0 {
				continue
			}
			d.X, d.Y, d.Z, d.Times = append(d.X, x), append(d.Y, y), append(d.Z, z), append(d.Times, float64(step))
			d.Layers[0].Values = append(d.Layers[0].Values, 4+math.Sin(x/2+z+float64(step))+r.Float64())
			d.Error = append(d.Error, 0.1+0.3*r.Float64())
		}
	}
	if tr.Volume {
		tr.job.Data.Z, tr.job.Target.Levels.At = "height", []float64{0.5, 2}
	} else {
		d.Z = nil
	}
	if !tr.Timed {
		d.Times = nil
	}
	if !tr.Error {
		d.Error = nil
	}
	tr.places = reference.Places{X: d.X, Y: d.Y, Z: d.Z, Time: d.Times}
	if tr.Degrees {
		tr.job.Data.CRS, tr.kriging.Geographic = "EPSG:4326", true
	}
}

func (tr *trial) setModel() {
	space := model.Structure{Shape: model.Exponential, Nugget: 0.02, PSill: 0.2, Range: 3, Angle: 30, Ratio: 0.6}
	if tr.Degrees {
		space.Range *= 1e5
	}
	if tr.Volume {
		space.Dip, space.VerticalRatio = 10, 0.4
	}
	m := model.Model{Type: model.Spatial, Space: model.Nested{space}}
	if tr.Timed {
		m.Type, m.K1, m.K2, m.K3 = model.ProductSum, 1, 0.3, 0.1
		m.Time = model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 0.7, Range: 2}}
	}
	tr.kriging.Model, tr.kriging.Log = m, tr.Transform == "log" && !tr.byMedian()
	if tr.Method != "idw" {
		tr.job.Model, tr.job.Output.Variance = tr.job.Model.With(m), true
	}
	tr.job.Model.Transform = tr.Transform
	if tr.byMedian() {
		tr.job.Output.Quantiles = []float64{0.5}
	}
	if tr.KnownMean {
		tr.job.Model.Mean, tr.kriging.Mean = new(1.8), new(1.8)
	}
	if tr.Drift {
		tr.job.Data.Drift = []string{"x"}
	}
}

func (tr *trial) setNeighbours() {
	keys, same := &tr.job.Neighbours, &tr.kriging.Neighbours
	switch {
	case tr.Neighbours == "iterated":
		keys.Tolerance = 1e-7
	case tr.Neighbours == "all":
		keys.Stations = config.All
	case tr.Method == "simulation" && tr.Neighbours == "count":
		keys.Stations = 60
	default:
		keys.Stations, same.Stations = 12, 12
	}
	if tr.Neighbours == "sectors" {
		keys.Sectors, same.Sectors = 4, 4
	}
	if tr.Method == "kriging" && tr.Neighbours != "iterated" {
		keys.Distance = "plain"
		if tr.Timed {
			keys.Times = config.All
		}
	}
	if tr.Method == "simulation" {
		tr.job.Simulation.Realisations, tr.job.Output.Realisations = 3000, new(false)
	}
	if tr.Method == "idw" {
		tr.job.IDW.Tolerance = new(0.0)
	}
}

// targetsOf lists the targets in the order of a Prediction's values.
func (tr *trial) targetsOf(got *krigo.Prediction) (targets reference.Places) {
	times, levels := []float64{0}, []float64{0}
	if tr.Timed {
		times = []float64{1, 3}
	}
	if tr.Volume {
		levels = got.Levels
	}
	for _, time := range times {
		for _, z := range levels {
			for _, y := range got.Y {
				for _, x := range got.X {
					targets.X, targets.Y, targets.Z, targets.Time = append(targets.X, x), append(targets.Y, y), append(targets.Z, z), append(targets.Time, time)
				}
			}
		}
	}
	if !tr.Volume {
		targets.Z = nil
	}
	if !tr.Timed {
		targets.Time = nil
	}
	return targets
}

// want is the reference's answer. A median has no variance.
func (tr *trial) want(t *testing.T, targets reference.Places) reference.Estimates {
	places, values := tr.places, tr.data.Layers[0].Values
	if tr.Method == "idw" {
		return reference.Estimates{Prediction: mapped(targets.X, func(i int, _ float64) float64 { return tr.weighted(targets, int32(i)) })}
	}
	if tr.Drift {
		places.Drift, targets.Drift = [][]float64{tr.eastings(places)}, [][]float64{tr.eastings(targets)}
	}
	scale, err := transform.New(transform.Kind(tr.Transform), 0, values, nil)
	need.NoError(t, err)
	if tr.Error {
		places.Noise = scale.Noise(values, mapped(tr.data.Error, func(_ int, sd float64) float64 { return sd * sd }))
	}
	if !tr.byMedian() {
		return tr.kriging.Predict(places, values, targets)
	}
	scores := tr.kriging.Predict(places, scale.Scores(values), targets).Prediction
	return reference.Estimates{Prediction: mapped(scores, func(_ int, score float64) float64 { return scale.Value(score) })}
}

// weighted is IDW at one target, from the observations of its time.
func (tr *trial) weighted(targets reference.Places, target int32) float64 {
	pick := func(from reference.Places, rows []int32) reference.Places {
		return reference.Places{X: indices.Pick(from.X, rows), Y: indices.Pick(from.Y, rows), Z: indices.Pick(from.Z, rows)}
	}
	rows := slices.DeleteFunc(indices.Below(len(tr.places.X)), func(row int32) bool { return tr.Timed && tr.places.Time[row] != targets.Time[target] })
	idw := reference.IDW{Power: 2, Neighbours: tr.kriging.Neighbours, Geographic: tr.Degrees}
	return idw.Predict(pick(tr.places, rows), indices.Pick(tr.data.Layers[0].Values, rows), pick(targets, []int32{target})).Prediction[0]
}

// eastings are what a trend in x follows: for degrees, metres east of the middle of the data.
func (tr *trial) eastings(places reference.Places) []float64 {
	if !tr.Degrees {
		return places.X
	}
	sets, _, _ := stdom.Build(context.Background(), stdom.Observations{
		X: tr.data.X, Y: tr.data.Y, Time: tr.data.Times, Layers: [][]float64{tr.data.Layers[0].Values}, Geographic: true,
	})
	return sets[0].Frame.Place(places.X, places.Y).X
}

func (tr *trial) check(t *testing.T, got *krigo.Prediction, tolerance float64) {
	targets, layer := tr.targetsOf(got), got.Layers[0]
	want, prediction := tr.want(t, targets), layer.Prediction
	if tr.byMedian() {
		prediction = layer.More[0].Values
	}
	inValue, inVariance := tolerance, tolerance // as shares
	switch {
	case tr.Method == "simulation":
		inValue, inVariance = 0.07, 0.15 // five standard errors of 3,000 realisations
	case tr.Neighbours == "iterated" && tr.Transform == "log":
		inValue, inVariance = 0.01, 0.11 // the mean then depends on the approximate variance
	case tr.Neighbours == "iterated":
		inValue, inVariance = max(tolerance, 1e-6), 0.1
	case tr.Block && tr.Degrees:
		inValue, inVariance = max(tolerance, 1e-5), max(tolerance, 1e-5) // the engines take a block to be flat
	}
	for i, value := range want.Prediction {
		if tr.Masked && targets.X[i] > 6 {
			value = math.NaN()
		}
		if math.IsNaN(value) != math.IsNaN(prediction[i]) || math.Abs(prediction[i]/value-1) > inValue {
			t.Fatalf("the prediction at %d is %g, want %g", i, prediction[i], value)
		}
		if !math.IsNaN(value) && want.Variance != nil && !(math.Abs(layer.Variance[i]/want.Variance[i]-1) <= 10*tolerance+inVariance) {
			t.Fatalf("the variance at %d is %g, want %g", i, layer.Variance[i], want.Variance[i])
		}
	}
}

// Each combination agrees with the reference, or is refused with a reason. So no key is ignored in silence.
func TestFeaturesCombine(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, engine conformingEngine) {
		draws := 250
		if engine.Device != "go" || testing.Short() {
			draws = 8 // on a device most compile a kernel of their own
		}
		for seed := range draws {
			r := rand.New(rand.NewPCG(uint64(seed), 19))
			c := drawCombination(r)
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Logf("%+v", c)
				tr := c.spell(t, r)
				tr.job.Compute = engine.Compute
				got, err := krigo.Predict(t.Context(), tr.job, krigo.Options{Data: tr.data})
				if refusal := c.refusal(); refusal != "" {
					if !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), refusal) {
						t.Fatalf("error %v, want one with %q", err, refusal)
					}
					return
				}
				need.NoError(t, err)
				if info, err := os.Stat(got.Files[0]); err != nil || info.Size() == 0 {
					t.Errorf("the output is missing: %v", err)
				}
				tr.check(t, got, 10*engine.tolerance)
			})
		}
	})
}
