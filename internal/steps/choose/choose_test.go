package choose_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
)

// site holds generated measurements, and the truth at some targets.
type site struct {
	*rand.Rand
	data            krigo.Data
	targets         krigo.Points
	truth, measured []float64 // at the targets: the field, and a new measurement of it
}

func newSite(seed uint64) *site {
	return &site{Rand: rand.New(rand.NewPCG(seed, 1)), data: krigo.Data{Layers: []krigo.Column{{Name: "v"}}}}
}

// field is a sum of waves with a variance of 1, which changes over about the given lengths.
func (s *site) field(lengths ...float64) func(place ...float64) float64 {
	const count = 200
	waves, phases := make([][]float64, count), make([]float64, count)
	for w := range waves {
		stretch := 1 / math.Hypot(math.Hypot(s.NormFloat64(), s.NormFloat64()), s.NormFloat64())
		for _, length := range lengths {
			waves[w] = append(waves[w], stretch*s.NormFloat64()/length)
		}
		phases[w] = 2 * math.Pi * s.Float64()
	}
	return func(place ...float64) (sum float64) {
		for w, wave := range waves {
			sum += math.Cos(floats.Dot(wave, place) + phases[w])
		}
		return sum * math.Sqrt(2.0/count)
	}
}

func (s *site) observe(x, y, value float64) {
	s.data.X, s.data.Y = append(s.data.X, x), append(s.data.Y, y)
	s.data.Layers[0].Values = append(s.data.Layers[0].Values, value)
}

func (s *site) aim(x, y, truth, noise float64) {
	s.targets.X, s.targets.Y = append(s.targets.X, x), append(s.targets.Y, y)
	s.truth, s.measured = append(s.truth, truth), append(s.measured, truth+noise*s.NormFloat64())
}

// outcome is an untuned map, scored.
type outcome struct {
	*krigo.Prediction
	keys         config.Model
	rmse, inside float64
}

func (s *site) predict(t *testing.T, keys string) outcome {
	t.Helper()
	job, err := config.Parse("", []byte("compute.device = 'go'\noutput.quantiles = [0.025, 0.975]\n"+keys))
	need.NoError(t, err)
	p, err := krigo.Predict(t.Context(), job, krigo.Options{Data: &s.data, Points: &s.targets})
	need.NoError(t, err)
	layer, n := p.Layers[0], float64(len(s.truth))
	o := outcome{Prediction: p, keys: p.Variograms[0].Model, rmse: floats.Distance(layer.Prediction, s.truth, 2) / math.Sqrt(n)}
	for i, value := range s.measured {
		if layer.More[0].Values[i] <= value && value <= layer.More[1].Values[i] {
			o.inside += 1 / n
		}
	}
	return o
}

// predictOfALargeMap asks for one point of a job whose own map is too large for the exact solution.
func (s *site) predictOfALargeMap(t *testing.T, keys string) outcome {
	t.Helper()
	job, err := config.Parse("", []byte("compute.device = 'go'\ntarget.size = [1000, 1000]\n"+keys))
	need.NoError(t, err)
	estimator, err := krigo.New(t.Context(), job, krigo.Options{Data: &s.data})
	need.NoError(t, err)
	defer estimator.Close()
	p, err := estimator.Predict(t.Context(), &krigo.Points{X: []float64{10.5}, Y: []float64{20.5}})
	need.NoError(t, err)
	return outcome{Prediction: p}
}

func (o outcome) says(words string) bool {
	return slices.ContainsFunc(slices.Concat(o.Notices, o.Warnings), func(message string) bool { return strings.Contains(message, words) })
}

func within(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(low <= got && got <= high) {
		t.Errorf("%s is %g, want %g to %g", what, got, low, high)
	}
}

func TestReplicatesMeasureTheNoise(t *testing.T) {
	const noise = 0.4
	s := newSite(1)
	field := s.field(20, 20)
	for place := range 200 {
		x, y := 100*s.Float64(), 100*s.Float64()
		for range 1 + place%3 {
			s.observe(x, y, field(x, y)+noise*s.NormFloat64())
		}
		s.aim(x, y, field(x, y), noise)
	}
	got := s.predict(t, "")
	if got.keys.Noise == nil {
		t.Fatalf("no noise in %+v", got.keys)
	}
	within(t, "the noise", *got.keys.Noise, 0.8*noise*noise, 1.2*noise*noise)
	within(t, "the share of new measurements inside", got.inside, 0.91, 0.99)
	within(t, "the error at the sampled places", got.rmse, 0, noise/2)
}

func TestTheMeanOfReplicatesHasTheNoiseOverTheirNumber(t *testing.T) {
	s := newSite(2)
	for _, value := range []float64{1, 2, 3, 6} {
		s.observe(0, 0, value)
	}
	s.aim(0, 0, 0, 0)
	got := s.predict(t, "output.variance = true\n[model]\nmean = 0\nnoise = 2\nspace = { shape = 'spherical', psill = 1.5, range = 1 }").Layers[0]
	const weight = 1.5 / (1.5 + 2.0/4)
	within(t, "the prediction", got.Prediction[0], 3*weight-1e-12, 3*weight+1e-12)
	within(t, "the variance of a new measurement", got.Variance[0], 1.5*(1-weight)+2-1e-12, 1.5*(1-weight)+2+1e-12)
}

func TestNarrowRidgesAreFound(t *testing.T) {
	s := newSite(3)
	ridges := s.field(60, 1.2)
	along := func(x, y float64) float64 { return ridges(0.6*x+0.8*y, 0.8*x-0.6*y) }
	for range 500 {
		x, y := 100*s.Float64(), 100*s.Float64()
		s.observe(x, y, along(x, y)+0.05*s.NormFloat64())
		x, y = 100*s.Float64(), 100*s.Float64()
		s.aim(x, y, along(x, y), 0.05)
	}
	got := s.predict(t, "")
	within(t, "the error", got.rmse, 0, s.predict(t, "fit.anisotropy = false").rmse/2)
	within(t, "the angle", *got.keys.Space[0].Angle, 35, 39)
}

func TestALongStructureCarriesTheMapBetweenHoles(t *testing.T) {
	need.Time(t)
	s := newSite(4)
	regional := s.field(80, 80)
	for hole := range 64 {
		x, y, local := float64(60*(hole%8)), float64(60*(hole/8)), s.field(1)
		for sample := range 30 {
			s.observe(x, y, 0.5*regional(x, y)+local(2*float64(sample)))
			s.data.Z = append(s.data.Z, -2*float64(sample))
		}
		s.aim(x+30, y+30, 0.5*regional(x+30, y+30), 1)
		s.targets.Z = append(s.targets.Z, -30)
	}
	got := s.predict(t, "")
	within(t, "the error over that of a flat map", got.rmse/stat.PopStdDev(s.truth, nil), 0, 0.7)
}

func TestAFewHolesWidenTheIntervals(t *testing.T) {
	need.Time(t)
	s := newSite(8)
	beds := s.field(100, 100, 4)
	for hole := range 12 {
		x, y := float64(60*(hole%4)), float64(60*(hole/4))
		for sample := range 20 {
			z := -float64(sample)
			s.observe(x, y, beds(x, y, z)+0.05*s.NormFloat64())
			s.data.Z, s.data.Station = append(s.data.Z, z), append(s.data.Station, strconv.Itoa(hole))
			s.aim(x+30, y+30, beds(x+30, y+30, z), 0.05)
			s.targets.Z = append(s.targets.Z, z)
		}
	}
	got := s.predict(t, "")
	within(t, "the share inside", got.inside, 0.88, 1)
	within(t, "the factor of the variance", got.keys.VarianceScale, 2, 4)
}

func TestADailyCycleCarriesAForecast(t *testing.T) {
	need.Time(t)
	forecast := func(amplitude float64, keys string) outcome {
		s := newSite(5)
		weather, start := s.field(40, 40, 3), time.Date(2020, 5, 1, 0, 0, 0, 0, time.UTC)
		for range 10 {
			x, y := 100*s.Float64(), 100*s.Float64()
			for hour := range 120 {
				value := weather(x, y, float64(hour)) + amplitude*math.Sin(2*math.Pi*float64(hour)/24)
				if date := start.Add(time.Duration(hour) * time.Hour); hour < 96 {
					s.observe(x, y, value+0.1*s.NormFloat64())
					s.data.Dates = append(s.data.Dates, date)
				} else {
					s.aim(x, y, value, 0.1)
					s.targets.Dates = append(s.targets.Dates, date)
				}
			}
		}
		return s.predict(t, keys)
	}
	got := forecast(4, "")
	if got.keys.Cycle != "daily" || !got.says("the data runs from 2020-05-01") {
		t.Errorf("the cycle is %q, and the warnings are %q", got.keys.Cycle, got.Warnings)
	}
	within(t, "the error", got.rmse, 0, 0.6*forecast(4, "model.cycle = 'none'").rmse)
	if cycle := forecast(0, "").keys.Cycle; cycle != "" {
		t.Errorf("passing weather has the cycle %q", cycle)
	}
}

func TestSurveyLinesWithErrorsOfTheirOwnWidenTheIntervals(t *testing.T) {
	const offset = 0.15
	s := newSite(6)
	field := s.field(25, 25)
	for line := range 20 {
		x, own := 5*float64(line), offset*s.NormFloat64()
		for y := 0.0; y < 100; y += 2 {
			wander := 0.05 * math.Sin(y/3+x)
			s.observe(x+wander, y, field(x+wander, y)+own+0.02*s.NormFloat64())
		}
	}
	for range 500 {
		x, y := 95*s.Float64(), 100*s.Float64()
		s.aim(x, y, field(x, y), offset)
	}
	got := s.predict(t, "")
	within(t, "the share inside", got.inside, 0.88, 1)
	within(t, "the extra variance", got.keys.ExtraVariance, 0.5*offset*offset, 8*offset*offset)
}

func TestAnIterationThatKrigoChoseGivesWay(t *testing.T) {
	need.Time(t)
	s := newSite(7)
	smooth := func(x, y float64) float64 { return math.Sin(x/17) * math.Cos(y/23) }
	for node := range 35 * 35 {
		s.observe(float64(node%35), float64(node/35), smooth(float64(node%35), float64(node/35)))
	}
	got := s.predictOfALargeMap(t, "model.space = { shape = 'gaussian', nugget = 2e-9, psill = 1, range = 12 }")
	within(t, "the error", got.Layers[0].Prediction[0]-smooth(10.5, 20.5), -1e-4, 1e-4)
	if !got.says("did not settle soon") {
		t.Errorf("the notices are %q", got.Notices)
	}
}

func TestTheOutputsNeverChangeTheMap(t *testing.T) {
	s := newSite(8)
	field := s.field(20, 20)
	for range 1500 {
		x, y := 100*s.Float64(), 100*s.Float64()
		s.observe(x, y, field(x, y)+0.2*s.NormFloat64())
	}
	const keys = "model.space = { shape = 'exponential', nugget = 0.04, psill = 1, range = 30 }\n"
	var first *krigo.Prediction
	for _, outputs := range []string{"", "output.variance = true"} {
		got := s.predictOfALargeMap(t, keys+outputs).Prediction
		first = cmp.Or(first, got)
		if !slices.Equal(got.Layers[0].Prediction, first.Layers[0].Prediction) || !strings.Contains(got.Neighbourhood, "by iteration") {
			t.Errorf("with %q: %v from %s, and %v without", outputs, got.Layers[0].Prediction, got.Neighbourhood, first.Layers[0].Prediction)
		}
	}
}

func TestSkewedValuesGetTheirLogarithmsAndSymmetricOnesNone(t *testing.T) {
	for want, image := range map[string]func(float64) float64{"log": func(v float64) float64 { return math.Exp(1.3 * v) }, "none": math.Atan} {
		s := newSite(9)
		field := s.field(12, 12)
		for range 450 {
			x, y := 100*s.Float64(), 100*s.Float64()
			s.observe(x, y, image(field(x, y)+0.3*s.NormFloat64()))
		}
		s.aim(50, 50, 0, 0)
		if got := s.predict(t, "").keys.Transform; got != want {
			t.Errorf("chose %q, want %q", got, want)
		}
	}
}
