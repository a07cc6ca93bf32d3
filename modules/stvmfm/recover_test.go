package stvmfm

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// These tests simulate several layers with one model, which narrows the sampling error at little cost.

var (
	inSpace     = []model.Lag{{East: 4}, {North: 4}, {East: 10, North: 10}, {East: -10, North: 10}}
	inSpaceTime = []model.Lag{{East: 10}, {North: 25}, {Time: 1}, {Time: 2}, {East: 15, Time: 1}}

	productSum = model.Model{
		Type: model.ProductSum, K1: 0.6, K2: 1, K3: 1,
		Space: model.Nested{structure(model.Exponential, 0.1, 2, 20)}, Time: model.Nested{structure(model.Exponential, 0.1, 1, 2)},
	}
	metricModel = model.Model{Type: model.Metric, TimeScale: 15, Joint: model.Nested{structure(model.Exponential, 0.2, 3, 40)}}
)

func TestAutoFindsTheSpatialModel(t *testing.T) {
	need.Time(t)
	for name, truth := range map[string]model.Model{
		"exponential":             spatial(structure(model.Exponential, 0.2, 2, 15)),
		"spherical":               spatial(structure(model.Spherical, 0.05, 2, 25)),
		"gaussian":                spatial(structure(model.Gaussian, 0.01, 2, 15)),
		"matern":                  spatial(model.Structure{Shape: model.Matern, Nugget: 0.01, PSill: 2, Range: 8, Smoothness: 1.5}),
		"anisotropic exponential": spatial(model.Structure{Shape: model.Exponential, Nugget: 0.1, PSill: 2, Range: 30, Angle: 60, Ratio: 0.3}),
		"gaussian + exponential":  spatial(structure(model.Gaussian, 0.01, 20, 25), structure(model.Exponential, 0, 1, 2)),
	} {
		t.Run(name, func(t *testing.T) {
			r := seeded(7)
			result := fit(t, nil, simulate(t, r, scattered(r, 200), truth, 24), spatial(), Options{})
			sameVariogram(t, result.Model, truth, 0.12, inSpace...)
			// A Matérn of high smoothness is as good as a Gaussian.
			if got := result.Ranking[0].Name; got != name && got != strings.Replace(name, "gaussian", "matern", 1) {
				t.Errorf("chose %s", got)
			}
			if result.Stopped != Converged || len(result.Warnings) > 0 {
				t.Errorf("%s, with the warnings %q", result.Stopped, result.Warnings)
			}
		})
	}
}

func TestOpenNumbersOfGivenShapes(t *testing.T) {
	r := seeded(8)
	places := scattered(r, 200)
	tilted := model.Structure{Shape: model.Spherical, Nugget: 0.1, PSill: 2, Range: 50, Angle: 120, Ratio: 0.4}
	for name, c := range map[string]struct {
		truth model.Structure
		field func(s *model.Structure) *float64
	}{
		"exponent":   {model.Structure{Shape: model.Power, Nugget: 0.1, PSill: 2, Range: 20, Exponent: 1.3}, func(s *model.Structure) *float64 { return &s.Exponent }},
		"smoothness": {model.Structure{Shape: model.Matern, PSill: 2, Range: 8, Smoothness: 1.2}, func(s *model.Structure) *float64 { return &s.Smoothness }},
		"slope":      {structure(model.Linear, 0.1, 2, 20), func(s *model.Structure) *float64 { return &s.PSill }},
		"angle":      {tilted, func(s *model.Structure) *float64 { return &s.Angle }},
		"ratio":      {tilted, func(s *model.Structure) *float64 { return &s.Ratio }},
	} {
		o, given := simulate(t, r, places, spatial(c.truth), 40), c.truth
		given.PSill, *c.field(&given) = open, open
		for _, method := range []Method{Auto, Joint} {
			got := fit(t, nil, o, spatial(given), Options{Method: method}).Model.Space[0]
			near(t, name+" by "+string(method), *c.field(&got), *c.field(&c.truth), 0.15)
		}
	}
}

func TestAnisotropyFromDirectionalVariograms(t *testing.T) {
	r, forced, refused := seeded(9), true, false
	truth := model.Structure{Shape: model.Exponential, Nugget: 0.1, PSill: 2, Range: 25, Angle: 30, Ratio: 0.4}
	o := simulate(t, r, scattered(r, 250), spatial(truth), 30)
	got := fit(t, nil, o, spatial(), Options{Method: Joint, Anisotropy: &forced}).Model.Space[0]
	near(t, "angle", got.Angle, truth.Angle, 0.2)
	near(t, "ratio", got.Ratio, truth.Ratio, 0.2)
	if got := fit(t, nil, o, spatial(), Options{Anisotropy: &refused}).Model; directional(&got) {
		t.Errorf("anisotropy was refused, yet the model is %+v", got)
	}
}

func TestEveryMethodAndEngineFindsAProductSum(t *testing.T) {
	need.Time(t)
	r := seeded(10)
	o := simulate(t, r, series(r, 30, 20, 0.1), productSum, 100)
	for method, share := range map[Method]float64{Auto: 0.05, Joint: 0.05, Marginal: 0.15} {
		t.Run(string(method), func(t *testing.T) {
			options := Options{Method: method, Cutoff: 70}
			want := fit(t, nil, o, openModel(model.ProductSum), options).Model
			sameVariogram(t, want, productSum, share, inSpaceTime...)
			enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
				sameVariogram(t, fit(t, engine.Session, o, openModel(model.ProductSum), options).Model, want, 0.01, inSpaceTime...)
			})
		})
	}
}

func TestAutoFindsTheType(t *testing.T) {
	need.Time(t)
	sumMetric := metricModel
	sumMetric.Type, sumMetric.Space, sumMetric.Time = model.SumMetric, model.Nested{structure(model.Exponential, 2, 2, 20)}, productSum.Time
	separable := productSum
	separable.Type = model.Separable
	for _, truth := range []model.Model{separable, metricModel, sumMetric} {
		r := seeded(11)
		got := fit(t, nil, simulate(t, r, series(r, 30, 20, 0), truth, 10), openModel(""), Options{}).Model
		sameVariogram(t, got, truth, 0.15, inSpaceTime...)
		// A product also holds the offsets of the stations that mark this sum-metric, and is preferred.
		if got.Type != truth.Type && (truth.Type != model.SumMetric || !isProduct(got.Type)) {
			t.Errorf("chose %s for %s", got.Type, truth.Type)
		}
	}
}

func TestMovingSensors(t *testing.T) {
	need.Time(t)
	r := seeded(12)
	o := simulate(t, r, moving(r, 400, 12), metricModel, 16)
	for _, method := range []Method{Auto, Joint} {
		got := fit(t, nil, o, openModel(model.Metric), Options{Method: method}).Model
		sameVariogram(t, got, metricModel, 0.12, inSpaceTime...)
		near(t, "time scale", got.TimeScale, metricModel.TimeScale, 0.15)
	}
}

// The covariate is rough, and also follows the field, which misleads ordinary least squares.
func TestAutoSeparatesDriftFromField(t *testing.T) {
	need.Time(t)
	r, truth := seeded(13), spatial(structure(model.Exponential, 0.02, 4, 60))
	o := simulate(t, r, scattered(r, 300), truth, 1)
	want := fit(t, nil, o, spatial(), Options{}).Model
	o.Drift = [][]float64{scattered(r, 300).Layers[0]}
	for i, x := range o.X {
		o.Drift[0][i] += x / 20
		o.Layers[0][i] += 5*o.Drift[0][i] + x/25
	}
	sameVariogram(t, fit(t, nil, o, spatial(), Options{}).Model, want, 0.15, inSpace[:2]...)
}

// Sums of waves are smooth, so the nugget is the variance of the noise, at a scale far below the first bin.
func TestAutoFindsTheNuggetOfLargeData(t *testing.T) {
	need.Time(t)
	o := scattered(seeded(14), 30_000)
	for i, x := range o.X {
		o.Layers[0][i] = 0.1*o.Layers[0][i] + math.Sin(x)*math.Cos(o.Y[i]) + 3*math.Sin(x/9+o.Y[i]/14)
	}
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		result := fit(t, engine.Session, o, spatial(), Options{})
		near(t, "nugget", result.Model.Space.Nugget(), 0.01, 0.25)
		if len(result.Notices) != 1 || !strings.Contains(result.Notices[0], "sample of the pairs") {
			t.Errorf("notices: %q", result.Notices)
		}
	})
}

func TestIntervalsHoldUnseenValues(t *testing.T) {
	need.Time(t)
	const fields, known, unseen = 12, 80, 50
	r, inside := seeded(15), 0.0
	from := make([]int, known)
	for i := range from {
		from[i] = i
	}
	for range fields {
		o := simulate(t, r, scattered(r, known+unseen), spatial(structure(model.Spherical, r.Float64(), 3, 15+60*r.Float64())), 1)
		training := o
		training.X, training.Y, training.Layers = o.X[:known], o.Y[:known], [][]float64{o.Layers[0][:known]}
		m := fit(t, nil, training, spatial(), Options{}).Model
		for target := known; target < known+unseen; target++ {
			weights, variance := krige(t, &o, &m, target, from)
			miss := o.Layers[0][target]
			for i, weight := range weights {
				miss -= weight * o.Layers[0][i]
			}
			if math.Abs(miss) <= 1.96*math.Sqrt(variance) {
				inside++
			}
		}
	}
	near(t, "coverage", inside/(fields*unseen), 0.95, 0.025)
}

func TestAStrayPlaceLeavesTheModelAlone(t *testing.T) {
	r := seeded(26)
	o := simulate(t, r, scattered(r, 150), spatial(structure(model.Exponential, 0.2, 2, 20)), 1)
	want := fit(t, nil, o, spatial(), Options{}).Model
	o.X, o.Y, o.Layers[0] = append(o.X, 5e5), append(o.Y, 6e6), append(o.Layers[0], 0)
	got := fit(t, nil, o, spatial(), Options{})
	sameVariogram(t, got.Model, want, 0.1, inSpace...)
	if len(got.Warnings) > 0 {
		t.Errorf("warnings: %q", got.Warnings)
	}
}

func TestKnownErrorsStayOutOfTheNugget(t *testing.T) {
	r, truth := seeded(52), spatial(structure(model.Exponential, 0.1, 2, 20))
	o := simulate(t, r, scattered(r, 120), truth, 40)
	for i := range o.X {
		o.Error = append(o.Error, 0.1+1.2*r.Float64())
		for _, layer := range o.Layers {
			layer[i] += o.Error[i] * r.NormFloat64()
		}
	}
	for _, method := range methods {
		got := fit(t, nil, o, spatial(structure(model.Exponential, open, open, open)), Options{Method: method}).Model
		sameVariogram(t, got, truth, 0.15, inSpace...)
	}
}

// Differences show only the slope of so long a range. How far the values lie from the known mean shows the sill.
func TestKnownMeanSettlesTheSill(t *testing.T) {
	r, truth, mean := seeded(53), spatial(structure(model.Exponential, 0.01, 4, 3000)), 10.0
	o := simulate(t, r, scattered(r, 40), truth, 100)
	for _, layer := range o.Layers {
		floats.AddConst(mean+2*r.NormFloat64(), layer)
	}
	got := fit(t, nil, o, spatial(structure(model.Exponential, open, open, open)), Options{Mean: &mean}).Model
	near(t, "sill", got.Space.Sill(), truth.Space.Sill(), 0.3)
}

// Along a route the next readings come so soon that they show only space. Time shows where routes cross.
func TestVehiclesShowTheirTimeScale(t *testing.T) {
	need.Time(t)
	for _, timeScale := range []float64{0.3, 20} {
		r, o := seeded(54), stdom.Observations{}
		for trip := range 60 {
			x, y, heading := 100*r.Float64(), 100*r.Float64(), 2*math.Pi*r.Float64()
			for reading := range 100 {
				heading += 0.1 * r.NormFloat64()
				x, y = math.Mod(x+100+math.Sin(heading), 100), math.Mod(y+100+math.Cos(heading), 100)
				o.X, o.Y, o.Time = append(o.X, x), append(o.Y, y), append(o.Time, float64(trip)/2+float64(reading)/5000)
			}
		}
		o = waves(r, o, structure(model.Exponential, 0.02, 1, 25), timeScale)
		given := openModel(model.Metric)
		given.Joint = model.Nested{structure(model.Exponential, open, open, open)}
		near(t, "time scale", fit(t, nil, o, given, Options{}).Model.TimeScale, timeScale, 0.4)
	}
}

func TestAutoCostsLittleAgainstTheTrueModel(t *testing.T) {
	need.Time(t)
	const fields, known = 8, 150
	r, excess := seeded(55), 0.0
	for field := range fields {
		truth := spatial(structure(classicShapes[field%3], 0.01+0.3*r.Float64(), 1, 10+30*r.Float64()))
		o := simulate(t, r, scattered(r, known+150), truth, 1)
		got := fit(t, nil, firstRows(o, known), spatial(), Options{})
		if len(got.Outliers) > 0 {
			t.Errorf("outliers %v in a Gaussian field", got.Outliers)
		}
		excess += globalError(t, &o, known, &got.Model) / globalError(t, &o, known, &truth) / fields
	}
	near(t, "the error against the true model's", excess, 1, 0.03)
}

func TestDepartureFromTheSampleVariogramIsExplained(t *testing.T) {
	r := seeded(56)
	o := simulate(t, r, scattered(r, 100), spatial(structure(model.Exponential, 0.2, 2, 15)), 30)
	if got := fit(t, nil, o, spatial(), Options{}).Departure; got != "" {
		t.Errorf("of a model that follows: %q", got)
	}
	// No shape falls again, as the variogram of ridges does.
	o = scattered(r, 150)
	for i, x := range o.X {
		o.Layers[0][i] = 0.05*o.Layers[0][i] + math.Sin(x/5) + math.Sin(o.Y[i]/5)
	}
	if got := fit(t, nil, o, spatial(), Options{}).Departure; !strings.Contains(got, "misses the points") {
		t.Errorf("of ridges: %q", got)
	}
}
