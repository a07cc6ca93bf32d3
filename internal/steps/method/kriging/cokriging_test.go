package kriging_test

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
)

// survey has a costly value at every third place, and a cheap, skewed one at all.
type survey struct {
	reference.Places
	costly, cheap []float64
}

func newSurvey() (s survey) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 150 {
		x, y := 1000*r.Float64(), 1000*r.Float64()
		field := math.Sin(x/70)*math.Cos(y/90) + 0.5*r.NormFloat64()
		s.X, s.Y = append(s.X, x), append(s.Y, y)
		s.costly, s.cheap = append(s.costly, 10+field+0.1*r.NormFloat64()), append(s.cheap, 1000*math.Exp(field))
		if i%3 > 0 {
			s.costly[i] = math.NaN()
		}
	}
	return s
}

// cokrige fits a job to the survey, and prepares it.
func (s survey) cokrige(t *testing.T, tables string) (method.Method, method.Problem, error) {
	rows := "x,y,costly,cheap,flat\n"
	for i := range s.X {
		rows += strings.ReplaceAll(fmt.Sprintf("%v,%v,%v,%v,1\n", s.X[i], s.Y[i], s.costly[i], s.cheap[i]), "NaN", "")
	}
	path := filepath.Join(t.TempDir(), "survey.csv")
	need.NoError(t, os.WriteFile(path, []byte(rows), 0o600))
	if !strings.Contains(tables, "secondary") {
		tables = "secondary = ['cheap']\n" + tables
	}
	job, err := config.Parse("job.toml", fmt.Appendf(nil, "[data]\nfile = '%s'\nx = 'x'\ny = 'y'\nvalue = 'costly'\n%s", path, tables))
	need.NoError(t, err)
	log := notes.New(notes.Listener{})
	data, err := dataset.Read(t.Context(), job, nil, log)
	need.NoError(t, err)
	m, err := choose.Study{Job: job, Data: data, Log: log}.Method(t.Context())
	if err != nil {
		return nil, nil, err
	}
	problem, err := m.Prepare(t.Context(), method.Request{Validation: true, Engines: engine.Engines{nil}, Ranks: 1}, log)
	return m, problem, err
}

func openOnHost(t *testing.T, p method.Problem) method.Predictor {
	predictor := p.Open(engine.Engines{nil}, notes.New(notes.Listener{}))[0]
	t.Cleanup(predictor.Close)
	return predictor
}

func leaveEachValueOut(t *testing.T, p method.Problem, n int) []float64 {
	all := indices.Below(n)
	out, err := openOnHost(t, p).Validate(t.Context(), 0, &method.Folds{Of: all, Count: n, Single: true, Tested: all})
	need.NoError(t, err)
	return out.Prediction[0]
}

func TestFittedCokrigingBeatsKrigingAndCanBePasted(t *testing.T) {
	s := newSurvey()
	m, problem, err := s.cokrige(t, "")
	need.NoError(t, err)
	observed := kriging.CoregionalisationOf(problem).Variables[0].Set.Values[0]
	with := floats.Distance(leaveEachValueOut(t, problem, len(observed)), observed, 2)
	without := floats.Distance(leaveEachValueOut(t, problem.Rivals()[0], len(observed)), observed, 2)
	if !(with < without/3) {
		t.Errorf("the errors have the length %g, and %g without the secondary data", with, without)
	}

	models, err := m.Models(t.Context(), nil, false)
	need.NoError(t, err)
	_, pasted, err := s.cokrige(t, models.Variograms()[0].Table)
	need.NoError(t, err)
	var wire bytes.Buffer
	var sent method.Problem
	need.NoError(t, gob.NewEncoder(&wire).Encode(&pasted))
	need.NoError(t, gob.NewDecoder(&wire).Decode(&sent))
	task := &tile.Task{X: []float64{100, 480, s.X[1]}, Y: []float64{900, 510, s.Y[1]}}
	want, err := openOnHost(t, problem).Compute(t.Context(), task)
	need.NoError(t, err)
	got, err := openOnHost(t, sent).Compute(t.Context(), task)
	need.NoError(t, err)
	if !slices.EqualFunc(got.Values, want.Values, slices.Equal) {
		t.Errorf("the pasted model gives %v, and the fitted one %v", got.Values, want.Values)
	}
}

const givenCoregionalisation = `[model]
space = { shape = "spherical", range = 300, psills = [[0.3, 300], [300, 4e5]], nuggets = [[0.2, 200], [200, 3e5]] }
`

// 60 neighbours are all of the value, but not all of the secondary variable.
func TestCokrigingValidationKeepsTheSecondaryData(t *testing.T) {
	s := newSurvey()
	for _, stations := range []int{6, 60, 150} {
		_, problem, err := s.cokrige(t, fmt.Sprintf("%s[neighbours]\nstations = %d\n", givenCoregionalisation, stations))
		need.NoError(t, err)
		m := kriging.CoregionalisationOf(problem)
		oracle := reference.Cokriging{Variogram: m.Structures.Between, Neighbours: reference.Neighbourhood{Stations: stations}}
		value := m.Variables[0].Set
		got := leaveEachValueOut(t, problem, value.Len())
		for _, o := range []int{0, 23, value.Len() - 1} {
			row, others := slices.Index(s.X, value.X[o]), slices.Clone(s.costly)
			others[row] = math.NaN()
			want := oracle.Predict(s.Places, [][]float64{others, s.cheap}, reference.Places{X: s.X[row : row+1], Y: s.Y[row : row+1]})
			if !(math.Abs(got[o]-want.Prediction[0]) < 1e-8) {
				t.Errorf("%d neighbours: got %v, want %v", stations, got[o], want.Prediction[0])
			}
		}
	}
}

func TestCokrigingRefusalsNameTheirKeys(t *testing.T) {
	for tables, key := range map[string]string{
		strings.ReplaceAll(givenCoregionalisation, "300], [300", "400], [400"):                                    "model.space.psills",
		"secondary = ['cheap', 'flat']\n[model.space]\nnuggets = [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]": "model.space.nuggets",
		"[model]\nspace = { shape = 'linear' }":                                                                   "model.space.shape",
		"[models.cheap]\nspace = { shape = 'spherical' }":                                                         "models.cheap",
		"[models.dear]\ntransform = 'log'":                                                                        "models.dear",
		"[models.cheap]\ntransform = 'log'\noffset = -900":                                                        "models.cheap.transform",
		"secondary = ['flat']":                                                                                    "data.secondary",
		"drift = ['x']":                                                                                           "data.drift",
	} {
		_, _, err := newSurvey().cokrige(t, tables)
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), key+":") {
			t.Errorf("%s\ngives %v, want an error of %s", tables, err, key)
		}
	}
}
